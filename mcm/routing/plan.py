"""Foresee a run's memory from a few trial searches, and plan its groups or refuse it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..base.memory import MAKE_SMALLER, available_bytes
from ..base.messages import InputError, note
from .graph import Graph, fastest_links
from .threads import thread_count
from .trips import Trips

MOST_JUNCTIONS = 250_000
MOST_JUNCTIONS_WITH_WORKERS = 2_000_000

# The unit of size is a move of the stored routes, with its share of legs and streams.
BYTES_PER_MOVE = 28
THREADED_MOVES = 2_000_000  # Below this, threads cost more than they save.
_WORKING_BYTES_PER_MOVE = 50  # More, while a group is being found or loaded.
_WORKING_BYTES_PER_THREAD = 60e6
_GROUP_MOVES = 8_000_000
_REMOTE_GROUPS = 8
# Routes beyond this are found anew for each loading, so that memory is never junctions².
_STORE_BYTES = 500e6
_STORE_BYTES_PER_JUNCTION = 30_000
_TRIALS = 6


@dataclass(frozen=True)
class Plan:
    """How to find the routes of some trips."""

    moves: float
    group_destinations: int  # The most in a group.
    store: bool
    threads: bool
    working_bytes: float

    def check_watching(self, share: float) -> None:
        """Refuse if there is no room for the routes of this share of the junctions."""
        needed = min(1.0, 1.2 * share) * self.moves * BYTES_PER_MOVE + self.working_bytes
        _check_memory(needed, "Lower the demand, drop the minor roads, or clip the area.")


def _check_size(graph: Graph, *, remote: bool) -> None:
    most = MOST_JUNCTIONS_WITH_WORKERS if remote else MOST_JUNCTIONS
    if graph.size > most:
        raise InputError(
            "The network has {size:,} junctions, and the limit is {most:,}.",
            cure=MAKE_SMALLER,
            size=graph.size,
            most=most,
        )


def store_budget(size: int) -> float:
    """Give the bytes of routes that a run on so many junctions may keep."""
    return _STORE_BYTES + _STORE_BYTES_PER_JUNCTION * size


def make_plan(graph: Graph, trips: Trips, *, remote: bool) -> Plan:
    """Plan to store the routes if they fit, and else to find them anew for each loading."""
    _check_size(graph, remote=remote)
    destinations = sum(len(block.destinations) for block in trips.blocks)
    # Each block starts afresh from the whole network.
    moves = destinations * _moves_per_destination(graph) + 2 * graph.size * len(trips.blocks)
    threads = thread_count() if moves > THREADED_MOVES else 1
    least = _REMOTE_GROUPS if remote else threads
    # Cells halve unevenly, so a group may be somewhat larger than its share.
    groups = max(moves / _GROUP_MOVES, least / 1.42, 1)
    working = threads * (_WORKING_BYTES_PER_MOVE * moves / groups + _WORKING_BYTES_PER_THREAD)
    stored = moves * BYTES_PER_MOVE
    store = stored < store_budget(graph.size) and 1.2 * stored + working < available_bytes()
    if not store:
        working += threads * stored / groups
        _check_memory(working + 0.06 * stored, MAKE_SMALLER)
    return Plan(moves, math.ceil(destinations / groups), store, threads > 1, working)


def _moves_per_destination(graph: Graph) -> float:
    targets = np.linspace(0, graph.size - 1, _TRIALS + 2)[1:-1].astype(int)
    both = filter(None, (graph, graph.basis))
    searches = [fastest_links(graph.size, graph.tail, graph.head, own.ticks) for own in both]
    tied = 0
    for target in targets[:, None]:
        fastest = np.logical_or.reduce([search(target)[0] for search in searches])
        choices = np.bincount(graph.tail[fastest])
        tied += int((choices[choices > 1] + 1).sum())
    # The first term is measured on cities. Tied junctions never fold.
    return 2.6 * math.sqrt(graph.size) + tied / _TRIALS


def _check_memory(needed: float, cure: str) -> None:
    free = available_bytes()
    if needed > free:
        raise InputError(
            "This run needs about {needed:,.0f} MB more memory, and {free:,.0f} MB is free.",
            cure="{steps} Closing other programs may help too.",
            needed=needed / 1e6,
            free=free / 1e6,
            steps=note(cure),
        )
