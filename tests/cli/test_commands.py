"""The `mcm` command."""

import csv
import json
import sqlite3
import sys
from contextlib import closing
from xml.etree import ElementTree

import pyogrio
import pytest
from plans import block, save

from mcm.cli.main import main
from mcm.declarations.fields import FIGURES, JUNCTION_FIELDS, QUEUE_FIELDS

REFERENCE = """even_grid heavy one_way_ring one_way_streets random_graph relieved_downstream
scale_free_tree uneven_capacity uneven_demand""".split()


def rows(path, key):
    with open(path, encoding="utf-8", newline="") as file:
        return {row[key]: row for row in csv.DictReader(file)}


@pytest.mark.parametrize("case", REFERENCE)
def test_reference_cases(mcm, shared, case):
    folder = shared / "reference" / case
    mcm("solve", folder / "links.csv", folder / "junctions.csv", "-o", "out.csv")
    found, expected = rows("out.csv", "jid"), rows(folder / "expected.csv", "id")
    assert found.keys() == expected.keys()
    for jid, row in expected.items():
        for field in ("dq", "served"):
            error = abs(float(found[jid][field]) - float(row[field]))
            assert error <= 1e-6 * float(found[jid]["capacity"])


def test_hotspots_writes_three_styled_layers(mcm, town):
    summary = json.loads(mcm("hotspots", town, "-o", "out.gpkg", "--stuck", 25, "--json").out)
    assert list(summary) == [result.key for result in FIGURES]
    assert summary["stuck"] == pytest.approx(25)
    for layer in ("hotspot", "junction", "link"):
        assert pyogrio.read_info("out.gpkg", layer + "s")["features"] == summary[layer + "_count"]
    meta, _, _, columns = pyogrio.raw.read("out.gpkg", layer="hotspots")
    hotspots = dict(zip(meta["fields"], columns))
    assert list(hotspots) == [x.key for x in (*JUNCTION_FIELDS, *QUEUE_FIELDS)]
    assert hotspots["dq"].sum() == pytest.approx(0.25 * summary["trips"])
    assert any("Old Bridge" in name for name in hotspots["name"])


def test_a_second_run_keeps_other_layers_and_one_style_each(mcm, town):
    mcm("hotspots", town, "-o", "out.gpkg")
    with closing(sqlite3.connect("out.gpkg")) as database, database:
        database.execute("CREATE TABLE mine AS SELECT 7 AS kept")
    output = mcm("hotspots", town, "-o", "out.gpkg", "--onset-multiple", 0.5)
    assert "no hotspot, as congestion sets in at" in output.out
    with closing(sqlite3.connect("out.gpkg")) as database:
        assert database.execute("SELECT * FROM mine").fetchall() == [(7,)]
        assert database.execute("SELECT count(*) FROM hotspots").fetchone() == (0,)
        assert database.execute("SELECT count(*) FROM layer_styles").fetchone() == (5,)


def test_network_then_solve_equals_hotspots(mcm, town):
    counts = json.loads(mcm("network", town, "-o", "new/net", "--json").out)
    whole = json.loads(mcm("hotspots", town, "-o", "a.gpkg", "--site-distance", 0, "--json").out)
    tables = mcm("solve", "new/net/links.csv", "new/net/junctions.csv", "-o", "b.csv", "--json")
    assert json.loads(tables.out) == pytest.approx(whole, abs=1e-7)
    assert all(counts[key] == whole[key] for key in ("junction_count", "link_count"))


@pytest.mark.parametrize(("cell", "at_b"), [("", 500), ("700", 100)])
def test_the_capacity_flag_fills_empty_cells_or_replaces_all(mcm, tmp_path, cell, at_b):
    (tmp_path / "l.csv").write_text("from,to,seconds\na,b,1\n")
    (tmp_path / "j.csv").write_text(f"id,capacity\na,{cell}\nb,500\n")
    mcm("solve", "l.csv", "j.csv", "-o", "out.csv", "--capacity", 100)
    assert [float(row["capacity"]) for row in rows("out.csv", "jid").values()] == [100, at_b]


def test_a_list_of_values_may_start_with_a_minus(mcm, tmp_path):
    save(tmp_path / "r.geojson", block(way="-1"))
    flags = ["--direction-field", "way", "--backward-values", "-1,T", "--json"]
    assert json.loads(mcm("network", "r.geojson", "-o", ".", *flags).out)["link_count"] == 15


def test_text_stays_text_in_a_spreadsheet(mcm, tmp_path):
    save(tmp_path / "r.geojson", block(name="=1+1"))
    mcm("hotspots", "r.geojson", "-o", "out.csv")
    assert set(rows("out.csv", "name")) == {"", "'=1+1"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--stuck", 5, "--trips", 9], "--stuck, --trips"),
        (["--stuck", 100], "--stuck is 100"),
        (["--stuck", "ten"], "not a plain number"),
        (["--capacity", 0], "above 0"),
        (["--capacity", -900], "above 0"),
        (["--extra-time", 1e5], "--period"),
        (["--layer", "rail"], "no layer"),
        (["-o", "nowhere/out.gpkg"], "cannot be written"),
        (["-o", "out.docx"], ".gpkg or .csv"),
    ],
)
def test_bad_input_leaves_the_earlier_output_whole(mcm, town, tmp_path, arguments, words):
    (tmp_path / "out.csv").write_text("earlier")
    output = mcm("hotspots", town, "-o", "out.csv", "--json", *arguments, status=2)
    assert words in output.err
    assert output.out == ""
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out.csv": "earlier"}


def test_an_input_is_never_overwritten(mcm, tmp_path):
    (tmp_path / "l.csv").write_text("from,to,seconds\na,b,1\n")
    assert "is an input" in mcm("solve", "l.csv", "-o", "./l.csv", status=2).err
    assert "no geometry" in mcm("solve", "l.csv", "-o", "out.gpkg", status=2).err
    assert [path.name for path in tmp_path.iterdir()] == ["l.csv"]


def test_a_missing_package_is_named_with_its_cure(mcm, town, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyproj", None)
    output = mcm("hotspots", town, "-o", "out.gpkg", status=2)
    assert "pip install --upgrade pyproj" in output.err


def test_the_sweep_and_periods_commands(town, tmp_path):
    out, chart, profile = (str(tmp_path / name) for name in ("o.gpkg", "c.svg", "p.csv"))
    (tmp_path / "p.csv").write_text("time,demand\n8,1\n9,0.9\n")
    assert main(["sweep", str(town), "-o", out, "--chart", chart, "--ceiling", "20"]) == 0
    assert "onset_pct" in pyogrio.read_info(out, "junctions")["fields"]
    assert "Trips completed" in (tmp_path / "c.svg").read_text("utf-8")
    assert main(["periods", str(town), "-o", out, "--profile-table", profile]) == 0
    assert pyogrio.read_info(out, "profile")["features"] == 2
    assert main(["periods", str(town), "-o", profile, "--profile-table", profile]) == 2


def test_the_city_table(town, tmp_path, capsys):
    assert main(["cities", f"{town}=20", str(town), "-o", str(tmp_path), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [city["stuck"] for city in found.values()] == pytest.approx([20, 10])
    circles = ElementTree.parse(tmp_path / "town-1.svg").findall("{*}circle")
    assert len(circles) == found["town-1"]["hotspot_count"]
