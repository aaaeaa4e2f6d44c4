"""All that a release offered and stored still works. ../shared/released has a folder for each."""

import contextlib
import inspect
import json
import lzma
import re
import shlex
import sqlite3

import numpy as np
import pytest

import mcm as library
from mcm.capacity.movements import Movements
from mcm.cli.main import main
from mcm.network.shapes import Shapes

RELEASES = ["f36e81c"]
RUNS = {
    "plain": "hotspots",
    "paper": "hotspots --capacity 900 --stuck 36.2",
    "weights": "hotspots --demand streets --decay 5 --extra-time 30",
    "reroute": "hotspots --routing reroute --stuck 30 --gap 0.01",
    "closure": "compare --where \"name = 'Советская улица'\"",
    "upgrades": "upgrades --budget 2",
    "sweep": "sweep",
    "spillback": "spillback",
}
# The record does not say which road it closed, so only today's side can be compared.
CLOSURE_FIGURES = ("hours_before", "km_before", "completed_before", "trips")
# Re-routing stops near an equilibrium, and rounding error decides just where.
REROUTE_FIGURES = ("trips", "onset_trips", "fixed_stuck", "junction_count", "link_count")


@pytest.fixture(params=RELEASES)
def release(request, shared):
    return shared / "released" / request.param


@pytest.fixture
def town(shared):
    return shared / "cities" / "zheleznogorsk.osm.pbf"


@pytest.fixture
def released_capacities(monkeypatch):
    """Undo what has been corrected in the roads' capacities, so that any other change shows."""

    def several_ways_in_and_out(self, side):
        return (self._approach_count > 1) & (self._exit_count > 1)

    def no_carriageways(self):
        return np.zeros(len(self.approaches.junction), dtype=bool)

    def no_narrowings(self):
        return np.full(len(self.vertex_start) - 1, -1)

    monkeypatch.setattr(Movements, "cross", several_ways_in_and_out)
    monkeypatch.setattr(Movements, "_is_carriageway", no_carriageways)
    monkeypatch.setattr(Shapes, "narrowings", no_narrowings)


def read_json(path):
    return json.loads(path.read_text("utf-8"))


def unpack(archive, folder):
    path = folder / archive.stem
    path.write_bytes(lzma.decompress(archive.read_bytes()))
    return path


def public_object(dotted_name):
    first, *rest = dotted_name.split(".")
    found = getattr(library if first in library.__all__ else library.studies, first)
    for name in rest:
        found = getattr(found, name)
    return found


def fields_of(geopackage, table):
    with contextlib.closing(sqlite3.connect(geopackage)) as database:
        return [row[1] for row in database.execute(f'PRAGMA table_info("{table}")')]


def assert_same_figures(found, released, keys=None):
    assert set(released) <= set(found)
    for key in keys or set(released) - {"residual"}:
        assert found[key] == pytest.approx(released[key], rel=1e-6), key


def test_every_public_name_keeps_its_parameters(release):
    surface = read_json(release / "surface.json")
    for name, parameters in surface.items():
        inherited = name.endswith(".add_note")  # From Python 3.11 on.
        if name.startswith("mcm ") or inherited:
            continue
        found = public_object(name)
        for parameter in parameters:
            keyword, _, position = parameter.partition("@")
            present = inspect.signature(found).parameters
            assert keyword in present, name
            if position:
                assert list(present).index(keyword) == int(position), (name, keyword)


def test_every_command_keeps_its_flags(release, capsys):
    surface = read_json(release / "surface.json")
    commands = {name: flags for name, flags in surface.items() if name.startswith("mcm ")}
    assert commands
    for name, flags in commands.items():
        with pytest.raises(SystemExit):
            main([name.removeprefix("mcm "), "--help"])
        offered = re.findall(r"--[a-z-]+", capsys.readouterr().out)
        assert set(flags) <= set(offered), name


def test_the_model_and_the_network_keep_their_modules():
    from mcm.model import Model
    from mcm.network import Network

    assert (Model, Network) == (library.Model, library.Network)


@pytest.mark.parametrize("run", RUNS)
@pytest.mark.slow
@pytest.mark.usefixtures("released_capacities")
def test_each_run_keeps_its_figures_and_fields(release, town, mcm, run):
    released = read_json(release / "results.json")[run]
    command, *flags = shlex.split(RUNS[run])
    found = json.loads(mcm(command, town, "-o", "out.gpkg", "--json", *flags).out)
    keys = {"closure": CLOSURE_FIGURES, "reroute": REROUTE_FIGURES}.get(run)
    assert_same_figures(found, released["figures"], keys)
    if run == "reroute":
        assert found["extra_time"] == pytest.approx(released["figures"]["extra_time"], abs=0.5)
    for table, fields in released["fields"].items():
        assert set(fields) <= set(fields_of("out.gpkg", table)), table


@pytest.mark.usefixtures("released_capacities")
def test_saved_settings_give_the_same_result(release, town, mcm):
    printed = mcm(
        "hotspots", town, "--settings", release / "settings.json", "-o", "r.csv", "--json"
    )
    released = read_json(release / "results.json")["weights"]["figures"]
    assert_same_figures(json.loads(printed.out), released)


def test_the_settings_inside_a_result_give_it_again(release, town, mcm, tmp_path):
    result = unpack(release / "paper.gpkg.xz", tmp_path)
    printed = mcm("hotspots", town, "--settings", result, "-o", "r.csv", "--json")
    released = read_json(release / "results.json")["paper"]["figures"]
    assert_same_figures(json.loads(printed.out), released)


@pytest.mark.slow
@pytest.mark.usefixtures("released_capacities")
def test_a_fitted_demand_gives_the_same_result(release, shared, mcm, tmp_path):
    roads = shared / "counts" / "toronto_roads.gpkg"
    demand = unpack(release / "fitted.json.xz", tmp_path)
    printed = mcm("hotspots", roads, "--fitted-demand", demand, "-o", "r.csv", "--json")
    assert_same_figures(json.loads(printed.out), read_json(release / "fitted_figures.json"))


@pytest.mark.long
def test_a_fitted_demand_keeps_its_trips_and_routes_among_lane_drops(release, shared, tmp_path):
    network = library.read_roads(shared / "counts" / "toronto_roads.gpkg")
    demand = library.Demand.fitted(unpack(release / "fitted.json.xz", tmp_path))
    solution = library.Model(network, demand=demand).solve()
    notes = " ".join(map(str, solution.notes))
    assert "narrow on the way" in notes
    assert "The roads differ" not in notes
    keys = ("trips", "running_hours", "junction_count", "link_count")
    assert_same_figures(solution.summary, read_json(release / "fitted_figures.json"), keys)
