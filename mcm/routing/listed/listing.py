"""Turn a demand into a list of pairs for each kind of driver."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...base.arrays import sum_by
from ..cells import make_cells
from ..graph import Graph
from ..ticks import TickGraph
from ..trips import TripList, Trips
from .decaying import DecayingTrips
from .finder import CancelCheck
from .layout import Layout
from .pairs import Part
from .sampling import is_listed_whole, list_pairs


def list_trips(
    trips: Trips, graphs: Sequence[Graph], layout: Layout, count: int, check: CancelCheck
) -> Trips:
    """Turn blocks and tables into lists of about `count` pairs, among the kinds of driver."""
    parts: list[Part] = [*trips.blocks, *trips.tables]
    graphs = [layout.sorted(graph) for graph in graphs]
    node_place = make_cells(TickGraph.of(graphs[0]), check).positions()
    line = np.argsort(node_place[graphs[0].start], kind="stable")
    place = np.argsort(line)

    count_each = max(count // len(graphs), 1)
    sampled = not is_listed_whole(parts, count_each)
    lists = []
    for kind, graph in enumerate(graphs):
        check()
        decaying = DecayingTrips(graph, line, layout.search, check)
        shift = (kind + 0.5) / len(graphs)
        pairs = list_pairs(parts, place, decaying, count_each, shift, check).tocoo()
        share = pairs.data / len(graphs)
        if pairs.nnz:
            lists.append(TripList(kind, line[pairs.row], line[pairs.col], share, sampled))

    wanted = trips.wanted
    listed_trips = np.zeros(len(wanted))
    for one in lists:
        listed_trips += sum_by(one.origin, one.trips, len(wanted))
    if not wanted.any():  # A fitted demand's trips are known only now.
        wanted = listed_trips
    elif sampled and trips.decays and not trips.lists:
        # A sample only estimates the sum of an origin's decayed weights, and here that is known.
        lists = [
            replace(one, trips=one.trips * wanted[one.origin] / listed_trips[one.origin])
            for one in lists
        ]
    return Trips((), wanted, trips.notes, trips.unplaced, lists=(*trips.lists, *lists))
