"""Results and texts in the GeoPackage beside a project, in QGIS without a window."""

import json
import os
import resource
import shutil
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingUtils,
    QgsProject,
    QgsProjectStorage,
    QgsVectorLayer,
)
from qgis.PyQt import sip

MARK = "congestion_hotspots/result"
SETTINGS = "congestion_hotspots/settings"
NAMES = ["Mill Lane", 'Größe\'s "Way"', "High Street"]
TEXT = '{"version": 1, "name": "Brücke\'s; DROP TABLE"}'


class Session:
    """The plugin's part in saving, and the warnings that it gave."""

    def __init__(self):
        from congestion_hotspots.ui.saved_work import SavedWork
        from congestion_hotspots.ui.saving.store import ProjectStore

        self.warnings = []
        self.work = SavedWork()
        self.store = ProjectStore(self.work)
        self.store.warned.connect(
            lambda *parts: self.warnings.append(" ".join(" ".join(parts).split()))
        )
        self.store.read()

    def end(self):
        if not sip.isdeleted(self.store):
            self.store.shut_down()
            sip.delete(self.store)


def project():
    return QgsProject.instance()


@pytest.fixture
def session(application):
    project().clear()
    session = Session()
    yield session
    session.end()
    project().clear()


def add_result(name="Worst sites", street_names=NAMES):
    layer = QgsVectorLayer("Point?crs=EPSG:25832&field=name:string(0)", name, "memory")
    for place, street_name in enumerate(street_names):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(f"Point ({place} 5)"))
        feature["name"] = street_name
        layer.dataProvider().addFeature(feature)
    layer.setCustomProperty(MARK, True)
    return project().addMapLayer(layer)


def save(path):
    assert project().write(str(path))


def reopen(path):
    project().clear()
    project().read(str(path))


def names_in(layer_name="Worst sites"):
    (layer,) = project().mapLayersByName(layer_name)
    return [feature["name"] for feature in layer.getFeatures()]


def sql(file, statement):
    with closing(sqlite3.connect(file, isolation_level=None)) as database:
        return database.execute(statement).fetchall()


def tables_in(file):
    return {name for (name,) in sql(file, "SELECT table_name FROM gpkg_geometry_columns")}


def table_of(layer):
    return layer.source().partition("|layername=")[2]


def packages_in(folder):
    return sorted(path.name for path in folder.glob("*.gpkg"))


@contextmanager
def files_of_at_most(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("name", ["study.qgs", "Köln #2 50%.v1.qgz"])
def test_results_and_texts_come_back_in_a_moved_folder(session, tmp_path, name):
    (tmp_path / "here").mkdir()
    layer_id = add_result().id()
    add_result("No hotspots", [])
    session.work.set_text("scenarios", TEXT)
    save(tmp_path / "here" / name)
    assert len(packages_in(tmp_path / "here")) == 1
    assert not project().isDirty()
    project().clear()
    assert session.work.text("scenarios") == ""

    (tmp_path / "here").rename(tmp_path / "there")
    seen = []
    session.work.replaced.connect(lambda: seen.append(project().mapLayer(layer_id) is not None))
    project().read(str(tmp_path / "there" / name))
    assert seen[-1]
    assert names_in() == NAMES
    assert all(layer.isValid() for layer in project().mapLayers().values())
    assert session.work.text("scenarios") == TEXT
    assert not session.warnings


def test_a_layer_keeps_its_look_settings_filter_and_selection(session, tmp_path):
    layer = add_result(street_names=["Gone", *NAMES])
    layer.dataProvider().deleteFeatures([1])  # So that the table numbers the rest otherwise.
    layer.setFieldAlias(0, "Street")
    layer.renderer().symbol().setSize(7)
    layer.setCustomProperty(SETTINGS, "{}")
    metadata = layer.metadata()
    metadata.setAbstract("Three sites.")
    layer.setMetadata(metadata)
    layer.setSubsetString("name <> 'High Street'")
    layer.selectByExpression("name = 'Mill Lane'")
    layer_id = layer.id()

    save(tmp_path / "study.qgz")
    assert [feature["name"] for feature in layer.selectedFeatures()] == ["Mill Lane"]
    reopen(tmp_path / "study.qgz")
    layer = project().mapLayer(layer_id)
    assert layer.attributeAliases()["name"] == "Street"
    assert layer.renderer().symbol().size() == 7
    assert layer.customProperty(SETTINGS) == "{}"
    assert layer.metadata().abstract() == "Three sites."
    assert layer.crs().authid() == "EPSG:25832"
    assert names_in() == NAMES[:2]
    layer.setSubsetString("")
    assert names_in() == NAMES


def test_a_reopened_group_gives_way_only_if_the_user_never_touched_it(session, tmp_path):
    from congestion_hotspots.ui.panel.group_records import TouchWatcher
    from congestion_hotspots.ui.panel.groups import ResultGroup

    watcher = TouchWatcher()
    groups = {}
    for name in ("untouched", "kept", "renamed", "restyled", "dragged", "renamed later"):
        groups[name] = ResultGroup.add(name, [project().takeMapLayer(add_result())])
    groups["kept"].kept = True
    groups["renamed"].main_layer.setName("Mine")
    restyled = groups["restyled"].main_layer
    restyled.setRenderer(restyled.renderer().clone())
    root = project().layerTreeRoot()
    dragged = root.findGroup("dragged")
    root.addChildNode(dragged.clone())
    root.removeChildNode(dragged)

    save(tmp_path / "study.qgz")
    reopen(tmp_path / "study.qgz")
    groups["renamed later"].main_layer.setName("Mine")
    for group in groups.values():
        ResultGroup.find(group.mark).retire()
    sip.delete(watcher)
    assert {node.name() for node in root.findGroups()} == groups.keys() - {"untouched"}
    assert ResultGroup.find(groups["untouched"].mark) is None


def test_a_project_with_nothing_of_ours_gets_no_file(session, tmp_path):
    add_result().removeCustomProperty(MARK)
    save(tmp_path / "study.qgs")
    assert not packages_in(tmp_path)
    assert "congestion" not in (tmp_path / "study.qgs").read_text().replace(str(tmp_path), "")


def test_saving_twice_and_closing_without_saving_leave_the_file_alone(session, tmp_path):
    file = tmp_path / "study_congestion.gpkg"
    add_result()
    session.work.set_text("run", TEXT)
    save(tmp_path / "study.qgz")
    with closing(sqlite3.connect(file)) as onlooker:
        version = onlooker.execute("PRAGMA data_version").fetchall()
        save(tmp_path / "study.qgz")
        assert onlooker.execute("PRAGMA data_version").fetchall() == version

    project().removeAllMapLayers()
    add_result("Unsaved")
    session.work.set_text("run", "{}")
    reopen(tmp_path / "study.qgz")
    assert names_in() == NAMES
    assert session.work.text("run") == TEXT
    assert len(tables_in(file)) == 1


def test_removed_results_go_from_the_open_file_and_the_users_tables_stay(session, tmp_path):
    file = tmp_path / "study_congestion.gpkg"
    replaced, extended, staying = map(add_result, ["Replaced", "Extended", "Staying"])
    session.work.set_text("run", TEXT)
    save(tmp_path / "study.qgz")
    assert names_in("Staying") == NAMES  # QGIS now holds connections to the file.
    inode = file.stat().st_ino
    extended_table = table_of(extended)
    sql(file, f"ALTER TABLE {extended_table} ADD COLUMN remark TEXT")
    sql(file, "CREATE TABLE result_mine AS SELECT 7 AS number")

    project().removeMapLayers([replaced.id(), extended.id()])
    new = add_result()
    session.work.set_text("run", "")
    save(tmp_path / "study.qgz")
    assert tables_in(file) == {extended_table, table_of(staying), table_of(new)}
    assert sql(file, "SELECT number FROM result_mine") == [(7,)]
    assert file.stat().st_ino == inode  # Windows could not replace it.
    assert names_in() == names_in("Staying") == NAMES

    # A copy that is taken while QGIS has the file open is whole.
    (tmp_path / "copy").mkdir()
    shutil.copy(file, tmp_path / "copy")
    reopen(shutil.copy(tmp_path / "study.qgz", tmp_path / "copy"))
    assert names_in() == NAMES
    assert session.work.texts() == {}
    assert not session.warnings


@pytest.mark.parametrize(
    "other",
    [
        "other.qgz",
        pytest.param("study.qgs", marks=pytest.mark.long),
        pytest.param("folder/study.qgz", marks=pytest.mark.long),
    ],
)
def test_save_as_gives_a_file_of_its_own_and_leaves_the_old_one_whole(session, tmp_path, other):
    (tmp_path / "folder").mkdir()
    layer = add_result()
    first_only = add_result("First only")
    session.work.set_text("run", TEXT)
    save(tmp_path / "study.qgz")
    layer.selectByIds([2])
    project().removeMapLayer(first_only)
    session.work.set_text("run", "{}")
    save(tmp_path / other)
    assert [feature["name"] for feature in layer.selectedFeatures()] == [NAMES[1]]

    reopen(tmp_path / "study.qgz")
    assert names_in() == names_in("First only") == NAMES
    assert session.work.text("run") == TEXT
    project().clear()
    (tmp_path / "study_congestion.gpkg").unlink()
    reopen(tmp_path / other)
    assert names_in() == NAMES
    assert session.work.text("run") == "{}"


@pytest.mark.long
def test_saving_to_and_fro_as_an_autosaver_does_makes_no_more_files(session, tmp_path):
    add_result()
    for name in ["study.qgz", "backup.qgz"] * 2:
        save(tmp_path / name)
    assert packages_in(tmp_path) == ["backup_congestion.gpkg", "study_congestion.gpkg"]
    assert len(tables_in(tmp_path / "study_congestion.gpkg")) == 1
    reopen(tmp_path / "study.qgz")
    assert names_in() == NAMES


@pytest.mark.long
def test_foreign_files_of_that_name_are_left_alone(session, tmp_path):
    (tmp_path / "study_congestion.gpkg").write_text("Mine")
    add_result("Of an earlier project")
    save(tmp_path / "study.qgz")
    project().clear()
    (tmp_path / "study.qgz").rename(tmp_path / "renamed.qgz")

    add_result()
    save(tmp_path / "study.qgz")
    assert "study_congestion_3.gpkg" in project().mapLayersByName("Worst sites")[0].source()
    assert (tmp_path / "study_congestion.gpkg").read_text() == "Mine"
    reopen(tmp_path / "renamed.qgz")
    assert names_in("Of an earlier project") == NAMES


@pytest.mark.long
def test_the_file_of_a_later_release_is_explained_and_left_alone(session, tmp_path):
    file = tmp_path / "study_congestion.gpkg"
    add_result()
    session.work.set_text("run", TEXT)
    save(tmp_path / "study.qgz")
    project().clear()
    sql(file, "UPDATE congestion_hotspots SET value = '2' WHERE name = 'version'")
    rows = sql(file, "SELECT * FROM congestion_hotspots")

    reopen(tmp_path / "study.qgz")
    (warning,) = session.warnings
    assert "of version 2, and this release reads version 1. Upgrade" in warning
    add_result("New")
    save(tmp_path / "study.qgz")
    assert sql(file, "SELECT * FROM congestion_hotspots") == rows
    reopen(tmp_path / "study.qgz")
    assert names_in() == names_in("New") == NAMES


@pytest.mark.long
def test_a_missing_file_is_named_and_can_be_put_back_after_saving(session, tmp_path):
    file = tmp_path / "study_congestion.gpkg"
    add_result()
    session.work.set_text("run", TEXT)
    save(tmp_path / "study.qgz")
    project().clear()
    file.rename(tmp_path / "away")

    reopen(tmp_path / "study.qgz")
    (warning,) = session.warnings
    assert "study_congestion.gpkg is missing. Put it back" in warning
    save(tmp_path / "study.qgz")
    (tmp_path / "away").rename(file)
    reopen(tmp_path / "study.qgz")
    assert names_in() == NAMES
    assert session.work.text("run") == TEXT


@pytest.mark.parametrize("has_file", [pytest.param(False, marks=pytest.mark.long), True])
def test_on_a_full_disk_the_layers_stay_and_the_project_keeps_the_texts(
    session, tmp_path, has_file
):
    if has_file:
        add_result("Earlier")
        save(tmp_path / "study.qgs")
    names = [f"{number:01000}" for number in range(1000)]
    layer = add_result(street_names=names)
    session.work.set_text("run", TEXT)
    with files_of_at_most(500_000):
        save(tmp_path / "study.qgs")
    (warning,) = session.warnings
    assert "The results were not saved." in warning
    assert "study_congestion.gpkg cannot be written" in warning
    assert layer.providerType() == "memory"
    assert names_in() == names
    assert project().isDirty()
    assert not layer.customProperty("skipMemoryLayersCheck")  # So QGIS warns before closing.
    assert not list(tmp_path.glob(".mcm*"))

    shutil.copy(tmp_path / "study.qgs", tmp_path / "failed.qgs")
    session.work.set_text("run", "{}")
    save(tmp_path / "study.qgs")
    reopen(tmp_path / "study.qgs")
    assert names_in() == names
    assert session.work.text("run") == "{}"
    reopen(tmp_path / "failed.qgs")
    assert session.work.text("run") == TEXT
    assert "Some result layers are empty" in session.warnings[-1]


@pytest.mark.skipif(os.geteuid() == 0, reason="nothing is read-only to root")
def test_a_read_only_folder_is_explained(session, tmp_path):
    save(tmp_path / "study.qgs")
    add_result()
    tmp_path.chmod(0o500)
    project().write()
    tmp_path.chmod(0o700)
    assert "Permission denied" in session.warnings[0]
    assert names_in() == NAMES


@pytest.mark.long
def test_no_table_goes_if_the_project_itself_cannot_be_written(session, tmp_path):
    layer = add_result()
    save(tmp_path / "study.qgs")
    project().removeMapLayer(layer)
    (tmp_path / "study.qgs~").mkdir()  # Where QGIS must put its backup.
    assert not project().write()
    reopen(tmp_path / "study.qgs")
    assert names_in() == NAMES


def test_a_layer_that_is_being_edited_is_saved_and_keeps_its_edits(session, tmp_path):
    layer = add_result()
    layer.startEditing()
    layer.changeAttributeValue(1, 0, "Edited")
    save(tmp_path / "study.qgz")
    assert names_in()[0] == "Edited"
    layer.rollBack()
    reopen(tmp_path / "study.qgz")
    assert names_in() == NAMES


@pytest.mark.long
def test_only_temporary_files_of_the_toolbox_are_moved(session, run, tmp_path):
    temporary = QgsProcessingUtils.generateTempFilename("hotspots.gpkg")
    results = run(HOTSPOTS=temporary, LINKS=str(tmp_path / "links.gpkg"))
    hotspots = project().addMapLayer(QgsVectorLayer(results["HOTSPOTS"], "Hotspots"))
    links = project().addMapLayer(QgsVectorLayer(results["LINKS"], "Links"))
    for layer in (hotspots, links):
        layer.setCustomProperty(MARK, True)
    rows = [feature.attributes() for feature in hotspots.getFeatures()]
    save(tmp_path / "study.qgz")
    assert "study_congestion.gpkg" in hotspots.source()
    assert [feature.attributes() for feature in hotspots.getFeatures()] == rows
    assert links.source() == results["LINKS"]


@pytest.mark.long
def test_a_project_in_a_geopackage_has_its_file_beside_that(session, tmp_path):
    uri = f"geopackage:{tmp_path / 'all.gpkg'}?projectName=study"
    save(uri)  # QGIS knows the GeoPackage only once it exists, as its dialog sees to.
    add_result()
    session.work.set_text("run", TEXT)
    save(uri)
    assert packages_in(tmp_path) == ["all.gpkg", "study_congestion.gpkg"]
    reopen(uri)
    assert names_in() == NAMES
    assert session.work.text("run") == TEXT


class ServerStorage(QgsProjectStorage):
    """Keeps a project as a database does: with no file."""

    data = b""

    def type(self):
        return "server"

    def listProjects(self, uri):
        return ["study"]

    def readProjectStorageMetadata(self, uri):
        metadata = QgsProjectStorage.Metadata()
        metadata.name = "study"
        return True, metadata

    def writeProject(self, uri, device, context):
        self.data = device.readAll()
        return True

    def readProject(self, uri, device, context):
        device.write(self.data)
        device.seek(0)
        return True


@pytest.mark.long
def test_a_project_in_a_database_uses_its_home_folder_or_asks_for_one(session, tmp_path):
    QgsApplication.projectStorageRegistry().registerProjectStorage(ServerStorage())
    add_result()
    save("server:study")
    (warning,) = session.warnings
    assert "Project home" in warning

    project().setPresetHomePath(str(tmp_path))
    save("server:study")
    assert packages_in(tmp_path) == ["study_congestion.gpkg"]
    reopen("server:study")
    assert names_in() == NAMES


def test_a_plugin_that_starts_late_or_anew_finds_the_texts(session, tmp_path):
    session.work.set_text("run", TEXT)
    save(tmp_path / "study.qgz")
    session.end()
    reopen(tmp_path / "study.qgz")
    late = Session()
    late.work.set_text("unsaved", "{}")
    late.end()
    restarted = Session()
    restarted.end()
    assert restarted.work.texts() == {"run": TEXT, "unsaved": "{}"}


def test_an_earlier_fit_stays_only_while_some_settings_name_it(session):
    from congestion_hotspots.ui.saving.fits import ProjectFits

    fits = ProjectFits(session.work)
    sources = {}
    for counts in ("used", "unused", "latest"):
        about = {"counts": counts, "holdout_r2": None, "class_r2": None}
        fits.add(json.dumps({"about": about}), "<svg/>")
        sources[counts] = fits.source_of(fits.latest())
        if counts == "used":
            add_result().setCustomProperty(SETTINGS, sources[counts])
    assert [counts for counts in sources if fits.named_by(sources[counts])] == ["used", "latest"]
    assert session.work.text(Path(sources["unused"]).name) == ""
