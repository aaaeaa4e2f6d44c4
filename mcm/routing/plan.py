"""Foresee a run's memory from a few trial searches, and plan its groups or refuse it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..base.memory import MAKE_SMALLER, available_bytes
from ..base.messages import InputError, note
from .threads import thread_count
from .ticks import TickGraph, fastest_links
from .trips import Trips

MOST_JUNCTIONS = 250_000
MOST_JUNCTIONS_WITH_WORKERS = 2_000_000

# The unit of size is a move of the stored routes, with its share of legs and streams.
BYTES_PER_MOVE = 28
THREADED_MOVES = 2_000_000  # Below this, threads cost more than they save.
GROUP_MOVES = 8_000_000
_MOVES_PER_ROOT_JUNCTION = 2.6  # For a destination, times √junctions. It is measured on cities.
_TRIAL_SEARCHES = 6
_REMOTE_GROUPS = 8
_GROUP_SLACK = 1.42  # Cells halve unevenly, so a group may be this many times its share.

# Routes beyond this are found anew for each loading, so that memory is never junctions².
STORE_BYTES = 500e6
_STORE_BYTES_PER_JUNCTION = 30_000
_WORKING_BYTES_PER_MOVE = 50  # More, while a group is being found or loaded.
_WORKING_BYTES_PER_THREAD = 60e6
_BYTES_PER_LISTED_PAIR = 1_000  # With the routes that it may come to know.
_MARGIN = 1.2  # On the foreseen bytes of routes.
_REDUCED_SHARE = 0.06  # Of the routes' bytes: the room to leave for those of a watch.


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
        reduced_bytes = min(1.0, _MARGIN * share) * self.moves * BYTES_PER_MOVE
        cure = "Lower the demand, drop the minor roads, or clip the area."
        check_memory(reduced_bytes + self.working_bytes, cure)


def make_plan(graph: TickGraph, trips: Trips, *, remote: bool) -> Plan:
    """Plan to store the routes if they fit, and else to find them anew for each loading."""
    _check_size(graph, remote=remote)
    destination_count = _destination_count(trips)
    moves = foreseen_moves(graph, trips)

    threads = thread_count() if moves > THREADED_MOVES else 1
    fewest_groups = _REMOTE_GROUPS if remote else threads
    groups = max(moves / GROUP_MOVES, fewest_groups / _GROUP_SLACK, 1)

    route_bytes = moves * BYTES_PER_MOVE
    thread_bytes = _WORKING_BYTES_PER_MOVE * moves / groups + _WORKING_BYTES_PER_THREAD
    working_bytes = threads * thread_bytes
    within_budget = route_bytes < STORE_BYTES + _STORE_BYTES_PER_JUNCTION * graph.size
    store = within_budget and _MARGIN * route_bytes + working_bytes < available_bytes()
    if not store:
        working_bytes += threads * route_bytes / groups  # Each thread holds one group's routes.
        check_memory(working_bytes + _REDUCED_SHARE * route_bytes, MAKE_SMALLER)
    return Plan(
        moves=moves,
        group_destinations=math.ceil(destination_count / groups),
        store=store,
        threads=threads > 1,
        working_bytes=working_bytes,
    )


def foreseen_moves(graph: TickGraph, trips: Trips) -> float:
    """Estimate the size of the exact routes of some trips."""
    block_count = len(trips.blocks) + sum(len(table.destination_zones) for table in trips.tables)
    starting_moves = 2 * graph.size * block_count  # Each block starts from the whole network.
    return _destination_count(trips) * _moves_per_destination(graph) + starting_moves


def _destination_count(trips: Trips) -> int:
    in_tables = sum(table.ending[:, table.destination_zones].nnz for table in trips.tables)
    return int(in_tables) + sum(len(block.destinations) for block in trips.blocks)


def check_list(graph: TickGraph, pair_count: int, *, remote: bool) -> None:
    """Refuse a network that is too large, or a list of trips that would not fit."""
    _check_size(graph, remote=remote)
    check_memory(min(pair_count, graph.size**2) * _BYTES_PER_LISTED_PAIR, MAKE_SMALLER)


def worth_threads(reduced_bytes: int) -> bool:
    """Say whether reduced routes of this size load quicker in threads."""
    return reduced_bytes > THREADED_MOVES / 2 * BYTES_PER_MOVE


def _moves_per_destination(graph: TickGraph) -> float:
    """Add the moves of tied junctions, which never fold, to those that are usual in a city."""
    search = fastest_links(graph.size, graph.tail, graph.head, graph.ticks)
    # Evenly spread, without the first junction and the last.
    targets = np.linspace(0, graph.size - 1, _TRIAL_SEARCHES + 2)[1:-1].astype(int)
    tied_moves = 0
    for target in targets:
        is_fastest = search(np.array([target]))[0]
        choices = np.bincount(graph.tail[is_fastest])
        # A tied junction has a move for each choice, and one for the traffic that is there.
        tied_moves += int((choices[choices > 1] + 1).sum())
    return _MOVES_PER_ROOT_JUNCTION * math.sqrt(graph.size) + tied_moves / _TRIAL_SEARCHES


def _check_size(graph: TickGraph, *, remote: bool) -> None:
    most = MOST_JUNCTIONS_WITH_WORKERS if remote else MOST_JUNCTIONS
    if graph.size > most:
        raise InputError(
            "The network has {size:,} junctions, and the limit is {most:,}.",
            cure=MAKE_SMALLER,
            size=graph.size,
            most=most,
        )


def check_memory(needed_bytes: float, cure: str) -> None:
    """Refuse a step that would not fit."""
    free_bytes = available_bytes()
    if needed_bytes > free_bytes:
        raise InputError(
            "This run needs about {needed:,.0f} MB more memory, and {free:,.0f} MB is free.",
            cure="{steps} Closing other programs may help too.",
            needed=needed_bytes / 1e6,
            free=free_bytes / 1e6,
            steps=note(cure),
        )
