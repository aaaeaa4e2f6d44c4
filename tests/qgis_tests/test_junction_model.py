"""The junction model in the toolbox, and its layers as QGIS draws them."""

import pytest
from qgis.core import (
    QgsApplication,
    QgsExpression,
    QgsExpressionContext,
    QgsFeature,
    QgsGeometry,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingParameterDefinition,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize

SIDE = 200  # Pixels.
MIDDLE = SIDE // 2
DPI = 254  # Ten pixels to the millimetre.
TEAL = "#17766c"
PURPLE = "#3b0f70"
WHITE = "#ffffff"
LAYERS = ("HOTSPOTS", "APPROACHES", "TURN_FLOWS")


@pytest.fixture
def solve(run, tmp_path):
    """Run on the sample town, and give the saved layers with their saved styles."""

    def solve(**parameters):
        files = {name: str(tmp_path / f"{name.lower()}.gpkg") for name in LAYERS}
        results = run(JUNCTION_MODEL="turns", TRIPS=6000, SAMPLE=2000, **files, **parameters)
        return [QgsVectorLayer(results[name]) for name in LAYERS]

    return solve


def feature_like(layer, **values):
    feature = QgsFeature(next(layer.getFeatures()))
    for key, value in values.items():
        feature[key] = value
    return feature


def drawn(layer, wkt, scale=1000, **values):
    """Draw one feature in a layer's style, and give the colours across the picture's middle."""
    kind = wkt.partition(" ")[0]
    alone = QgsVectorLayer(f"{kind}?crs=EPSG:3857", "alone", "memory")
    alone.dataProvider().addAttributes(layer.fields())
    alone.updateFields()
    feature = feature_like(layer, **values)
    feature.setGeometry(QgsGeometry.fromWkt(wkt))
    alone.dataProvider().addFeature(feature)
    alone.setRenderer(layer.renderer().clone())

    half_m = scale * SIDE / 2 / 10_000
    settings = QgsMapSettings()
    settings.setLayers([alone])
    settings.setDestinationCrs(alone.crs())
    settings.setOutputDpi(DPI)
    settings.setOutputSize(QSize(SIDE, SIDE))
    settings.setExtent(QgsRectangle(-half_m, -half_m, half_m, half_m))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    return [image.pixelColor(x, MIDDLE).name() for x in range(SIDE)]


def circle(hotspots, **values):
    return drawn(hotspots, "Point (0 0)", **values)


def northbound(layer, **values):
    """Give the millimetres to the right of a line at which it is drawn, or None."""
    colours = drawn(layer, "LineString (0 -9, 0 9)", **values)
    inked = [x + 0.5 for x, colour in enumerate(colours) if colour != WHITE]
    return pytest.approx((sum(inked) / len(inked) - MIDDLE) / 10, abs=0.1) if inked else None


def label(layer, **values):
    context = QgsExpressionContext()
    context.setFeature(feature_like(layer, **values))
    return QgsExpression(layer.labeling().settings().fieldName).evaluate(context)


def test_hotspots_are_coloured_by_queue_growth_and_sized_by_hours_lost(solve):
    hotspots, _, _ = solve()
    for growth, colour in ((0, TEAL), (9000, PURPLE)):
        for hours, size_mm in ((0.1, 2.4), (9000, 7.6)):
            colours = circle(hotspots, dq=growth, lost_h=hours)
            assert colours.count(colour) == pytest.approx(10 * size_mm, abs=2)

    legend = [item.label() for item in hotspots.renderer().legendSymbolItems()]
    assert [text.split()[0] for text in legend] == ["Lost"] * 5 + ["Saturated,"] + ["Queue"] * 4
    site = {"name": "<b>'A' / B", "site_lead": 1, "site_lost": 12.3}
    assert label(hotspots, site_rank=10, **site) == "10. <b>'A': 12 h"
    assert not label(hotspots, site_rank=500, **site)


def test_with_runs_a_fragile_hotspot_is_a_ring(solve):
    hotspots, _, _ = solve(RUNS=2)
    firm = circle(hotspots, dq=0, lost_h=9000, hot_pct=100)
    fragile = circle(hotspots, dq=0, lost_h=9000, hot_pct=50)
    assert (firm[MIDDLE], fragile[MIDDLE]) == (TEAL, WHITE)
    assert fragile[MIDDLE + 36] == TEAL


@pytest.mark.parametrize(("side", "sign"), [("right", 1), ("left", -1)])
def test_approaches_and_turns_lie_on_the_side_of_the_traffic(solve, side, sign):
    _, approaches, turns = solve(DRIVING_SIDE=side)
    assert northbound(approaches, vc=1.2) == sign * 0.5
    assert northbound(turns, flow=9000, turn="ahead") == sign * 3.2
    assert northbound(turns, flow=9000, turn="right") == sign * 3.2 + 1.4
    assert northbound(turns, flow=9000, turn="ahead", scale=5000) is None


def test_the_hotspots_of_a_day_play_in_the_same_style(run, tmp_path):
    profile = tmp_path / "day.csv"
    profile.write_text("time,factor\n08:00-09:00,1\n09:00-10:00,0.9\n")
    files = {name: str(tmp_path / f"{name.lower()}.gpkg") for name in ("HOTSPOTS", "MEANS")}
    settings = {"JUNCTION_MODEL": "turns", "TRIPS": 6000, "SAMPLE": 2000}
    results = run("periods", PROFILE_TABLE=str(profile), **settings, **files)
    timed, means = (QgsVectorLayer(results[name]) for name in files)
    timed.loadDefaultStyle()  # QGIS switches time off when it opens a file.
    assert timed.temporalProperties().isActive()
    assert circle(timed, dq=0)[MIDDLE] == circle(means, dq=0)[MIDDLE] == TEAL
    assert label(means, rank=2, name="A / B", lost_h=3.21) == "2. A: 3.2 h in all"


def test_the_model_is_a_plain_parameter(application):
    algorithm = QgsApplication.processingRegistry().algorithmById("mcm:hotspots")
    advanced = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    assert not algorithm.parameterDefinition("JUNCTION_MODEL").flags() & advanced
    assert algorithm.parameterDefinition("GUESS_SIGNALS").flags() & advanced


def test_a_layer_that_the_run_does_not_make_is_explained(run, tmp_path):
    results = run(APPROACHES=str(tmp_path / "a.gpkg"), FIXED_HOTSPOTS=str(tmp_path / "f.gpkg"))
    assert (
        "(APPROACHES) is made only if “Junction model” (JUNCTION_MODEL) is “turns”"
        in (results["log"])
    )
    assert "(FIXED_HOTSPOTS) is made only if “Routing” (ROUTING) is “reroute”" in results["log"]
    assert not list(tmp_path.glob("*.gpkg"))
