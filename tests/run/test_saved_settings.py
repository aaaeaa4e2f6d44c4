"""Saved settings: any result can be made again."""

import json

import pytest
from plans import box, grid, save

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
