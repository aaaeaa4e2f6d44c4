"""Keys that join two numbers outgrow 32 bits, which is numpy's usual integer on Windows."""

import numpy as np
import pytest

from mcm import Demand, Model, Network, studies

SIZE = 70_000


def long_road():
    junctions = np.arange(SIZE)
    return Network.from_links(junctions[:-1], junctions[1:], np.ones(SIZE - 1), ids=range(SIZE))


@pytest.mark.long
def test_listed_trips_on_a_large_network_are_routed_and_simulated():
    origins = np.arange(SIZE - 3)
    demand = Demand.table(origins, origins + 3, np.full(len(origins), 6.0))
    solution = Model(long_road(), demand=demand, sample=100_000).solve()
    assert solution.summary["stranded_trips"] == 0
    assert solution.summary["running_hours"] == pytest.approx(len(origins) * 6 * 3 / 3600)

    simulated = studies.simulate(solution, steps=100)
    assert simulated.summary["stuck"] == pytest.approx(0, abs=0.5)
    assert simulated.summary["served_error"] < 5
