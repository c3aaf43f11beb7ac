"""Layers of changes and breaks with known rows, as a run of last week might have left them."""

from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer
from to_disk import saved

KINDS = ("missing", "extra", "moved", "doubled")


def place(rank):
    """The middle of the change of this rank, in EPSG:32633."""
    return 500_000 + 500 * (rank % 300), 5_000_000 + 500 * (rank // 300)


def _filled(kind, fields, name, rows):
    layer = QgsVectorLayer(f"{kind}?crs=EPSG:32633&field=" + "&field=".join(fields), name, "memory")
    features = []
    for wkt, values in rows:
        features.append(QgsFeature(layer.fields()))
        features[-1].setGeometry(QgsGeometry.fromWkt(wkt))
        features[-1].setAttributes(values)
    assert layer.dataProvider().addFeatures(features)[0]
    return layer


def changes(count=12, name="Changes", marks=None):
    """Stored last rank first. Rank r is 1200 / r metres long, and the kinds take turns."""

    def row(rank):
        (x, y), length, kind = place(rank), 1200 / rank, KINDS[(rank - 1) % 4]
        wkt = f"LineString({x - length / 2} {y}, {x + length / 2} {y})"
        offset = 14.0 if kind == "moved" else None
        label = None if rank == 4 else f"Street {rank}"
        return wkt, [kind, "reference", rank, length, offset, label, "1", (marks or {}).get(rank)]

    fields = ["kind:string", "layer:string", "rank:long", "length_m:double", "offset_m:double"]
    fields += ["label:string", "source_ids:string", "review:string"]
    return _filled("LineString", fields, name, map(row, range(count, 0, -1)))


def breaks():
    fields = ["kind:string", "gap_m:double", "detour_m:double", "rank:long", "review:string"]
    rows = [["broken", 3.5, None, 1, ""], ["false_join", 0.0, 2500.0, 2, ""]]
    return _filled(
        "Point", fields, "Breaks", [("Point({} {})".format(*place(r[3])), r) for r in rows]
    )


def doubts():
    fields = ["kind:string", "rank:long", "gap_m:double", "label:string"]
    fields += ["review:string", "note:string"]
    rows = [["crossing", 1, 0.0, "Mill Lane", "", ""], ["loose_end", 2, 6.0, "Lark Rise", "", ""]]
    return _filled(
        "Point", fields, "Doubts", [("Point({} {})".format(*place(r[1])), r) for r in rows]
    )


def on_disk(layer, path):
    return QgsVectorLayer(saved(layer, path), path.stem)


def marks_in(layer):
    """By rank. Given a path, what a fresh reading of the file finds."""
    layer = layer if isinstance(layer, QgsVectorLayer) else QgsVectorLayer(str(layer))
    return {int(f["rank"]): f["review"] for f in layer.getFeatures() if f["review"]}


def cells(panel, row):
    """The text of a row of the list, as it is shown."""
    table, view = panel.table, panel.form.rows
    columns = [c for c in range(table.columnCount()) if not view.isColumnHidden(c)]
    return [table.index(row, column).data() for column in columns]


def current_rank(panel):
    return int(cells(panel, panel.form.rows.currentIndex().row())[0])
