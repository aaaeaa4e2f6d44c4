"""Results as GMNS and OMX."""

import csv
import json

import h5py
import numpy as np
import pytest
from model_files import SQUARE, save_gmns
from plans import grid, point

from mcm import Demand, Model, read_roads, studies


def omx_of(path):
    with h5py.File(path) as file:
        assert file.attrs["OMX_VERSION"] == b"0.2"
        assert file["data/trips"].chunks
        return file["lookup/zone"][:].tolist(), file["data/trips"][:]


def test_a_model_goes_out_as_it_came_in(mcm, tmp_path):
    (tmp_path / "new").mkdir()
    flags = ["--trip-table", "demand.csv", "--growth", 50, "-o", "out.gpkg"]
    mcm("export", save_gmns(tmp_path), *flags, "--gmns", "new/link.csv", "--omx", "new/od.omx")
    zones, trips = omx_of(tmp_path / "new/od.omx")
    assert zones == [1, 2, 3]
    assert trips == pytest.approx(1.5 * SQUARE)
    with (tmp_path / "new/link.csv").open() as file:
        links = {(row["from_node_id"], row["to_node_id"]): row for row in csv.DictReader(file)}
    assert float(links["12", "2"]["flow"]) == pytest.approx(1.5 * 700)
    assert (links["12", "2"]["lanes"], float(links["12", "2"]["capacity"])) == ("2", 1000)


@pytest.mark.parametrize("table", ["town_demand.csv", "od.omx"])
@pytest.mark.parametrize("demand", [[], ["--decay", 1]])
def test_an_export_gives_the_same_hotspots_again(mcm, file, table, demand):
    flags = ["--capacity", 300, "-o", "out.gpkg", "--json"]
    first = [file("roads", grid()), "--trips", 2000, *demand, *flags]
    before = json.loads(mcm("hotspots", *first).out)
    mcm("export", *first, "--gmns", "town.csv", "--omx", "od.omx", "-o", "zones.gpkg")
    after = json.loads(mcm("hotspots", "town.csv", "--trip-table", table, *flags).out)
    assert before["stuck"] > 0
    for key in ("trips", "stuck", "running_hours", "hotspot_count"):
        assert after[key] == pytest.approx(before[key], rel=1e-3)


def test_trips_are_added_up_by_any_zones(file, tmp_path):
    network = read_roads(file("roads", grid()))
    solution = Model(network, demand=Demand.uniform()).solve(trips=1000)
    zones = file("zones", [point(-10, 200, name="west"), point(310, 200, name="east")])
    findings = studies.export(solution, omx=tmp_path / "od.omx", zones=zones, zone_field="name")
    assert findings.tables["zone_points"]["zone_id"].tolist() == ["west", "east"]
    size = len(network.ids)
    west = int((network.shapes.degrees[:, 0] < 150 / 111_320).sum())
    sizes = np.array([west, size - west])
    pairs = np.outer(sizes, sizes) - np.diag(sizes)
    assert omx_of(tmp_path / "od.omx")[1] == pytest.approx(1000 * pairs / (size * (size - 1)))


@pytest.mark.parametrize("flags", [["--gmns", "link.csv"], ["--gmns", "a.csv", "-o", "a_node.csv"]])
def test_an_export_replaces_no_input_and_no_other_output(mcm, tmp_path, flags):
    links = save_gmns(tmp_path)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    mcm("export", links, "-o", "out.gpkg", *flags, status=2)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
