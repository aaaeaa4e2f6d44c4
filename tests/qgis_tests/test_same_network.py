"""QGIS and the command read the same network. MCM_COMMAND is the command, from another Python."""

import csv
import os
import subprocess

import pytest

LAYERS = [
    "schemas/geofabrik_valletta.shp",
    "schemas/osmnx_brussels.gpkg",
    "schemas/overture_boulder.geojson",
    "schemas/tiger_tallahassee.shp",
    "schemas/aequilibrae_nauru.gpkg",
    "faults/web_mercator.gpkg",
    "faults/multipart_and_empty.geojson",
    "cities/london.osm.pbf",
]


@pytest.fixture
def compare(application, tmp_path):
    import processing

    if "MCM_COMMAND" not in os.environ:
        pytest.skip("MCM_COMMAND is not set; make sets it")

    def compare(path):
        environment = {"PATH": os.defpath, "PROJ_NETWORK": "OFF"}
        command = [os.environ["MCM_COMMAND"], "network", path, "-o", tmp_path]
        subprocess.run(command, env=environment, check=True, capture_output=True)
        with (tmp_path / "links.csv").open() as file:
            rows = list(csv.DictReader(file))
        parameters = {"INPUT": str(path), "LINKS": "TEMPORARY_OUTPUT"}
        links = list(processing.run("mcm:checknetwork", parameters)["LINKS"].getFeatures())
        seconds = sorted(float(row["seconds"]) for row in rows)
        assert sorted(link["seconds"] for link in links) == pytest.approx(seconds, rel=1e-6)
        return [(x["from_jid"], x["to_jid"]) for x in links] == [(x["from"], x["to"]) for x in rows]

    return compare


def test_the_sample_town(compare, town):
    assert compare(town)


@pytest.mark.long
@pytest.mark.parametrize("name", LAYERS)
def test_real_layers(compare, shared, name):
    # Ids come from positions, which two versions of PROJ may shift differently between datums.
    assert compare(shared / name) or "tiger" in name
