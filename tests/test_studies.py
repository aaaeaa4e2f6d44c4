"""The sweep, the periods, the cordon and the city table."""

import json
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pyogrio
import pytest
from oracle import Oracle, weighted_trips
from plans import degrees, feature, links_of, log, save, street

from mcm import Demand, InputError, Model, Network, read_roads, studies
from mcm.cli.main import main
from mcm.files.tables import TextTable
from mcm.files.times import read_periods


def test_onsets_take_the_queues_upstream_into_account():
    # B saturates at 300 of each trip. C would at 250, and D, behind the queues, never does.
    fork = Network.from_links("ABB", "BCD", [60, 60, 60])
    model = Model(fork, demand=Demand.table("AB", "CD", [200, 200]), capacity=[320, 600, 250, 380])
    found = studies.sweep(model.solve(), ceiling=150)
    onsets = found.tables["junctions"]["onset_pct"]
    assert onsets == pytest.approx([60, 50, 25, np.nan], abs=0.01, nan_ok=True)
    curve = found.tables["curve"]
    assert (curve["trips"][-1], curve["hotspots"][-1]) == (1000, 2)
    assert curve["completed"][-1] == pytest.approx(600)
    assert curve["stuck"][-1] == pytest.approx(40)
    assert "first C at +25.0%" in str(found.notes[-1])
    assert len(ElementTree.fromstring(found.chart).findall("{*}g")) == 4


@pytest.mark.parametrize("seed", range(3))
def test_each_onset_is_bracketed_by_the_oracle(seed):
    graph = nx.connected_watts_strogatz_graph(12, 4, 0.4, seed=seed).to_directed()
    solution = Model(Network.from_networkx(graph, weight=None)).solve(stuck=8)
    onsets = studies.sweep(solution).tables["junctions"]["onset_pct"]
    assert (onsets[solution.junctions["dq"] > 0] < 0).all()
    trips = weighted_trips(solution.junctions["generated"], np.ones(12))
    links = [(*edge, 1) for edge in graph.edges]
    assert np.isfinite(onsets).sum() > 5
    for junction in np.flatnonzero(np.isfinite(onsets)):
        scales = 1 + (onsets[junction] + np.array([-0.15, 0.15])) / 100
        below, above = (Oracle(12, links, trips * x).solve(900)[0][junction] for x in scales)
        assert below < 900 < above


def periods_of(*cells):
    table = TextTable("t.csv", {"time": list(cells)}, list(range(2, 99)), ",", [])
    found = read_periods(table, "time")
    return [(f"{begin:%H:%M}", minutes) for begin, minutes in zip(found.begins, found.minutes)]


@pytest.mark.parametrize(
    "cells",
    [
        ("16:00", "16:30"),
        ("16", "16h30"),
        ("4 PM", "4.30 p.m."),
        ("1630", "1600"),
        ("2026-03-31T16:00:00-05:00", "2026-03-31T16:30:00+01:00"),
        ("0.666667", "0,6875"),
        ("2026-03-31T16:00:00", "2026-03-31 16:30"),
        ("31/03/2026 16:00", "31/03/2026 16:30"),
        ("4-4:30 pm", "16:30 – 16:59"),
    ],
)
def test_times_as_people_write_them(cells):
    assert periods_of(*cells) == [("16:00", 30), ("16:30", 30)]


@pytest.mark.parametrize(
    "cells",
    [
        ("8:75",),
        ("8.25", "8.50"),
        ("9:00-8:00",),
        ("7-10", "8-9"),
        ("8-9", "8:00-8:15"),
        ("8:00", "2026-03-31 9:00"),
        ("soon",),
        ("8.5",),
        ("01/02/2026 8:00", "02/02/2026 8:00"),
    ],
)
def test_an_unclear_time_is_refused(cells):
    with pytest.raises(InputError, match="Row 2"):
        periods_of(*cells)


def test_short_fractions_of_a_day():
    assert periods_of("0.25", "0.375", "0.5") == [("06:00", 180), ("09:00", 180), ("12:00", 180)]


def test_a_daily_profile_by_hand(tmp_path):
    (tmp_path / "p.csv").write_text("Hour;Share\n9;0,75\n7;0\n8;1\n10;0,5\n")
    road = Network.from_links("A", "B", [60])
    solution = Model(road, demand=Demand.table("A", "B", [1600]), capacity={"B": 1e4}).solve()
    tables = studies.periods(solution, tmp_path / "p.csv").tables
    assert tables["profile"]["dq"] == pytest.approx([0, 700, 300, 0])
    assert tables["hotspots"]["begins"].tolist() == ["2000-01-01T08:00:00", "2000-01-01T09:00:00"]
    means = tables["means"]
    assert [means[key][0] for key in ("dq", "peak_dq", "hours")] == pytest.approx([250, 700, 2])
    assert tables["distribution"]["count"].sum() == 2


@pytest.fixture
def cordon(tmp_path):
    """A road from west to east, with two side streets inside the cordon: four junctions."""
    roads = [
        street((-500, 0), (0, 0), name="West Road"),
        street((0, 0), (200, 0), (700, 0), name="East Road"),
        *(street((x, 0), (x, 100)) for x in (0, 200)),
    ]
    ring = [degrees(at) for at in [(-50, -50), (250, -50), (250, 150), (-50, 150), (-50, -50)]]
    area = save(tmp_path / "area.geojson", [feature({"type": "Polygon", "coordinates": [ring]})])
    network = read_roads(save(tmp_path / "roads.geojson", roads))
    at = dict(zip(links_of(network)[1], network.ids))
    solution = Model(network, capacity={**dict.fromkeys(network.ids, 1e5), at[200, 0]: 100}).solve(
        trips=300
    )

    def run(counts, points=None, **options):
        (tmp_path / "counts.csv").write_text(counts)
        if points:
            shapes = [
                feature({"type": "Point", "coordinates": degrees(x)}, n=1, code=k)
                for k, x in points.items()
            ]
            options["gates"] = save(tmp_path / "gates.geojson", shapes)
        return studies.cordon(solution, area, tmp_path / "counts.csv", **options)

    return run


COUNTS = "gate,time,in,out\n{0},8:00,400,0\n{1},8:00,0,40\n{0},8:30,0,0\n{1},8:30,0,0\n"


def test_a_cordon_by_hand(cordon):
    # Half of the 800 an hour that come in pass the narrow junction, and all 80 that go out.
    for found in (
        cordon(COUNTS.format("west road", "East Road")),
        cordon(COUNTS.format("W", "7.0"), {"w": (-480, 20), "7": (690, 0)}),
    ):
        assert found.tables["profile"]["trips"] == pytest.approx([880, 0])
        assert found.tables["hotspots"]["inflow"] == pytest.approx([480])
        assert found.tables["means"]["dq"] == pytest.approx([190])
    # Of the 30 pairs of junctions, 24 start at, end at or pass that one.
    both = cordon(COUNTS.format("West Road", "East Road"), background=True)
    assert both.tables["hotspots"]["inflow"] == pytest.approx([480 + 240, 240])
    shared = cordon("time,in,out\n8,400,0\n")
    assert shared.tables["hotspots"]["inflow"] == pytest.approx([300])


def test_gates_that_do_not_fit_are_named(cordon):
    with pytest.raises(InputError, match="fit the gates of the table equally well"):
        cordon("gate,time,in,out\n1,8,1,1", {"1": (-480, 0), "2": (690, 0)})
    assert "these were ignored: station" in log(cordon("station,time,in,out\nA,8,1,1"))
    with pytest.raises(InputError, match=r"not on the map: north road.\n.*east road, west road"):
        cordon(COUNTS.format("West Road", "North Road"))
    with pytest.raises(InputError, match=r"from any road.*: e \(30\d m\)"):
        cordon(COUNTS.format("w", "e"), {"w": (-480, 0), "e": (690, 300)})
    assert "no counts, and carry nothing: east road" in log(
        cordon("gate,time,in,out\nWest Road,8,1,1")
    )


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


def test_results_as_attributes_of_the_users_graph():
    graph = nx.grid_2d_graph(3, 3)
    result = Model(Network.from_networkx(graph, weight=None)).solve(stuck=1).to_networkx(graph)
    assert [node for node, dq in result.nodes(data="dq") if dq] == [(1, 1)]
    assert graph.nodes[1, 1] == {}
