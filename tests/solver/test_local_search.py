"""Local search, against an oracle that solves each destination's walk on its own."""

import networkx as nx
import numpy as np
import pytest
from oracle import weighted_trips

from mcm import Demand, InputError, Model, Network


def walk_inflow(graph, trips, passing):
    inflow = np.zeros(len(graph))
    for goal in graph:
        onward = np.zeros((len(graph), len(graph)))
        for node in set(graph) - {goal}:
            choices = [goal] if graph.has_edge(node, goal) else list(set(graph[node]) - {node})
            onward[choices, node] = passing[node] / len(choices)
        inflow += np.linalg.solve(np.eye(len(graph)) - onward, trips[:, goal])
    return inflow


def one_way(seed):
    graph = nx.MultiDiGraph(nx.cycle_graph(25, nx.DiGraph))
    graph.add_edges_from(np.random.default_rng(seed).integers(25, size=(40, 2)).tolist())
    return graph


GRAPHS = {
    "tree": lambda seed: nx.barabasi_albert_graph(40, 1, seed=seed),
    "dense": lambda seed: nx.gnp_random_graph(30, 0.4, seed=seed),
    "one-way": one_way,
}


@pytest.mark.parametrize("multiple", [0.5, 1.2, 3, 20])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", GRAPHS)
def test_the_fixed_point_holds_for_the_oracle(kind, seed, multiple):
    graph = GRAPHS[kind](seed)
    generation, attraction, spread = np.random.default_rng(seed).random((3, len(graph)))
    network = Network.from_networkx(graph, weight=None)
    demand = Demand.weighted(generation, attraction)
    model = Model(network, demand=demand, capacity=500 + 900 * spread * seed, routing="local")
    solution = model.solve(onset_multiple=multiple)
    found = solution.junctions
    trips = weighted_trips(found["generated"], attraction)
    expected = walk_inflow(graph, trips, found["served"] / found["inflow"])
    np.testing.assert_allclose(found["inflow"], expected, rtol=1e-7)
    assert (solution.summary["hotspot_count"] > 0) == (multiple > 1)
    if multiple > 1:
        again = model.solve(stuck=solution.summary["stuck"])
        assert again.summary["trips"] == pytest.approx(solution.summary["trips"], rel=1e-5)


@pytest.mark.parametrize(
    ("graph", "words"),
    [(nx.path_graph(2001), "at most 2,000"), (nx.path_graph(3, nx.DiGraph), "reach every other")],
)
def test_what_local_search_cannot_take_is_refused(graph, words):
    with pytest.raises(InputError, match=words):
        Model(Network.from_networkx(graph, weight=None), routing="local").solve()
