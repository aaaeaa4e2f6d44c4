"""The fit's sample of pairs, against the exact routes of all pairs."""

import numpy as np
import pytest
from plans import grid, street

from mcm import read_roads
from mcm.base.progress import Progress
from mcm.demand.fitted import TripLayer, layer_trips
from mcm.jobs.fit.route_finder import RouteFinder
from mcm.jobs.fit.sample import PairSample
from mcm.model.graphs import junction_graph
from mcm.routing.router import Router

KINDS = 6


def never():
    pass


def sampled_and_exact(network, *, cost_spread, local_seconds=90):
    """Draw from even weights. Then load other weights, with other decays and at other costs."""
    rng = np.random.default_rng(0)
    even = np.ones(len(network.ids))
    local_forms = [TripLayer(even, even, k / local_seconds) for k in (1, 4)]
    drawn_from = [local_forms, [TripLayer(even, even, 0.0)]]
    sample = PairSample(
        drawn_from, KINDS, RouteFinder(network, None, never), network.seconds, never
    )

    factors = rng.lognormal(0, cost_spread, len(network.seconds))
    graph = junction_graph(network, network.seconds * factors)
    kinds = [sample.route(kind, network.seconds * factors, never) for kind in range(KINDS)]
    for number, decay in enumerate((0.75 / local_seconds, 1 / 1500)):
        layer = TripLayer(*rng.lognormal(0, 0.3, (2, len(even))), decay)
        sampled = np.mean([kind[number].loading(layer) for kind in kinds], axis=0)
        exact = Router([graph], 0, None).route(layer_trips([layer]), Progress(None)).free_flow
        link_count = len(exact.links)
        yield (
            np.append(sampled[:link_count], sampled[link_count:].sum()),
            np.append(exact.links, exact.starting.sum()),
        )


def even_grid():
    at = range(0, 500, 100)
    rows = [street(*((x, y) for x in at)) for y in at]
    return rows + [street(*((x, y) for y in at)) for x in at]


@pytest.mark.parametrize(("roads", "cost_spread"), [(grid(6), 0.3), (even_grid(), 0)])
def test_a_small_network_is_loaded_exactly(build, roads, cost_spread):
    for sampled, exact in sampled_and_exact(build(roads), cost_spread=cost_spread):
        assert sampled == pytest.approx(exact, rel=1e-9)


def test_trips_may_be_so_long_that_the_decay_underflows(build):
    for sampled, exact in sampled_and_exact(build(grid(6)), cost_spread=0.01, local_seconds=0.2):
        assert sampled[:-1] == pytest.approx(exact[:-1], abs=1e-9 * exact[:-1].max())


@pytest.mark.slow
def test_a_sample_stands_for_other_weights_decays_and_costs(town):
    for sampled, exact in sampled_and_exact(read_roads(town), cost_spread=0.3):
        assert sampled[-1] == pytest.approx(exact[-1], rel=0.01)
        assert 0 < np.abs(sampled - exact)[:-1].sum() < 0.02 * exact[:-1].sum()
