"""A sample of trips against the exact loading, for each form of demand."""

import numpy as np
import pytest
from networks import network_of, street_grid
from plans import box, grid, log, save

from mcm import Demand, Model, Network, read_roads
from mcm.base.progress import Progress
from mcm.routing.listed import sampling
from mcm.routing.trips import TripList

SIDE = 24
SIZE = SIDE**2
SAMPLE = 20_000  # Of 330,000 pairs.
NO_QUEUES = 1e11


@pytest.fixture(scope="module")
def links():
    streets = street_grid(SIDE, 60_000, 0)
    return [(a, b, 10 + time / 1000) for a, b, time in streets.edges(data="seconds")]


def demand_of(form):
    rng = np.random.default_rng(0)
    generation, attraction = rng.lognormal(0, 1, (2, SIZE))
    if form == "table":
        origin, destination = rng.integers(SIZE, size=(2, 150_000))
        return Demand.table(origin, destination, rng.lognormal(0, 1.5, len(origin)))
    if form == "one centre":
        attraction[100] = 3 * attraction.sum()
    decay = {"long decay": 10, "short decay": 0.5}.get(form)
    return Demand.weighted(generation, attraction, decay=decay)


def busiest_error(sampled, exact):
    busiest = np.argsort(-exact.junctions["inflow"])[:50]
    ratio = sampled.junctions["inflow"][busiest] / exact.junctions["inflow"][busiest]
    return np.sqrt(np.mean((ratio - 1) ** 2))


@pytest.mark.parametrize("form", ["weights", "one centre", "table", "long decay", "short decay"])
def test_a_sample_is_near_the_exact_loading(links, form):
    options = {"demand": demand_of(form), "capacity": NO_QUEUES}
    exact = Model(network_of(SIZE, links), **options).solve()
    sampled = Model(network_of(SIZE, links), sample=SAMPLE, **options).solve()
    assert "Trips were sampled" in log(sampled)
    assert "sampled" not in log(exact)
    assert busiest_error(sampled, exact) < 0.015
    assert sampled.summary["trips"] == pytest.approx(exact.summary["trips"])
    assert sampled.summary["running_hours"] == pytest.approx(
        exact.summary["running_hours"], rel=0.005
    )
    assert sampled.junctions["generated"] == pytest.approx(exact.junctions["generated"], rel=0.1)


def test_near_pairs_are_exact_if_the_decay_is_very_short(links):
    options = {"demand": Demand.weighted(1, decay=0.1), "capacity": NO_QUEUES}
    exact = Model(network_of(SIZE, links), **options).solve()
    sampled = Model(network_of(SIZE, links), sample=SAMPLE, **options).solve()
    assert sampled.links["flow"] == pytest.approx(exact.links["flow"], abs=0.03)


@pytest.mark.parametrize("sample", [1000, 100_000])
def test_zones_that_overlap_or_have_one_junction(tmp_path, monkeypatch, sample):
    if sample == 1000:  # Draw by zones, as for a table that is too large to spell out.
        monkeypatch.setattr(sampling, "_SPELLED_UP_TO", 0)
    network = read_roads(save(tmp_path / "roads.geojson", grid(6)))
    zones = [
        box(-150, -50, 450, 1350, zone="west"),
        box(350, -50, 1350, 1350, zone="east"),
        box(190, 190, 210, 210, zone="mill"),
    ]
    (tmp_path / "trips.csv").write_text(
        "zone,west,east,mill\nwest,500,300,400\neast,100,200,50\nmill,30,20,999\n"
    )
    demand = Demand.zones(save(tmp_path / "zones.geojson", zones), tmp_path / "trips.csv")
    exact = Model(network, demand=demand, capacity=NO_QUEUES).solve()
    listed = Model(network, demand=demand, capacity=NO_QUEUES, sample=sample).solve()
    assert listed.junctions["generated"] == pytest.approx(exact.junctions["generated"])
    precision = 0.02 if sample == 1000 else 1e-9
    assert listed.summary["running_hours"] == pytest.approx(
        exact.summary["running_hours"], rel=precision
    )


def test_a_part_of_a_sample_keeps_its_trips_and_its_heavy_pairs():
    trips = np.ones(4000)
    trips[7] = 500
    pairs = np.arange(4000)
    parts = [TripList(0, pairs, pairs + 1, trips, True).thinned(0.25, shift) for shift in (0, 0.5)]
    for part in parts:
        assert len(part.trips) < 1000
        assert part.trips.sum() == pytest.approx(4499, abs=5)
        assert part.trips[part.origin == 7] == [500]
    assert np.intersect1d(parts[0].origin, parts[1].origin).tolist() == [7]


def test_a_sample_of_a_solved_decay_keeps_every_origins_trips(links, monkeypatch):
    monkeypatch.setattr("mcm.model.case.USUAL_SAMPLE", SAMPLE)
    exact = Model(network_of(SIZE, links), demand=demand_of("long decay")).solve().solved
    listed = exact.assignment.listed(Progress(None))
    assert listed.case.is_sampled
    assert listed.routes.free_flow.starting == pytest.approx(exact.flows.starting)


def test_a_small_table_is_listed_whole(links):
    demand = Demand.table([0, 5, 300], [500, 400, 7], [3000, 2000, 1000])
    solution = Model(network_of(SIZE, links), demand=demand, routing="reroute").solve()
    assert solution.summary["rounds"] > 0
    assert "sampled" not in log(solution)


def test_the_order_of_the_links_changes_nothing(links):
    def flows(links):
        network = Network.from_links(*zip(*links))
        solution = Model(network, routing="reroute", sample=SAMPLE).solve(stuck=15)
        return dict(zip(network.ids, solution.junctions["inflow"]))

    shuffled = [links[place] for place in np.random.default_rng(0).permutation(len(links))]
    assert flows(shuffled) == pytest.approx(flows(links), rel=1e-6)


def test_an_even_grid_states_the_error_of_its_sample():
    network = Network.from_networkx(street_grid(SIDE, 1, 0), weight="seconds")
    exact = Model(network).solve(onset_multiple=0.5)
    sampled = Model(network, sample=SAMPLE).solve(trips=exact.summary["trips"])
    stated = float(log(sampled).partition("off by about ")[2].partition("%")[0])
    assert 0.5 < 100 * busiest_error(sampled, exact) / stated < 1.3


def test_a_sample_with_a_decay_strands_only_those_who_can_reach_nothing():
    rng = np.random.default_rng(0)
    streets = list(street_grid(15, 60, rng).edges(data="seconds"))
    links = [(a, b, time) for a, b, time in streets if a < b or rng.random() < 0.3]
    dead_end_count = 225 - len({a for a, _, _ in links})
    model = Model(network_of(225, links), demand=Demand.uniform(decay=2), sample=1000)
    assert model.solve(trips=225).summary["stranded_trips"] == pytest.approx(dead_end_count)
