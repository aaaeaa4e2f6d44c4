"""What a new result keeps of the file that was there, and of what other programs do to it."""

import lzma
import os
import sqlite3
import stat
import sys
from contextlib import closing

import numpy as np
import pyogrio
import pytest
import shapely
from disks import contents, layer_names, sql
from plans import block

import mcm as library
from mcm.files.geopackage import database
from mcm.files.geopackage.tables import copy_layer
from mcm.files.writing import writing

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX's links and modes")
CUSTOM_CRS = "+proj=tmerc +lat_0=0 +lon_0={} +ellps=WGS84 +units=m"


@pytest.fixture
def solution(build):
    return library.Model(build(block())).solve(stuck=20)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out" / "out.gpkg"


def add_layer(path, name, crs="EPSG:3857", **options):
    """Write a layer of the user's own, with a field that results have too."""
    lines = [shapely.LineString([(0, 0), (300, 0)]), shapely.LineString([(300, 0), (300, 400)])]
    lines.append(shapely.LineString([(300, 0), (600, 0)]))
    names = [np.array(["a", "b", "c"], dtype=object)]
    options.update(layer=name, geometry_type="LineString", crs=crs)
    pyogrio.raw.write(str(path), shapely.to_wkb(lines), names, ["name"], **options)


def read(path, layer, **options):
    meta, _, shapes, columns = pyogrio.raw.read(path, layer=layer, **options)
    return meta["crs"], list(shapes), [list(map(str, column)) for column in columns]


@pytest.mark.parametrize("version", ["1.0", "1.2"])
def test_layers_join_a_geopackage_as_they_would_a_new_one(solution, path, tmp_path, version):
    add_layer(path, "mine", dataset_options={"VERSION": version})
    mine = read(path, "mine")
    solution.write(path)
    solution.write(path)
    solution.write(tmp_path / "new.gpkg")

    assert read(path, "mine") == mine
    for layer in ("hotspots", "junctions", "links"):
        info = pyogrio.read_info(path, layer)
        assert info["capabilities"]["fast_spatial_filter"]
        assert info["features"] == len(getattr(solution, layer)["name"])
        assert read(path, layer, bbox=(-180, -90, 180, 90)) == read(tmp_path / "new.gpkg", layer)
    objects = "SELECT sql FROM sqlite_master WHERE tbl_name LIKE '%links%' ORDER BY name"
    assert sql(path, objects) == sql(tmp_path / "new.gpkg", objects)
    assert sql(path, "PRAGMA foreign_key_check") == []


@pytest.mark.skipif(pyogrio.__gdal_version__ < (3, 8), reason="older GDAL writes no version 1.4")
@pytest.mark.parametrize(("drafted", "wanted"), [("1.2", "1.4"), ("1.4", "1.2")])
def test_a_layer_gets_the_triggers_that_gdal_writes_for_its_new_file(tmp_path, drafted, wanted):
    draft, merged, direct = (tmp_path / f"{name}.gpkg" for name in ("draft", "merged", "direct"))
    add_layer(draft, "it's", dataset_options={"VERSION": drafted})
    add_layer(merged, "mine", dataset_options={"VERSION": wanted})
    add_layer(direct, "it's", dataset_options={"VERSION": wanted})
    with database.opened(draft, draft) as source, database.opened(merged, merged) as target:
        copy_layer(source, target, "it's")

    def triggers(path):
        query = "SELECT sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = 'it''s'"
        return {"".join(text.split()) for (text,) in sql(path, query)}

    assert triggers(merged) == triggers(direct)


def test_layers_keep_their_order_as_a_source_may_name_none(solution, path):
    solution.write(path)
    add_layer(path, "mine")
    solution.write(path)
    names = pyogrio.list_layers(path)[:, 0].tolist()
    assert names == ["hotspots", "junctions", "links", "sites", "queues", "mine", "layer_styles"]


@posix_only
@pytest.mark.parametrize(
    "name", ["done!", pytest.param("\udce9t\udce9", id="not Unicode", marks=posix_only)]
)
def test_a_folder_whose_name_gdal_is_not_given_rightly(solution, path, tmp_path, name):
    solution.write(path)
    folder = path.parent.rename(tmp_path / name)
    with pytest.raises(library.InputError, match="Rename the folder"):
        solution.write(folder / "out.gpkg")
    with pytest.raises(library.InputError, match="Rename the folder"):
        library.read_roads(folder / "out.gpkg")
    solution.write(folder / "out.csv")


def test_two_crs_without_a_code_stay_apart(path, tmp_path):
    add_layer(path, "mine", CUSTOM_CRS.format(20))
    add_layer(tmp_path / "roads.gpkg", "roads", CUSTOM_CRS.format(30))
    solution = library.Model(library.read_roads(tmp_path / "roads.gpkg")).solve()
    solution.write(path)
    solution.write(path)
    assert '"central_meridian",20' in read(path, "mine")[0]
    assert '"central_meridian",30' in read(path, "links")[0]
    assert sql(path, "SELECT count(*) FROM gpkg_spatial_ref_sys WHERE srs_id > 9999") == [(2,)]
    [(srs_id,)] = sql(path, "SELECT srs_id FROM gpkg_contents WHERE table_name = 'links'")
    [(header,)] = sql(path, "SELECT DISTINCT substr(geom, 5, 4) FROM links")
    assert int.from_bytes(header, sys.byteorder) == srs_id


def test_a_title_that_another_layer_has(solution, path):
    add_layer(path, "mine", layer_options={"IDENTIFIER": "links"})
    solution.write(path)
    assert layer_names(path) == {"mine", "hotspots", "junctions", "links", "sites", "queues"}


@pytest.mark.parametrize("change", ["own", "other case", "in place of ours", "a field added"])
def test_the_users_layer_is_never_replaced(mcm, solution, path, tmp_path, change):
    if change in ("in place of ours", "a field added"):
        solution.write(path)
    if change == "a field added":
        sql(path, "ALTER TABLE links ADD COLUMN remarks TEXT")
    else:
        add_layer(path, "Links" if change == "other case" else "links")
    before = contents(path.parent)
    with pytest.raises(library.InputError, match="already has a layer “links”"):
        solution.write(path)
    (tmp_path / "unread.geojson").write_text("not roads")  # So the refusal comes before the run.
    assert "rename or delete" in mcm("hotspots", "unread.geojson", "-o", path, status=2).err
    assert contents(path.parent) == before


@pytest.mark.parametrize("kind", ["database", "text", "cut short"])
def test_a_file_that_is_no_geopackage_stays(solution, path, kind):
    if kind == "database":
        sql(path, "CREATE TABLE accounts AS SELECT 7 AS kept")
    elif kind == "text":
        path.write_text("Notes that happen to have this name. " * 10)
    else:
        solution.write(path)
        path.write_bytes(path.read_bytes()[:20_000])
    before = path.read_bytes()
    with pytest.raises(library.InputError, match="damaged or is not a GeoPackage"):
        solution.write(path)
    assert path.read_bytes() == before


def test_an_empty_file_holds_nothing_to_keep(solution, path):
    path.touch()
    solution.write(path)
    assert layer_names(path) == {"hotspots", "junctions", "links", "sites", "queues"}


def test_results_of_the_first_release_are_known_as_ours(solution, shared, path):
    path.write_bytes(lzma.decompress((shared / "released/f36e81c/paper.gpkg.xz").read_bytes()))
    solution.write(path)
    assert pyogrio.read_info(path, "junctions")["features"] == 8


def test_a_plain_table_of_ours_needs_no_style_to_be_known(solution, path):
    library.studies.sweep(solution).write(path)
    sql(path, "DELETE FROM layer_styles WHERE f_table_name = 'curve'")
    sweep = library.studies.sweep(solution, ceiling=20)
    sweep.write(path)
    trips = [trips for (trips,) in sql(path, "SELECT trips FROM curve")]
    assert trips == sweep.tables["curve"]["trips"].tolist()


def test_an_earlier_run_does_not_pass_for_this_one(mcm, town):
    mcm("hotspots", town, "-o", "out.gpkg", "--routing", "reroute")
    log = mcm("hotspots", town, "-o", "out.gpkg").err
    assert "outdated by this run: fixed_hotspots." in log
    assert layer_names("out.gpkg") == {"hotspots", "junctions", "links", "sites", "queues"}
    assert sql("out.gpkg", "SELECT name FROM sqlite_master WHERE name LIKE '%fixed%'") == []

    add_layer("out.gpkg", "fixed_hotspots")  # The user's list of those that were fixed.
    log = mcm("spillback", town, "-o", "out.gpkg").err
    assert (
        "Warning: out.gpkg also holds results of an earlier run: junctions, links, queues, sites."
        in log
    )
    mcm("hotspots", town, "-o", "out.gpkg")
    assert "fixed_hotspots" in layer_names("out.gpkg")


@pytest.mark.parametrize("journal", ["DELETE", "WAL"])
@pytest.mark.parametrize("linked", [False, pytest.param(True, marks=posix_only)])
def test_another_program_loses_nothing_and_sees_the_result(solution, path, journal, linked):
    add_layer(path, "mine")
    output = path
    if linked:
        output = path.parents[1] / "link.gpkg"
        output.symlink_to(path)
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.execute(f"PRAGMA journal_mode = {journal}")
        other.execute("CREATE TABLE notes AS SELECT 'before' AS time")
        with writing() as drafts:
            solution.draft(drafts, output)
            other.execute("INSERT INTO notes VALUES ('meanwhile')")
        other.execute("INSERT INTO notes VALUES ('after')")
        assert other.execute("SELECT count(*) FROM junctions").fetchall() == [(8,)]
    assert sql(path, "SELECT time FROM notes") == [("before",), ("meanwhile",), ("after",)]
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]
    assert output.is_symlink() == linked


def test_a_geopackage_that_is_being_changed_is_left_alone(solution, path, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT_SECONDS", 0.01)
    add_layer(path, "mine")
    with closing(sqlite3.connect(path)) as other:
        other.execute("DELETE FROM mine WHERE name = 'a'")
        with pytest.raises(library.InputError, match="another program is reading or changing"):
            solution.write(path)
        other.commit()
    assert read(path, "mine")[2] == [["b", "c"]]


def test_the_log_of_a_deleted_geopackage_is_not_applied_to_a_new_one(solution, path):
    path.with_name("out.gpkg-wal").write_text("kept by a program that still has the file open")
    with pytest.raises(library.InputError, match="open in another program"):
        solution.write(path)


@posix_only
@pytest.mark.parametrize("name", ["out.gpkg", "out.csv"])
def test_rights_and_links_are_kept(solution, tmp_path, name):
    (tmp_path / "usual").touch()
    path = tmp_path / name
    solution.write(path)
    assert path.stat().st_mode == (tmp_path / "usual").stat().st_mode

    path.chmod(0o600)
    os.utime(path, (0, 0))
    link = tmp_path / f"link{path.suffix}"
    link.symlink_to(path)
    solution.write(link)
    assert link.is_symlink()
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert path.stat().st_mtime > 0


@posix_only
def test_only_an_ordinary_file_is_replaced(solution, tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    (tmp_path / "loop.csv").symlink_to("loop.csv")
    (tmp_path / "folder.gpkg").mkdir()
    for name in ("pipe.csv", "loop.csv", "folder.gpkg"):
        with pytest.raises(library.InputError, match="cannot be written"):
            solution.write(tmp_path / name)
    assert (tmp_path / "pipe.csv").is_fifo()


@pytest.mark.parametrize("odd", [None, 7, "", "nul\0.csv"])
def test_what_is_no_path_is_refused(solution, odd):
    for result in (solution, library.studies.spillback(solution)):
        with pytest.raises(library.InputError, match="Give the path of a file"):
            result.write(odd)


def test_a_new_shapefile_keeps_no_part_of_the_old_one(tmp_path):
    for suffix in (".shp", ".prj", ".qix", ".qml"):
        (tmp_path / f"out{suffix}").write_text("earlier")
    with writing() as drafts:
        drafts.file(tmp_path / "out.shp").write_text("later")
    assert contents(tmp_path) == {"out.shp": b"later", "out.qml": b"earlier"}


def test_a_file_that_changes_while_its_copy_is_drafted_stays(tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_text("earlier")

    def write():
        with writing() as drafts:
            assert drafts.file(path, keep_content=True).read_text() == "earlier"
            path.write_text("meanwhile")
            os.utime(path, (0, 0))

    with pytest.raises(library.InputError, match="open in another program"):
        write()
    assert contents(tmp_path) == {"book.xlsx": b"meanwhile"}


@pytest.mark.parametrize("command", ["network", "cities"])
def test_a_folder_that_cannot_be_made_is_refused_before_the_run(mcm, tmp_path, command):
    (tmp_path / "unread.geojson").write_text("not roads")
    for folder in ("unread.geojson", "unread.geojson/inner"):
        assert "cannot be written" in mcm(command, "unread.geojson", "-o", folder, status=2).err
