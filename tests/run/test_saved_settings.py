"""Saved settings: any result can be made again."""

import json
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pyogrio
import pytest
from plans import box, grid, save

from mcm import Demand, InputError, Model, read_roads
from mcm.files.read_only_database import query_rows

# As the first release wrote it. Every later one must still read this.
VERSION_1 = {
    "format": "congestion hotspots settings",
    "version": 1,
    "job": "hotspots",
    "roads": "roads.geojson",
    "settings": {
        "trips": 3000.0,
        "capacity": 500.0,
        "origins": "homes.geojson",
        "origin_field": "n",
    },
}


@pytest.fixture
def files(tmp_path):
    save(tmp_path / "roads.geojson", grid())
    save(tmp_path / "homes.geojson", [box(-150, -50, 300, 800, n=3), box(300, -50, 800, 800, n=1)])
    return tmp_path


def summary(output):
    return json.loads(output.out)


@pytest.mark.parametrize(
    ("output", "saved"), [("a.gpkg", "a.gpkg"), ("a.csv", "a.csv.settings.json")]
)
def test_a_result_is_made_again_from_another_folder(mcm, files, monkeypatch, output, saved):
    flags = ["--origins", "homes.geojson|subset=n > 1", "--origin-field", "n", "--extra-time", 40]
    flags += [
        "--routing",
        "reroute",
        "--class-capacity",
        "residential=450",
        "--name-field",
        "highway",
    ]
    first = mcm("hotspots", "roads.geojson", "-o", output, "--json", *flags)
    (files / "elsewhere").mkdir()
    monkeypatch.chdir(files / "elsewhere")
    again = mcm("hotspots", "--settings", files / saved, "-o", "b.gpkg", "--json")
    assert (summary(again), again.err) == (summary(first), first.err)


def test_version_1_is_read_and_flags_override_it(mcm, files):
    (files / "s.json").write_text(json.dumps(VERSION_1), "utf-8-sig")
    flags = ["--settings", "s.json", "-o", "a.gpkg", "--json"]
    assert summary(mcm("hotspots", *flags))["trips"] == pytest.approx(3000)
    changed = mcm("hotspots", *flags, "--stuck", 20)
    assert summary(changed)["stuck"] == pytest.approx(20)
    assert "500 veh/h everywhere" in changed.err
    assert summary(mcm("catchment", *flags))["clear_pct"] > 0


def test_tables_may_follow_the_flags_and_are_saved_too(mcm, files):
    (files / "l.csv").write_text("from,to,seconds\nA,B,60\n")
    (files / "j.csv").write_text("id,generation\nA,1000\n")
    first = mcm("solve", "l.csv", "-o", "a.csv", "j.csv", "--json")
    assert summary(first)["stuck"] == pytest.approx(10)
    assert summary(
        mcm("solve", "--settings", "a.csv.settings.json", "-o", "b.csv", "--json")
    ) == summary(first)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2, "settings": 5}, "version 2, and this release reads version 1.\nUpgrade"),
        ({"format": "other"}, "holds no settings"),
        ({"settings": {"stuk": 5}}, "does not know: stuk"),
        ({"settings": {"stuck": 500}}, "--stuck is 500, which is out of range"),
        ({"settings": {"stuck": [1]}}, "not a plain number"),
        ({"roads": None}, "No roads are given"),
        ({"settings": {"capacity": True}}, "In the settings of s.json: --capacity is true"),
        ({"settings": {"name_field": {"a": 1}}}, '--name-field is {"a": 1}'),
        ({"roads": "a\0b.gpkg"}, "a character that no name can have"),
        ({"junctions": "a\ud800.csv"}, "a character that no name can have"),
        ({"settings": {"fitted_demand": "a\0b"}}, r"--fitted-demand is 'a\x00b'"),
        ({"settings": {"area": "a\0b"}}, r"--area is 'a\x00b'"),
        ({"roads": "x" * 5000}, "There is no file"),
        ({"settings": {"fitted_demand": "x" * 5000}}, "x cannot be read"),
    ],
)
def test_bad_settings(mcm, files, change, message):
    (files / "s.json").write_text(json.dumps({**VERSION_1, **change}))
    assert message in mcm("hotspots", "--settings", "s.json", "-o", "a.gpkg", status=2).err


def test_a_missing_input_of_a_study_is_named(mcm, files):
    assert (
        "--profile-table is required"
        in mcm("periods", "roads.geojson", "-o", "a.gpkg", status=2).err
    )


def test_a_nul_in_the_path_of_a_fitted_demand():
    with pytest.raises(InputError, match="holds a NUL"):
        Demand.fitted("a\0b.json")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse these names")
@pytest.mark.parametrize("name", ["a|b.geojson", "café #%20?.geojson"])
def test_a_file_with_an_odd_name_is_found_again(mcm, files, monkeypatch, name):
    if "#" in name and pyogrio.__version__.startswith("0.7."):
        pytest.skip("pyogrio 0.7 takes that name for a web address")
    (files / "roads.geojson").rename(files / name)
    (files / "out").mkdir()
    first = mcm("hotspots", name, "-o", "out/a #%20?.gpkg", "--json")
    monkeypatch.chdir(files / "out")
    again = mcm("hotspots", "--settings", "a #%20?.gpkg", "-o", "b.csv", "--json")
    assert summary(again) == summary(first)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse this name")
def test_a_name_that_is_not_utf_8_is_saved(mcm, file):
    links = file("caf\udce9.csv", "from,to,seconds\nA,B,60\nB,A,60\n")
    first = mcm("solve", links, "-o", "a.csv", "--report", "a.html")
    assert mcm("solve", "--settings", "a.csv.settings.json", "-o", "b.csv") == first


@pytest.mark.skipif(sys.platform == "win32", reason="it would ask the network for that server")
def test_sqlite_gets_the_path_of_a_network_drive_as_it_is(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = Path(r"\\server\share\a.gpkg")  # Here, the name of a plain file.
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE TABLE t AS SELECT 7")
    assert query_rows(path, "SELECT * FROM t") == [(7,)]


@pytest.mark.slow
def test_a_locked_geopackage_is_not_called_damaged(mcm, files):
    mcm("hotspots", "roads.geojson", "-o", "a.gpkg")
    with closing(sqlite3.connect(files / "a.gpkg")) as database:
        database.execute("BEGIN EXCLUSIVE")
        error = mcm("hotspots", "--settings", "a.gpkg", "-o", "b.csv", status=2).err
    assert "database is locked" in error


def test_an_earlier_results_settings_do_not_pass_for_the_librarys(mcm, files):
    mcm("spillback", "roads.geojson", "-o", "a.gpkg", "--stuck", 30)
    Model(read_roads("roads.geojson")).solve(stuck=5).write("a.gpkg")
    error = mcm("hotspots", "--settings", "a.gpkg", "-o", "b.csv", status=2).err
    assert "The latest result in a.gpkg has no settings" in error
