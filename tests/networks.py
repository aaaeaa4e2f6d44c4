"""Small random networks and demands, each with its trips as a plain matrix."""

import networkx as nx
import numpy as np
import pytest
from oracle import decay_factors, weighted_trips

from mcm import Demand, Network

KINDS = ["ties", "ring", "parallel", "unreachable", "streets"]
FORK = Network.from_links("ABB", "BCD", [60, 60, 60])


def seeds(numbers, *, quick):
    """Give seeds as parameters of a test. All but the first `quick` of them are marked long."""
    others = [pytest.param(seed, marks=pytest.mark.long) for seed in numbers[quick:]]
    return [*numbers[:quick], *others]


def random_links(kind, rng):
    size = int(rng.integers(5, 26))
    ring = [(i, (i + 1) % size) for i in range(size)]
    extra = [tuple(pair) for pair in rng.integers(size, size=(size, 2)).tolist()]
    pairs = {
        "ties": ring + extra + [(b, a) for a, b in ring + extra],
        "ring": ring + extra[: rng.integers(3)],
        "parallel": ring + extra + ring[::3] + extra[::2],
        "unreachable": extra + ring[::2],
        "streets": ring + extra + [(b, a) for a, b in extra],
    }[kind]
    longest = {"ties": 1, "parallel": 2, "unreachable": 3}.get(kind, 60)
    return size, [(a, b, int(rng.integers(1, longest + 1))) for a, b in pairs]


def network_of(size, links):
    return Network.from_links(*zip(*links), ids=range(size))


def random_weights(size, rng):
    """Give a generation and an attraction, of which some are 0."""
    weights = rng.random((2, size))
    return np.where(rng.random((2, size)) < 0.85, weights, 0)


def random_demand(form, size, links, rng):
    if form == "uniform":
        return Demand.uniform(), weighted_trips(np.ones(size), np.ones(size))
    if form == "decay":
        generation, attraction = random_weights(size, rng)
        minutes = rng.choice([0.1, 0.5, 3])
        trips = weighted_trips(generation, attraction, decay_factors(size, links, minutes))
        return Demand.weighted(generation, attraction, decay=minutes), trips
    if form == "weighted":
        generation, attraction = random_weights(size, rng)
        return Demand.weighted(generation, attraction), weighted_trips(generation, attraction)
    trips = rng.random((size, size))
    travelled = rng.random((size, size)) < rng.choice([0.15, 0.9])
    trips[~travelled] = 0
    trips[links[-1][:2]] = 1  # At least one trip has a route.
    np.fill_diagonal(trips, 0)
    return Demand.table(*np.nonzero(trips), trips[trips > 0]), trips


def street_grid(side, longest, seed):
    rng = np.random.default_rng(seed)
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).to_directed()
    missing_share = 0.15 if longest > 1 else 0  # A whole grid of equal links has the most ties.
    graph.remove_edges_from([edge for edge in graph.edges if rng.random() < missing_share])
    for edge in graph.edges:
        graph.edges[edge]["seconds"] = int(rng.integers(1, longest + 1))
    return graph
