"""The planner's questions and the fit to counts, through the toolbox."""

import pytest
from drawn import rule_counts
from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)

NEW = "TEMPORARY_OUTPUT"
BRIDGE = "name = 'Old Bridge'"


@pytest.fixture
def roads(application, town):
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(str(town), "town"))
    yield layer
    QgsProject.instance().removeAllMapLayers()


def selected(layer):
    return QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)


def all_drawn(layer):
    return sum(rule_counts(layer).values()) >= layer.featureCount() > 0


def test_a_closure_by_selection_expression_or_edited_layer(run, roads):
    level = {"ONSET_MULTIPLE": 0.999}
    by_expression = run("compare", WHERE=BRIDGE, LINKS=NEW, **level)
    assert by_expression["HOURS_CHANGE"] > 0
    assert rule_counts(by_expression["LINKS"])["Closed"] == 2
    assert all_drawn(run("compare", WHERE=BRIDGE, NEW_SPEED=80)["HOTSPOTS"])
    with pytest.raises(QgsProcessingException, match="no feature of “town” is selected"):
        run("compare", SELECTED_ROADS=selected(roads))
    roads.selectByExpression(BRIDGE)
    by_selection = run("compare", SELECTED_ROADS=selected(roads), **level)
    roads.invertSelection()
    by_layer = run("compare", SCENARIO_ROADS=selected(roads), **level)
    for other in (by_selection, by_layer):
        assert other["KM_CHANGE"] == pytest.approx(by_expression["KM_CHANGE"])
    with pytest.raises(QgsProcessingException, match="neither a field nor a valid expression"):
        run("compare", WHERE="name = ")


def test_upgrades_are_styled_and_take_their_own_layer_as_costs(run):
    results = run("upgrades", STUCK=25, BUDGET=2, CHOSEN=NEW, MOVES=NEW)
    assert results["SAVED_HOURS"] >= results["LARGEST_SAVED_HOURS"] > 0
    assert results["CHOSEN"].featureCount() == 2
    leads = sum(feature["site_lead"] for feature in results["HOTSPOTS"].getFeatures())
    assert sum(rule_counts(results["HOTSPOTS"]).values()) == leads
    again = run("upgrades", STUCK=25, BUDGET=2, COSTS=results["CHOSEN"])
    assert again["SAVED_HOURS"] == pytest.approx(results["SAVED_HOURS"])


def test_the_catchment_of_a_selected_hotspot(run, roads):
    hotspots = QgsProject.instance().addMapLayer(run()["HOTSPOTS"])
    hotspots.selectByExpression("rank = 2")
    outputs = dict.fromkeys(["APPROACHES", "TRIP_STARTS", "TRIP_ENDS"], NEW)
    results = run("catchment", AT=selected(hotspots), **outputs)
    assert results["INFLOW"] == pytest.approx(hotspots.selectedFeatures()[0]["inflow"])
    assert all(all_drawn(results[name]) for name in ("LINKS", *outputs))


def test_spill_back(run):
    results = run("spillback", APPROACHES=NEW)
    drawn = rule_counts(results["HOTSPOTS"])
    assert results["HOTSPOT_COUNT"] - drawn["Has room"] == results["SPILL_COUNT"] > 0
    assert all_drawn(results["APPROACHES"])


@pytest.mark.long
def test_a_fitted_demand_is_saved_and_used(run, tmp_path):
    import processing

    today = run(ONSET_MULTIPLE=0.9, LINKS=NEW, JUNCTIONS=NEW)
    links = today["LINKS"]
    middle = "line_interpolate_point($geometry, length($geometry) / 2)"
    points = {"INPUT": links, "OUTPUT_GEOMETRY": 2, "EXPRESSION": middle, "OUTPUT": NEW}
    counts = processing.run("native:geometrybyexpression", points)["OUTPUT"]
    saved = str(tmp_path / "demand.json")
    on_streets = {"COUNTS": counts, "HOURLY_FIELD": "flow"}
    at_junctions = {"JUNCTION_COUNTS": today["JUNCTIONS"], "JUNCTION_COUNT_FIELD": "inflow"}
    fitted = run(
        "fitcounts", JUNCTION_MODEL="turns", DEMAND_JSON=saved, **on_streets, **at_junctions
    )
    assert fitted["COUNTED_JUNCTIONS"] > 0.8 * today["JUNCTIONS"].featureCount()
    # A street's two links give points in one place, which are one site.
    assert fitted["MATCHED_COUNT"] - fitted["COUNTED_JUNCTIONS"] > 0.9 * counts.featureCount() / 2
    assert all_drawn(fitted["SITES"])
    assert run(FITTED_DEMAND=saved)["TRIPS"] == pytest.approx(fitted["TRIPS"], rel=0.01)
