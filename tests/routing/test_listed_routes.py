"""Routes by hub labels, or by plain searches: against Dijkstra's, and against every tied path."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from networks import KINDS, network_of, random_demand, random_links, seeds, street_grid
from oracle import Oracle, fastest_paths

from mcm import Demand, InputError, Model, Network
from mcm.model.graphs import junction_graph
from mcm.routing import plan
from mcm.routing.listed import finder
from mcm.routing.listed.finder import LabelSearch, search_maker
from mcm.routing.listed.searches import PlainSearch


def never():
    pass


def graph_of(size, links):
    network = network_of(size, links)
    return junction_graph(network, network.seconds)


def seeded_links(kind, rng):
    """Give a few hundred nodes, so that they are dissected. None has coordinates."""
    streets = street_grid(16, 60, rng)
    links = list(streets.edges(data="seconds"))
    if kind == "one-way":
        links = [(a, b, time) for a, b, time in links if a < b or rng.random() < 0.4]
    if kind == "disconnected":
        links = [(a, b, time) for a, b, time in links if (a < 100) == (b < 100)]
    if kind == "long trips":  # Of months.
        links = [(a, b, 1e5 * time + 0.001) for a, b, time in links]
    if kind == "chain":
        links = [(a, a + 1, int(rng.integers(1, 9))) for a in range(255)]
    if kind == "loops and repeats":
        links += [(a, a, 1) for a in range(50)] + [(a, b, 30) for a, b, _ in links[::2]]
    if kind == "no narrow cuts":
        links += [(a, b, 20) for a, b in rng.integers(256, size=(2500, 2)).tolist()]
    return 256, links


def edges_of(paths):
    spelled = paths.routes.spelled_out(paths.runs)
    return [tuple(edges) for edges in np.split(spelled.items, spelled.starts[1:-1])][: len(paths)]


@pytest.mark.parametrize("seed", seeds(range(4), quick=1))
@pytest.mark.parametrize(
    "kind",
    ["one-way", "disconnected", "long trips", "chain", "loops and repeats", "no narrow cuts"],
)
def test_routes_take_as_long_as_dijkstras(kind, seed):
    rng = np.random.default_rng(seed)
    size, links = seeded_links(kind, rng)
    graph = graph_of(size, links)
    start = rng.integers(size, size=600) % 30 * 8
    end = (start + rng.integers(1, size, 600)) % size
    search = search_maker(graph, None, never)(start, end)
    assert isinstance(search, PlainSearch if kind == "no narrow cuts" else LabelSearch)

    for costs in (graph.seconds, graph.seconds * rng.lognormal(0, 2, len(links))):
        peer = nx.MultiDiGraph()
        peer.add_nodes_from(range(size))
        peer.add_weighted_edges_from(zip(graph.tail, graph.head, costs))
        times = {a: nx.single_source_dijkstra_path_length(peer, a) for a in set(start)}
        expected = np.array([times[a].get(b, np.inf) for a, b in zip(start, end)])
        bar = np.where(rng.random(600) < 0.7, np.inf, 0)
        found = search.cheaper_than(costs, bar, never)
        assert found.least == pytest.approx(expected, rel=1e-12)
        assert sorted(found.pair) == np.flatnonzero(expected < bar).tolist()
        for pair, edges in zip(found.pair, map(list, edges_of(found.paths))):
            assert [*graph.tail[edges], end[pair]] == [start[pair], *graph.head[edges]]
            assert costs[edges].sum() == pytest.approx(expected[pair], rel=1e-12)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", seeds(range(5), quick=2))
def test_each_tied_route_is_found_once(kind, seed):
    size, links = random_links(kind, np.random.default_rng(seed))
    graph = graph_of(size, links)
    expected = fastest_paths(size, links)
    start, end = np.array(list(expected)).T
    found = search_maker(graph, None, never)(start, end).with_ties(graph.seconds, 10**7, never)
    assert not found.drawn
    assert sorted(edges_of(found.paths)) == sorted(p for paths in expected.values() for p in paths)


def test_a_draw_among_too_many_tied_routes_favours_none():
    graph = graph_of(64, list(street_grid(8, 1, 0).edges(data="seconds")))
    corners = np.zeros(20_000, dtype=int), np.full(20_000, 3 * 8 + 3)
    found = search_maker(graph, None, never)(*corners).with_ties(graph.seconds, 1, never)
    counts = Counter(edges_of(found.paths))
    assert found.drawn
    assert len(counts) == 20  # Three steps each way, in any order.
    assert list(counts.values()) == pytest.approx([1000] * 20, abs=4 * 1000**0.5)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("form", ["uniform", "weighted", "table", "decay"])
def test_a_whole_list_gives_the_papers_fixed_point(kind, form):
    rng = np.random.default_rng(5)
    size, links = random_links(kind, rng)
    demand, trips = random_demand(form, size, links, rng)
    capacity = rng.uniform(500, 1500, size)
    model = Model(network_of(size, links), demand=demand, capacity=capacity, sample=100_000)
    solution = model.solve(onset_multiple=2)
    assert solution.solved.case.is_listed
    oracle = Oracle(size, links, trips)
    inflow, flow = Oracle(
        size, links, trips * solution.junctions["generated"].sum() / oracle.routed
    ).solve(capacity)
    assert solution.junctions["inflow"] == pytest.approx(inflow, rel=1e-6, abs=1e-6)
    assert solution.links["flow"] == pytest.approx(flow, rel=1e-6, abs=1e-6)


def test_trips_may_start_and_end_at_nodes_of_their_own():
    from mcm.base.progress import Progress
    from mcm.routing.graph import Graph
    from mcm.routing.router import Router
    from mcm.routing.trips import weighted_trips

    # Junction 0 starts at node 2, and junction 1 ends at node 4, by way of node 3.
    tail, head, queue = np.array([2, 3, 2]), np.array([3, 4, 4]), np.array([2, 1, 1])
    graph = Graph(
        size=7,
        tail=tail,
        head=head,
        seconds=np.array([1.0, 1.0, 5.0]),
        link=np.arange(3),
        queue=queue,
        final=np.zeros(3, dtype=bool),
        enters=np.zeros(3, dtype=bool),
        start=np.array([2, 0, 5]),
        end=np.array([1, 4, 6]),
        rank=np.arange(7)[::-1],
    )
    router = Router([graph], 1000, None)
    trips = router.listed(
        weighted_trips(np.array([60.0, 0, 0]), np.array([0, 1.0, 0])), Progress(None)
    )
    flows = router.route(trips, Progress(None)).load(np.array([0.5, 1, 0.1]), lambda _: None)
    assert flows.links == pytest.approx([30, 3, 0])
    assert flows.inflow == pytest.approx([60, 3, 30])


def test_no_driver_avoids_a_queue_through_a_centroid():
    # A to D by B, which queues, or by the centroid C, which would be quicker.
    network = Network.from_links("ABAC", "BDCD", [60, 60, 1, 1], ids="ABCD")
    network = replace(network, junctions=replace(network.junctions, centroid=np.arange(4) == 2))
    demand = Demand.table("AA", "DC", [5000, 7])
    model = Model(network, demand=demand, capacity=[1e6, 900, 1e6, 1e6], routing="reroute")
    assert model.solve().links["flow"] == pytest.approx([5000, 900, 7, 0])


def test_without_room_for_labels_workers_search_or_the_run_is_refused(monkeypatch):
    network = Network.from_networkx(street_grid(9, 6000, 1), weight="seconds")
    options = {"routing": "reroute", "gap": 1e-4}
    with_labels = Model(network, **options).solve(stuck=20)

    monkeypatch.setattr(finder, "_BYTES_PER_LABEL", 1e15)
    with pytest.raises(InputError, match="MB more memory"):
        Model(network, **options).solve(stuck=20)
    with ThreadPoolExecutor(2) as pool:
        by_workers = Model(network, executor=pool, **options).solve(stuck=20)
    assert by_workers.solved.hours == pytest.approx(with_labels.solved.hours, rel=1e-4)


def test_a_sample_that_would_not_fit_is_refused(monkeypatch):
    monkeypatch.setattr(plan, "available_bytes", lambda: 1e9)
    network = Network.from_links(range(5000), range(1, 5001), [1] * 5000)
    with pytest.raises(InputError, match="MB more memory"):
        Model(network, sample=5_000_000).solve()
