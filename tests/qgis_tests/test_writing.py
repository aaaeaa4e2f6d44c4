"""The toolbox's outputs, and the files that were there before them."""

import shutil
import stat

import pytest
from disks import contents, files_limited_to, layer_names, sql
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
)

from mcm.files.result_files import SETTINGS_PROPERTY
from mcm.run.saved_settings import SavedSettings


def table(path, name):
    return f"ogr:dbname='{path}' table=\"{name}\" (geom)"


def count(source):
    return len(list(QgsVectorLayer(str(source)).getFeatures()))


@pytest.fixture
def own_layer(application, town):
    """Save the town's roads as a layer of the user's."""
    import processing

    def save(path, name):
        parameters = {"INPUT": str(town), "OUTPUT": str(path), "LAYER_NAME": name}
        processing.run("native:savefeatures", parameters)

    return save


@pytest.fixture
def project(application):
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.mark.parametrize("name", ["out.gpkg", "table.gpkg", "out.shp", "out.geojson", "out.csv"])
def test_a_disk_that_fills_at_any_point(run, tmp_path, name):
    path = tmp_path / name
    output = table(path, "links") if name == "table.gpkg" else str(path)
    run(LINKS=output)
    before = contents(tmp_path)
    size = max(file.stat().st_size for file in tmp_path.iterdir())
    for limit in (size // 2, size - 4096, size - 1):
        with files_limited_to(limit), pytest.raises(QgsProcessingException) as error:
            run(LINKS=output)
        assert f"{name} cannot be written" in str(error.value)
        assert contents(tmp_path) == before, limit


def test_a_failure_in_the_last_output_keeps_the_first(run, tmp_path):
    outputs = {"HOTSPOTS": str(tmp_path / "first.shp"), "LINKS": str(tmp_path / "last.dxf")}
    run(HOTSPOTS=outputs["HOTSPOTS"])
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match=r"last\.dxf cannot be written"):
        run(STUCK=50, **outputs)
    assert contents(tmp_path) == before


def test_no_part_of_an_input_is_overwritten(run, own_layer, town, tmp_path):
    roads = shutil.copy(town, tmp_path)
    own_layer(tmp_path / "area.shp", "area")
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match="is an input"):
        run(INPUT=QgsVectorLayer(roads), LINKS=roads)
    with pytest.raises(QgsProcessingException, match="is an input"):
        run(INPUT=str(tmp_path / "area.dbf"), LINKS=str(tmp_path / "area.shp"))
    assert contents(tmp_path) == before


def test_results_can_join_the_roads_in_their_geopackage(run, own_layer, tmp_path):
    path = tmp_path / "town.gpkg"
    own_layer(path, "town")
    results = run(INPUT=str(path), HOTSPOTS=table(path, "hotspots"))
    assert count(f"{path}|layername=hotspots") == results["HOTSPOT_COUNT"]
    with pytest.raises(QgsProcessingException, match="is an input"):
        run(INPUT=str(path), HOTSPOTS=table(path, "town"))


def test_the_users_layers_stay_even_if_their_whole_file_is_chosen(run, own_layer, tmp_path):
    path = tmp_path / "data.gpkg"
    own_layer(path, "links")
    path.chmod(0o600)
    with pytest.raises(QgsProcessingException, match="already has a layer “links”"):
        run(LINKS=table(path, "links"))
    results = run(HOTSPOTS=str(path))
    assert "The other layers in data.gpkg were kept" in results["log"]
    assert layer_names(path) == {"links", "data"}
    assert count(results["HOTSPOTS"]) == results["HOTSPOT_COUNT"]
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_a_database_that_is_no_geopackage_stays(run, tmp_path):
    path = tmp_path / "accounts.gpkg"
    sql(path, "CREATE TABLE accounts AS SELECT 7 AS kept")
    with pytest.raises(QgsProcessingException, match="is not a GeoPackage"):
        run(HOTSPOTS=str(path))
    assert sql(path, "SELECT kept FROM accounts") == [(7,)]


def test_earlier_results_give_way(run, tmp_path):
    path = tmp_path / "out.gpkg"
    hotspots = table(path, "hotspots")
    run(ROUTING="reroute", HOTSPOTS=hotspots, FIXED_HOTSPOTS=table(path, "fixed_hotspots"))
    run(HOTSPOTS=hotspots)
    assert layer_names(path) == {"hotspots"}
    results = run("sweep", CURVE=str(path))
    assert (results["CURVE"], layer_names(path)) == (str(path), {"out"})
    assert "trips" in QgsVectorLayer(str(path)).fields().names()


@pytest.mark.parametrize("name", ["out.gpkg", "out.shp"])
@pytest.mark.parametrize("linked", [False, True])
def test_a_result_on_the_map_follows_a_new_run(run, project, tmp_path, name, linked):
    path = tmp_path / name
    run(HOTSPOTS=str(path))
    layer = project.addMapLayer(QgsVectorLayer(str(path)))
    before = len(list(layer.getFeatures()))
    if linked:
        (tmp_path / "link").symlink_to(tmp_path)
        path = tmp_path / "link" / name
    results = run(HOTSPOTS=str(path), STUCK=70, RUNS=3)
    assert before < len(list(layer.getFeatures())) == results["HOTSPOT_COUNT"]
    assert layer.fields().names() == QgsVectorLayer(str(path)).fields().names()


def test_a_result_on_the_map_by_another_spelling_tells_of_the_new_run(
    run, own_layer, project, tmp_path
):
    path = tmp_path / "out.gpkg"
    own_layer(path, "mine")
    run(HOTSPOTS=str(path), STUCK=20)
    (tmp_path / "link").symlink_to(tmp_path)
    layer = project.addMapLayer(QgsVectorLayer(f"{tmp_path}/link/out.gpkg|layername=out"))
    mine = project.addMapLayer(QgsVectorLayer(str(path)))
    layer.setOpacity(0.5)
    run(HOTSPOTS=str(path), STUCK=70)
    assert '"stuck": 70' in layer.customProperty(SETTINGS_PROPERTY)
    assert "70.0% of" in layer.metadata().abstract()
    assert layer.opacity() == 0.5
    assert not mine.customProperty(SETTINGS_PROPERTY)


def test_edits_of_another_layer_in_the_file_are_saved_after_a_run(
    run, own_layer, project, tmp_path
):
    path = tmp_path / "data.gpkg"
    own_layer(path, "mine")
    layer = project.addMapLayer(QgsVectorLayer(f"{path}|layername=mine"))
    layer.startEditing()
    layer.changeAttributeValue(1, layer.fields().indexOf("name"), "Edited")
    results = run(HOTSPOTS=table(path, "hotspots"))
    assert layer.commitChanges()
    assert count(f"{path}|layername=hotspots") == results["HOTSPOT_COUNT"]
    project.clear()
    assert sql(path, "SELECT name FROM mine WHERE fid = 1") == [("Edited",)]
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]


def test_a_merged_layer_can_be_edited(run, own_layer, tmp_path):
    path = tmp_path / "data.gpkg"
    own_layer(path, "mine")
    results = run(HOTSPOTS=table(path, "hotspots"))
    layer = QgsVectorLayer(results["HOTSPOTS"])
    assert layer.dataProvider().deleteFeatures([1])
    shown = layer.getFeatures(layer.extent().buffered(1))
    assert len(list(shown)) == layer.featureCount() == results["HOTSPOT_COUNT"] - 1
    assert SavedSettings.read(path).job == "hotspots"


def test_a_table_joins_the_others_in_a_spatialite_file(run, own_layer, tmp_path):
    path = tmp_path / "data.sqlite"
    own_layer(path, "mine")
    before = count(f"{path}|layername=mine")
    results = run(HOTSPOTS=table(path, "hotspots"))
    assert count(results["HOTSPOTS"]) == results["HOTSPOT_COUNT"]
    assert count(f"{path}|layername=mine") == before


def test_a_file_is_put_on_the_map_under_its_title(application, project, town, tmp_path):
    import processing

    output = QgsProcessingOutputLayerDefinition(str(tmp_path / "out.gpkg"), project)
    context = QgsProcessingContext()
    context.setProject(project)
    parameters = {"INPUT": str(town), "HOTSPOTS": output}
    processing.run("mcm:hotspots", parameters, context=context, is_child_algorithm=True)
    [(source, details)] = context.layersToLoadOnCompletion().items()
    assert (source, details.name) == (str(tmp_path / "out.gpkg"), "Hotspots")


def test_appending_to_a_layer(run, tmp_path):
    path = str(tmp_path / "out.gpkg")
    first = run(HOTSPOTS=path)["HOTSPOT_COUNT"]
    layer = QgsVectorLayer(path)
    remapping = QgsRemappingSinkDefinition()
    remapping.setDestinationFields(layer.fields())
    remapping.setDestinationCrs(layer.crs())
    remapping.setDestinationWkbType(layer.wkbType())
    output = QgsProcessingOutputLayerDefinition(path)
    output.setRemappingDefinition(remapping)
    second = run(HOTSPOTS=output, STUCK=30)["HOTSPOT_COUNT"]
    assert sql(path, "SELECT count(*) FROM out") == [(first + second,)]
