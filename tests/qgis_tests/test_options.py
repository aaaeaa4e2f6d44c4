"""Demand, capacity, re-routing and uncertainty, through the toolbox."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from drawn import rule_counts
from plans import box, grid, point, save
from qgis.core import QgsVectorLayer

LONG = "origin,destination,trips\nW,E,2900\nE,W,300\n"


@pytest.fixture
def zoned(tmp_path):
    zones = [box(-150, -50, 300, 800, zone="W", n=30), box(300, -50, 800, 800, zone="E", n=10)]
    return {
        "INPUT": str(save(tmp_path / "roads.geojson", grid())),
        "ZONES": str(save(tmp_path / "zones.geojson", zones)),
    }


@pytest.mark.parametrize("form", ["text", "utf-16", "csv layer", "memory", "xlsx"])
def test_any_table_gives_the_trips(run, zoned, tmp_path, form):
    import processing

    table = tmp_path / ("trips.txt" if form == "utf-16" else "trips.csv")
    table.write_text(LONG, "utf-16" if form == "utf-16" else "utf-8")
    table = str(table)
    if form == "csv layer":
        table = QgsVectorLayer(table, "trips")
    elif form in ("memory", "xlsx"):
        output = "TEMPORARY_OUTPUT" if form == "memory" else str(tmp_path / "trips.xlsx")
        parameters = {"INPUT": table, "EXPRESSION": "true", "OUTPUT": output}
        table = processing.run("native:extractbyexpression", parameters)["OUTPUT"]
    results = run(**zoned, TRIP_TABLE=table)
    assert (results["TRIPS"], results["UNPLACED_TRIPS"]) == pytest.approx((3200, 0))


def test_weights_in_another_crs_and_capacities(run, zoned, tmp_path):
    import processing

    parameters = {"INPUT": zoned["ZONES"], "TARGET_CRS": "EPSG:3857", "OUTPUT": "TEMPORARY_OUTPUT"}
    results = run(
        INPUT=zoned["INPUT"],
        ORIGINS=processing.run("native:reprojectlayer", parameters)["OUTPUT"],
        ORIGIN_FIELD="n",
        TRIP_RATE=10,
        DECAY=2,
        CLASS_CAPACITY=["residential", 5000, "primary", 1500],
        CAPACITY_POINTS=str(save(tmp_path / "c.geojson", [point(200, 200, capacity=20)])),
    )
    assert results["TRIPS"] == pytest.approx(400)
    assert [x["capacity"] for x in results["HOTSPOTS"].getFeatures()] == [20]
    assert "reprojected" in results["log"]
    assert "residential 5000." in results["log"]


def test_rerouting_is_mapped(run):
    results = run(ROUTING="reroute", LINKS="TEMPORARY_OUTPUT", FIXED_HOTSPOTS="TEMPORARY_OUTPUT")
    assert results["GAP"] <= 0.1
    assert results["FIXED_STUCK"] == pytest.approx(10)
    drawn = rule_counts(results["FIXED_HOTSPOTS"])
    for word, key in (("Avoidable", "AVOIDABLE_COUNT"), ("Persists", "PERSISTING_COUNT")):
        assert sum(n for label, n in drawn.items() if label.startswith(word)) == results[key]
    links = rule_counts(results["LINKS"])
    assert all(sum(n for x, n in links.items() if x.startswith(word)) for word in ("More", "Less"))


def test_the_style_tells_firm_from_fragile(run):
    results = run(RUNS=8, STUCK=30)
    drawn = rule_counts(results["HOTSPOTS"])
    assert sum(drawn.values()) == results["HOTSPOT_COUNT"]
    firm = sum(n for label, n in drawn.items() if label.startswith("Firm"))
    assert 0 < firm == results["FIRM_COUNT"] < results["HOTSPOT_COUNT"]


@pytest.mark.parametrize(
    ("output", "saved"), [("a.gpkg", "a.gpkg"), ("a.shp", "a.shp.settings.json")]
)
def test_a_result_is_made_again_by_the_toolbox_and_the_command(run, zoned, tmp_path, output, saved):
    (tmp_path / "trips.csv").write_text(LONG)
    settings = {"TRIP_TABLE": str(tmp_path / "trips.csv"), "GROWTH": 10, "CAPACITY": 800}
    first = run(
        **zoned, **settings, HOTSPOTS=str(tmp_path / output), REPORT=str(tmp_path / "r.html")
    )
    assert "3,520 trips an hour" in Path(first["REPORT"]).read_text("utf-8")
    assert run(INPUT=zoned["INPUT"], SETTINGS=str(tmp_path / saved))["STUCK"] == first["STUCK"]
    command = [os.environ["MCM_COMMAND"], "hotspots", "--settings", tmp_path / saved, "--json"]
    done = subprocess.run([*command, "-o", tmp_path / "b.gpkg"], capture_output=True, text=True)
    assert json.loads(done.stdout)["stuck"] == pytest.approx(first["STUCK"]), done.stderr
    layer = QgsVectorLayer(f"{tmp_path / 'b.gpkg'}|layername=hotspots")
    assert (
        json.loads(layer.customProperty("congestion_hotspots/settings"))["settings"]["growth"] == 10
    )
