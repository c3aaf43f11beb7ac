"""The public interface, and what loading the plugin imports."""

import gc
import subprocess
import sys
import weakref

import pytest
from flatnorm.plugin.provider import ALGORITHMS
from layers import run, strip
from qgis.core import QgsProcessingContext, QgsProcessingException
from shapes import ROOT

PAIR, SETTINGS = "REFERENCE CANDIDATE", "ORIENTATION=0 AREA OBSTACLES MEASURE_CRS"
DETAILS = "REFERENCE_SCORED CANDIDATE_SCORED MESH REPORT"
NUMBERS = (
    "SCORE FLAT_NORM COMPLETENESS CORRECTNESS RESIDUAL_LENGTH PATCH_AREA REFERENCE_LENGTH "
    "CANDIDATE_LENGTH DUALITY_GAP"
)
# Saved models and scripts depend on every name and default here. Only ever add to it.
RELEASED = {
    "compare": f"{PAIR} SCALE=25 {SETTINGS} REGION_COUNT=50 REGION_SIZE=200 SEED=1 WORKERS=0 "
    f"RESIDUAL PATCHES REGIONS {DETAILS} {NUMBERS}",
    "comparetiled": f"{PAIR} SCALE=25 {SETTINGS} TILE_SIZE=5000 WORKERS=0 SCHEDULER "
    f"RESIDUAL PATCHES TILES {DETAILS} {NUMBERS}",
    "scoreregions": f"{PAIR} MODE=0 POLYGONS REGION_COUNT=50 SIZES=200 SCALES=25 THRESHOLD=0.3 "
    f"{SETTINGS} WHOLE_SEGMENTS=False SEED=1 WORKERS=0 REGIONS REPORT MEAN_SCORE STD_SCORE",
    "scalesweep": f"{PAIR} SCALES {SETTINGS} TABLE REPORT FILL_SCALE",
    "hausdorff": f"{PAIR} AREA MEASURE_CRS OUTPUT HAUSDORFF "
    "REFERENCE_TO_CANDIDATE CANDIDATE_TO_REFERENCE",
    "perturb": "INPUT RADIUS=1 MODE=0 KEEP_ENDS=False SEED=1 MEASURE_CRS OUTPUT",
    "stability": f"{PAIR} SCALE=25 RADII=1,2,5 TRIALS=20 MODE=0 {SETTINGS} SEED=1 WORKERS=0 "
    "TABLE REPORT SCORE HAUSDORFF NOISE_FLOOR",
    "decompose": "INPUT SCALE=25 OBSTACLES MEASURE_CRS RESIDUAL PATCHES FLAT_NORM "
    "RESIDUAL_LENGTH PATCH_AREA",
    "shortesthomologous": "INPUT OBSTACLES MEASURE_CRS WORKERS=0 OUTPUT PATCHES LENGTH",
    "areabetween": f"{PAIR} ORIENTATION=0 MEASURE_CRS PATCHES PATCH_AREA",
    "merge": "BASE OTHER SCALE=25 AREA ALIGN=True ONLY REPAIR=True SPLIT_BASE=False JOIN=0 OUTPUT "
    "ADDED DOUBTS ADDED_LENGTH JOIN_COUNT REPAIR_COUNT DOUBT_COUNT SUGGESTED_SCALE",
    "exporttasks": "INPUT OUTPUT",
}


@pytest.mark.parametrize("name", RELEASED)
def test_released_names_and_defaults(provider, name):
    algorithm = provider.algorithm(name)
    found = {output.name() for output in algorithm.outputDefinitions()}
    for parameter in algorithm.parameterDefinitions():
        default = parameter.defaultValue()
        found.add(parameter.name() + ("" if default is None else f"={default}".replace(" ", "")))
    assert set(RELEASED[name].split()) <= found


@pytest.mark.parametrize("name", [kind.__name__.lower() for kind in ALGORITHMS])
def test_every_name_has_help_and_is_in_the_manual(provider, name):
    algorithm = provider.algorithm(name)
    parameters = algorithm.parameterDefinitions()
    assert [parameter.name() for parameter in parameters if not parameter.help()] == []
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    names = {entry.name() for entry in (*parameters, *algorithm.outputDefinitions())}
    assert {entry for entry in names if f"`{entry}`" not in manual} == set()
    assert f"flatnorm:{name}" in manual


def test_loading_imports_no_scientific_package():
    blocked = ["numpy", "scipy", "shapely", "triangle", "maxflow", "networkx", "matplotlib"]
    script = (
        f"import sys; sys.modules.update(dict.fromkeys({blocked}));"
        "from qgis.core import QgsApplication as Q; app = Q([], False); import flatnorm;"
        "plugin = flatnorm.classFactory(None); plugin.initProcessing();"
        "print(len(Q.processingRegistry().algorithms()), flush=True); import os; os._exit(0)"
    )
    assert int(subprocess.check_output([sys.executable, "-c", script])) == len(ALGORITHMS)


def test_a_finished_run_lets_go_of_its_context(tmp_path):
    """A layer that is closed after QGIS has shut down crashes the script that ran us."""
    gc.disable()
    try:
        done = run("compare", **strip(), RESIDUAL=str(tmp_path / "out.gpkg"))
        context = weakref.ref(done.context)
        del done
        assert context() is None
    finally:
        gc.enable()


def test_a_failed_run_does_not_keep_its_layers(provider):
    """QGIS keeps the exception. As in the desktop, no caller's frame holds the layers here."""
    parameters = strip() | {"SCALE": -1}
    layer = weakref.ref(parameters["REFERENCE"])
    with pytest.raises(QgsProcessingException, match="SCALE") as kept:
        provider.algorithm("compare").create().processAlgorithm(
            parameters, QgsProcessingContext(), None
        )
    del parameters
    assert kept.tb and layer() is None
