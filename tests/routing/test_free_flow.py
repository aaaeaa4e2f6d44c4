"""Loads with no queue, against networkx and by hand."""

import networkx as nx
import numpy as np
import pytest
from networks import street_grid

from mcm import Demand, Model, Network


@pytest.mark.parametrize("longest", [1, 4, 500])
@pytest.mark.slow
def test_free_flow_is_betweenness(longest):
    graph = street_grid(22, longest, seed=longest)
    size = len(graph)
    solution = Model(Network.from_networkx(graph), capacity=1e9).solve(trips=size * (size - 1))
    between = nx.betweenness_centrality(graph, weight="seconds", normalized=False)
    ends = [len(nx.descendants(graph, node)) + len(nx.ancestors(graph, node)) for node in graph]
    expected = np.array([between[node] for node in graph]) + ends
    np.testing.assert_allclose(solution.junctions["inflow"], expected, rtol=1e-11)
    on_links = nx.edge_betweenness_centrality(graph, weight="seconds", normalized=False)
    np.testing.assert_allclose(
        solution.links["flow"], [on_links[e] for e in graph.edges], rtol=1e-11
    )
    assert solution.summary["onset_trips"] == pytest.approx(
        1e9 * size * (size - 1) / expected.max()
    )


def test_one_overwhelming_destination_loses_no_precision():
    road = Network.from_networkx(nx.path_graph(3), weight=None)
    demand = Demand.weighted([100, 0, 100], [1e15, 1, 3])
    flow = Model(road, demand=demand).solve().links["flow"]
    assert flow == pytest.approx([100, 100, 75, 100], abs=1e-9)


def test_times_in_hours_keep_their_differences():
    network = Network.from_links("AAB", "BCC", np.array([10, 20.01, 10]) / 3600)
    flow = Model(network, demand=Demand.table("A", "C", [100])).solve().links["flow"]
    assert flow.tolist() == [100, 0, 100]
