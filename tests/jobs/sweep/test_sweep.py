"""The sweep of demand, against the oracle and by hand."""

from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from oracle import Oracle, weighted_trips

from mcm import Demand, Model, Network, studies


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
