"""Reference layers from outside the project. These tests are skipped where they are absent."""

import csv
import json

import pytest

from mcm import read_roads
from mcm.cli.main import main


def has_expected_links(path, expected):
    with path.open() as file:
        links = list(csv.DictReader(file))
    return (
        len({link["from"] for link in links}) == expected["junctions"]
        and len(links) == expected["links"]
        and sum(float(link["seconds"]) for link in links)
        == pytest.approx(expected["total_seconds"], rel=0.005)
    )


def test_every_fault_case(shared, tmp_path, capsys):
    wrong = {}
    for name, expected in json.loads((shared / "faults" / "expected.json").read_text()).items():
        output = tmp_path / name
        status = main(["network", str(shared / "faults" / name), "-o", str(output)])
        log = capsys.readouterr().err.lower()
        if "links" in expected and status == 0:
            right = has_expected_links(output / "links.csv", expected)
        else:
            right = status == (2 if "refused" in expected else 0)
            right &= any(word in log for word in expected.get("mentions_any", []))
            right &= output.exists() == ("warns" in expected)
        if not right:
            wrong[name] = log
    assert wrong == {}


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("geofabrik_valletta.shp", "as Geofabrik data"),
        ("osmnx_brussels.gpkg", "as OSMnx data"),
        ("overture_boulder.geojson", "as Overture data"),
        ("os_open_roads_edinburgh.gpkg", "as OS Open Roads data"),
        ("tiger_tallahassee.shp", "as TIGER data"),
        ("aequilibrae_nauru.gpkg", "as AequilibraE data"),
        ("centerlines_cambridge.gpkg", "name it in --direction-field"),
    ],
)
@pytest.mark.slow
def test_every_schema_runs_with_no_options(shared, tmp_path, capsys, name, words):
    assert main(["hotspots", str(shared / "schemas" / name), "-o", str(tmp_path / "o.csv")]) == 0
    assert words in capsys.readouterr().err


@pytest.mark.long
@pytest.mark.parametrize(
    ("city", "junctions", "links"),  # OSMnx's counts.
    [
        ("zheleznogorsk", 761, 1844),
        ("heidelberg", 5170, 12282),
        ("milan", 7002, 14169),
        ("porto_alegre", 7618, 18179),
        ("columbus", 13437, 37483),
        ("malta", 14234, 35844),
    ],
)
def test_counts_are_near_osmnxs(shared, city, junctions, links):
    network = read_roads(shared / "cities" / f"{city}.osm.pbf")
    assert [len(network.ids), len(network.tails)] == pytest.approx([junctions, links], rel=0.05)
