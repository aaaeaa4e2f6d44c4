"""Streets for access only, against worked answers and a list of every path."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest
from plans import ids_by_place, log, point, save, street

from mcm import Demand, Model, Scenario, read_roads
from mcm.studies import compare

FOR_ACCESS = {"motor_vehicle": "destination"}
WAYS_TO_ROUTE = [
    {},
    {"sample": 10_000},
    {"routing": "reroute"},
    {"junction_model": "turns"},
    {"junction_model": "turns", "routing": "reroute"},
]


def estate(**tags):
    """A cut of 60 s between the ends of a loop of 160 s, with a cul-de-sac off its first third."""
    return [
        street((-100, 0), (0, 0), (0, 500), (600, 500), (600, 0), (700, 0), name="Loop"),
        street((0, 0), (200, 0), (400, 0), (600, 0), name="Cut", **tags),
        street((200, 0), (200, -100)),
        street((400, 0), (400, -100), **tags),
    ]


def one_trip(network, origin, destination, trips=1.0):
    ids = ids_by_place(network)
    return Demand.table([ids[origin]], [ids[destination]], [trips])


def driven_seconds(solution):
    return float(solution.links["flow"] @ solution.links["seconds"])


@pytest.mark.parametrize("options", WAYS_TO_ROUTE)
@pytest.mark.parametrize(
    ("origin", "destination", "seconds"),
    [
        ((-100, 0), (700, 0), 180),
        ((-100, 0), (400, -100), 60),  # Past the cul-de-sac, and not round by the far end.
        ((400, -100), (-100, 0), 60),
        ((200, -100), (700, 0), 60),
    ],
)
def test_trips_start_and_end_there_and_do_not_cut_through(
    build, options, origin, destination, seconds
):
    network = build(estate(**FOR_ACCESS))
    solution = Model(network, demand=one_trip(network, origin, destination), **options).solve()
    assert driven_seconds(solution) == pytest.approx(seconds, rel=1e-4)
    assert solution.summary["running_hours"] == pytest.approx(seconds / 3600, rel=1e-4)
    assert "8 links are for access only" in log(solution)


def test_queues_drive_nobody_through(build):
    on_the_cut = []
    for tags in ({}, FOR_ACCESS):
        loop = [street((0, 0), (300, 10), (600, 0), maxspeed="40"), street((300, 10), (300, 90))]
        network = build(estate(**tags) + loop)
        capacity = dict.fromkeys(network.ids, 9999) | {ids_by_place(network)[300, 10]: 100}
        demand = one_trip(network, (-100, 0), (700, 0), 500)
        links = Model(network, demand=demand, capacity=capacity, routing="reroute").solve().links
        on_the_cut.append(links["flow"][links["name"] == "Cut"].max())
    assert on_the_cut[0] > 350
    assert on_the_cut[1] == 0


@pytest.mark.parametrize("options", WAYS_TO_ROUTE)
def test_a_closure_can_leave_no_other_way(build, options):
    roads = estate(**FOR_ACCESS)
    roads[0] = street((0, 0), (0, 500), (600, 500), (600, 0), name="Loop")
    network = build([*roads, street((-100, 0), (0, 0)), street((600, 0), (700, 0))])
    today = Model(network, demand=one_trip(network, (-100, 0), (700, 0)), **options).solve()
    summary = compare(today, Scenario().close("Loop"), recheck=False).summary
    assert summary["hours_change"] == pytest.approx(-100 / 3600, rel=0.1)


def test_the_street_is_taken_before_a_centroid(tmp_path):
    connectors = [street((0, 0), (300, 10), (600, 0), maxspeed="100")]
    roads = [*estate(**FOR_ACCESS)[1:], street((-100, 0), (0, 0)), street((600, 0), (700, 0))]
    roads += [street((0, 0), (0, 90)), street((0, 90), (200, 0), **FOR_ACCESS)]
    network = read_roads(
        save(tmp_path / "roads.geojson", roads + connectors),
        centroids=save(tmp_path / "zones.geojson", [point(300, 10)]),
    )
    solution = Model(network, demand=one_trip(network, (-100, 0), (700, 0))).solve()
    assert driven_seconds(solution) == pytest.approx(80, rel=1e-4)


def random_town(seed):
    """Three by four crossings. A stub makes each a junction."""
    draw = random.Random(seed)
    grid = nx.grid_2d_graph(3, 4)
    at = {
        (x, y): (300 * x + draw.randrange(90), 300 * y + draw.randrange(90)) for x, y in grid.nodes
    }
    roads = []
    for a, b in grid.edges:
        roads.append(street(at[a], at[b], **(FOR_ACCESS if draw.random() < 0.4 else {})))
    return roads + [street(at[x, y], (at[x, y][0] - 40, at[x, y][1] - 40)) for x, y in at]


def seconds_by_every_path(network):
    """Give each pair the time of the fastest among its paths with the fewest entries."""
    roads = nx.DiGraph()
    links = zip(network.tails, network.heads, network.seconds, network.links.access_only)
    for tail, head, seconds, for_access in links:
        roads.add_edge(tail, head, seconds=seconds, for_access=for_access)
    access = [(a, b) for a, b, for_access in roads.edges(data="for_access") if for_access]
    contacts = set(itertools.chain(*access))
    open_parts = nx.weakly_connected_components(nx.restricted_view(roads, [], access))
    entrances = {at for part in open_parts if len(part & contacts) > 1 for at in part}

    def cost(path):
        steps = list(zip(path, path[1:]))
        entries = sum(step in access and step[0] in entrances for step in steps)
        return entries, sum(roads.edges[step]["seconds"] for step in steps)

    best = {}
    for origin in roads:
        for path in nx.all_simple_paths(roads, origin, set(roads) - {origin}):
            pair = origin, path[-1]
            best[pair] = min(best.get(pair, (math.inf,)), cost(path))
    seconds = np.zeros((len(roads), len(roads)))
    for pair, (_, time) in best.items():
        seconds[pair] = time
    return seconds


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("decay", [None, 2])
def test_all_pairs_against_every_path(build, seed, decay):
    network = build(random_town(seed))
    seconds = seconds_by_every_path(network)
    weight = np.exp(-seconds / (60 * decay)) if decay else np.ones_like(seconds)
    np.fill_diagonal(weight, 0)
    mean_seconds = ((weight * seconds).sum(axis=1) / weight.sum(axis=1)).mean()
    for options in ({}, {"sample": 10_000}, {"routing": "reroute"}, {"junction_model": "turns"}):
        solution = Model(network, demand=Demand.uniform(decay=decay), **options).solve(trips=1)
        assert driven_seconds(solution) == pytest.approx(mean_seconds, rel=1e-4), options


def test_local_search_says_that_it_cuts_through(build):
    solution = Model(build(estate(**FOR_ACCESS)), routing="local").solve(trips=1)
    assert "Warning: 8 links are for access only, which local search" in log(solution)
