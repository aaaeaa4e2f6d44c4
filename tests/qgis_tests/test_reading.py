"""Road layers in QGIS: expressions, filters, the study area, damaged files and the check."""

import json

import pytest
from plans import block, degrees, feature, save, save_osm, street
from qgis.core import QgsProcessingException, QgsRenderContext, QgsVectorLayer

MEMORY = "TEMPORARY_OUTPUT"


def test_expressions_stand_in_for_fields(run, tmp_path):
    features = [feature(item["geometry"], **{"posted mph": 20, "code": "x"}) for item in block()]
    features[0]["properties"]["code"] = "west"
    results = run(
        INPUT=str(save(tmp_path / "r.geojson", features)),
        SPEED_FIELD='"posted mph" * 2',
        SPEED_UNIT="mph",
        DIRECTION_FIELD="code",
        BACKWARD_VALUES="west",
        NAME_FIELD="'Street ' || $id",
        LINKS=MEMORY,
    )
    links = list(results["LINKS"].getFeatures())
    assert len(links) == 15
    assert sum(link["seconds"] for link in links) == pytest.approx(2500 / 17.8816)
    assert "Street 0" in {link["name"] for link in links}


@pytest.mark.parametrize("text", ["nothing_so_named", "2 *"])
def test_a_bad_expression_is_explained(run, text):
    with pytest.raises(QgsProcessingException, match="neither a field nor a valid expression"):
        run(SPEED_FIELD=text)


def test_a_layer_filter_is_obeyed(run, tmp_path):
    layer = QgsVectorLayer(str(save(tmp_path / "r.geojson", block(maxspeed="20"))))
    layer.setSubsetString("maxspeed = '36'")
    assert run(INPUT=layer)["JUNCTION_COUNT"] == 6


def test_a_study_area_in_another_crs(run, tmp_path):
    import processing

    ring = [degrees(at) for at in [(-50, -150), (50, -150), (50, 50), (-50, 50), (-50, -150)]]
    area = save(tmp_path / "area.geojson", [feature({"type": "Polygon", "coordinates": [ring]})])
    parameters = {"INPUT": str(area), "TARGET_CRS": "EPSG:3857", "OUTPUT": MEMORY}
    area = processing.run("native:reprojectlayer", parameters)["OUTPUT"]
    results = run(INPUT=str(save(tmp_path / "r.geojson", block())), AREA=area, JUNCTIONS=MEMORY)
    assert (results["JUNCTIONS"].featureCount(), results["JUNCTION_COUNT"]) == (2, 8)


def test_a_file_is_read_whole_or_refused(run, town, tmp_path):
    features = json.loads(town.read_text())["features"]
    whole = save_osm(tmp_path / "whole.osm", features, unsorted=False)
    assert run(INPUT=str(whole))["TRIPS"] == pytest.approx(run()["TRIPS"])
    unsorted = save_osm(tmp_path / "unsorted.osm", features, unsorted=True)
    assert run(INPUT=str(unsorted))["TRIPS"] == pytest.approx(run()["TRIPS"])
    (tmp_path / "broken.osm").write_text(whole.read_text().replace('<way id="500">', "<way <"))
    with pytest.raises(QgsProcessingException, match="only in part"):
        run(INPUT=str(tmp_path / "broken.osm"))
    (tmp_path / "cut.osm").write_bytes(whole.read_bytes()[:-3000])
    with pytest.raises(QgsProcessingException, match="cut off"):
        run(INPUT=str(tmp_path / "cut.osm"))


def test_the_network_check(application, tmp_path):
    import processing

    roads = save(tmp_path / "r.geojson", [*block(oneway="yes"), street((150, 2), (150, 100))])
    outputs = dict.fromkeys(["FAULTS", "JUNCTIONS", "LINKS"], MEMORY)
    results = processing.run("mcm:checknetwork", {"INPUT": str(roads), **outputs})
    faults = results["FAULTS"]
    assert [fault["kind"] for fault in faults.getFeatures()] == ["near miss", "island"]
    assert [link["oneway"] for link in results["LINKS"].getFeatures()].count("yes") == 1
    context, renderer = QgsRenderContext(), faults.renderer()
    renderer.startRender(context, faults.fields())
    for fault in faults.getFeatures():
        context.expressionContext().setFeature(fault)
        assert len(renderer.symbolsForFeature(fault, context)) == 1
    renderer.stopRender(context)
    mended = processing.run("mcm:checknetwork", {"INPUT": str(roads), "SNAP": 3})
    assert (mended["FAULT_COUNT"], mended["USED_LENGTH"]) == (0, 100)
