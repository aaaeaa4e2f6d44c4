"""How sure each hotspot is."""

import numpy as np
import pytest
from scipy.stats import norm

from mcm import Demand, Model, Network


def model():
    network = Network.from_links("ACE", "BDF", [60] * 3)
    demand = Demand.table("ACE", "BDF", [2000, 1100, 400])
    return Model(network, demand=demand, capacity=[1e6, 1000] * 3)


@pytest.mark.slow
def test_the_shares_and_ranges_are_those_of_the_distribution():
    junctions = model().solve(runs=400).junctions
    # Inflow ÷ capacity is a product of three log-normal factors, one of which divides.
    sigma = np.sqrt(np.log(1.01))
    expected = 100 * norm.cdf((np.log([2, 1.1, 0.4]) - sigma**2 / 2) / (np.sqrt(3) * sigma))
    assert junctions["hot_pct"][1::2] == pytest.approx(expected, abs=6)
    spread = norm.ppf(0.9) * np.hypot(2000 * np.sqrt(2) * 0.1, 100)
    assert junctions["dq_low"][1] == pytest.approx(1000 - spread, rel=0.1)
    assert junctions["dq_high"][1] == pytest.approx(1000 + spread, rel=0.1)


def test_the_seed_decides_and_the_main_result_is_untouched():
    plain, one, again, other = (
        model().solve(**options)
        for options in ({}, {"runs": 20}, {"runs": 20}, {"runs": 20, "seed": 1})
    )
    assert one.hotspots["dq"].tolist() == plain.hotspots["dq"].tolist()
    assert one.hotspots["dq_high"].tolist() == again.hotspots["dq_high"].tolist()
    assert one.hotspots["dq_high"].tolist() != other.hotspots["dq_high"].tolist()
    assert "hot_pct" not in plain.hotspots
