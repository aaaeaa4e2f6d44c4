"""Road layers in QGIS: expressions, filters, the study area, damaged files and the check."""

import json

import pytest
from plans import block, degrees, feature, save, save_osm, street
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRenderContext,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QTime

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


def memory_layer(definition, rows):
    """Make a layer from rows of a shape in WKT and then the attributes."""
    layer = QgsVectorLayer(definition, "layer", "memory")
    for shape, *values in rows:
        item = QgsFeature(layer.fields())
        item.setGeometry(QgsGeometry.fromWkt(shape))
        item.setAttributes(values)
        assert layer.dataProvider().addFeature(item)
    return layer


def test_curves_with_no_arc_are_read(run):
    streets = [f"({at} 0, {at} 100, {at} 200, {at} 300)" for at in (100, 200)]
    streets += [f"CompoundCurve((0 {at}, 100 {at}, 200 {at}, 300 {at}))" for at in (100, 200)]
    roads = memory_layer("MultiCurve?crs=EPSG:3857", [[f"MultiCurve({one})"] for one in streets])
    west_half = "MultiSurface(CurvePolygon((-9 -9, 150 -9, 150 309, -9 309, -9 -9)))"
    area = memory_layer("MultiSurface?crs=EPSG:3857", [[west_half]])
    results = run(INPUT=roads, AREA=area, JUNCTIONS=MEMORY)
    assert (results["JUNCTION_COUNT"], results["JUNCTIONS"].featureCount()) == (12, 6)


def test_real_layers_of_curves(run, shared):
    folder = shared / "inputs" / "straight_curves"
    results = run(INPUT=str(folder / "roads.gpkg"))
    assert (results["JUNCTION_COUNT"], results["LINK_COUNT"]) == (13, 44)
    demand = {"ZONES": str(folder / "zones.gpkg"), "TRIP_TABLE": str(folder / "od.csv")}
    assert run(INPUT=str(folder / "plain_roads.gpkg"), **demand)["UNPLACED_TRIPS"] == 0


@pytest.mark.parametrize("kind", ["time", "datetime"])
def test_cells_may_be_typed_as_times(run, kind):
    times = [QTime(7, 30), QTime(8, 0)]
    if kind == "datetime":
        times = [QDateTime(QDate(2026, 3, 31), time) for time in times]
    rows = [["", time, 100] for time in times]
    table = memory_layer(f"None?field=time:{kind}&field=demand:integer", rows)
    profile = run("periods", PROFILE_TABLE=table, PROFILE=MEMORY)["PROFILE"]
    assert [row["begins"][-8:-3] for row in profile.getFeatures()] == ["07:30", "08:00"]


def test_a_result_given_as_the_roads_gets_a_warning(run):
    results = run(LINKS=MEMORY)
    assert "is a result of" not in results["log"]
    assert "is a result of Congestion Hotspots" in run(INPUT=results["LINKS"])["log"]


def saved_lines(path, fids, layer_options=()):
    """Save the lines a, b and c, with a field named fid if there are values for it."""
    fields = "&field=name:string" + ("&field=fid:integer" if fids else "")
    rows = [["LineString(0 0, 1 1)", name, *fids[at : at + 1]] for at, name in enumerate("abc")]
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    options.layerOptions = list(layer_options)
    lines = memory_layer(f"LineString?crs=EPSG:4326{fields}", rows)
    context = QgsProject.instance().transformContext()
    QgsVectorFileWriter.writeAsVectorFormatV3(lines, str(path), context, options)
    return QgsVectorLayer(str(path))


def reopened_selection(layer):
    from congestion_hotspots.ui.sources import source_text

    layer.selectByExpression("name = 'a'")
    return QgsVectorLayer(source_text(layer, selected=True))


@pytest.mark.parametrize(
    ("name", "fids", "options"),
    [
        ("r.gpkg", [], []),
        ("r.gpkg", [], ["FID=road id"]),
        ("r.gpkg", [3, 2, 1], ["FID=id"]),
        ("r.sqlite", [], []),
        ("r.shp", [], []),
        ("r.shp", [2, 1, 0], []),
        ("r.geojson", [2, 1, 0], []),
    ],
)
def test_a_saved_selection_opens_the_same_features(application, tmp_path, name, fids, options):
    selection = reopened_selection(saved_lines(tmp_path / name, fids, options))
    assert [line["name"] for line in selection.getFeatures()] == ["a"]


def test_a_selection_that_no_filter_names_is_not_saved_as_the_whole(application, tmp_path):
    assert not reopened_selection(saved_lines(tmp_path / "r.shp", [0, 0, 0])).isValid()


def test_a_limit_on_features_is_not_saved_as_the_whole(run, town, tmp_path):
    run(
        INPUT=QgsProcessingFeatureSourceDefinition(str(town), False, 9999),
        HOTSPOTS=str(tmp_path / "h.csv"),
    )
    (settings,) = tmp_path.glob("*.json")
    assert json.loads(settings.read_text("utf-8"))["roads"].startswith("an unsaved selection in")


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
