"""Saving a layer. It needs no NumPy, so a desktop that must start without it can use it."""

from qgis.core import QgsProject, QgsVectorFileWriter


def saved(source, path):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    if path.suffix == ".csv":
        options.layerOptions = ["GEOMETRY=AS_WKT"]
    context = QgsProject.instance().transformContext()
    assert not QgsVectorFileWriter.writeAsVectorFormatV3(source, str(path), context, options)[0]
    return str(path)
