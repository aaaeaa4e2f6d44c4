"""Where each vehicle goes next."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable, Protocol

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...base.arrays import BoolArray, FloatArray, IntArray, offsets, run_starts, sum_by
from ...base.messages import InputError
from ...routing.ticks import SEARCH_SIZE, TickGraph, search_matrix

MOST_PAIRS = 700_000_000  # Junctions times destinations: the table has a byte or two for each.
MOST_GOALS = 1 << 20
_MOST_TIED_LINKS = 60_000_000
_NO_ROUTE, _TIED, _FIRST_LINK = 0, 1, 2


class Steering(Protocol):
    """A way of choosing."""

    def aim(self, goal: IntArray, rng: np.random.Generator) -> IntArray:
        """Give new vehicles their goals: the destination, plus any multiple of the junctions."""

    def can_reach(self, at: IntArray, goal: IntArray) -> BoolArray:
        """Tell which trips have a route."""

    def step(self, at: IntArray, goal: IntArray, rng: np.random.Generator) -> IntArray:
        """Give each vehicle's next junction."""


class FastestSteering:
    """Each takes one of the fastest routes, all whole routes being equally likely."""

    def __init__(
        self, graph: TickGraph, goals: IntArray, progress: Callable[[float], None]
    ) -> None:
        size = graph.size
        _check_size(size * len(goals), MOST_PAIRS)
        order = np.argsort(graph.tail, kind="stable")
        tail, head, ticks = graph.tail[order], graph.head[order], graph.ticks[order]
        self._head = head
        self._first_link = offsets(np.bincount(tail, minlength=size)) - _FIRST_LINK
        self._row = np.zeros(size, dtype=np.int64)
        self._row[goals] = np.arange(len(goals)) * size
        most = int(np.diff(self._first_link).max()) + _FIRST_LINK
        self._choice = np.zeros(len(goals) * size, dtype=np.min_scalar_type(most))
        odds, heads = [np.zeros(0)], [np.zeros(0, dtype=np.int32)]
        backwards = search_matrix(size, head, tail, ticks)
        step = max(1, SEARCH_SIZE // (size + len(tail)))
        for first in range(0, len(goals), step):
            progress(first / len(goals))
            time = dijkstra(backwards, indices=goals[first : first + step])
            with np.errstate(invalid="ignore"):
                row, link = np.nonzero(time[:, tail] - time[:, head] == ticks)
            here, there = row * size + tail[link], row * size + head[link]
            tied = np.bincount(here)[here] > 1
            choice = np.where(tied, _TIED, link - self._first_link[tail[link]])
            self._choice[first * size + here] = choice
            if tied.any():
                odds.append(first * size + _tied_odds(time.size, here, there, tied))
                heads.append(head[link[tied]].astype(np.int32))
                _check_size(sum(map(len, odds)), _MOST_TIED_LINKS)
        self._odds, self._tied_head = np.concatenate(odds), np.concatenate(heads)

    def can_reach(self, at: IntArray, goal: IntArray) -> BoolArray:
        """Tell which trips have a route."""
        return self._choice[self._row[goal] + at] != _NO_ROUTE

    def step(self, at: IntArray, goal: IntArray, rng: np.random.Generator) -> IntArray:
        """Give each vehicle's next junction."""
        cell = self._row[goal] + at
        choice = self._choice[cell]
        onward = self._head.take(self._first_link[at] + choice, mode="clip")
        tied = np.flatnonzero(choice == _TIED)
        if len(tied):
            draw = cell[tied] + rng.uniform(1e-6, 1 - 1e-6, len(tied))
            onward[tied] = self._tied_head[np.searchsorted(self._odds, draw)]
        return onward


class MixedSteering:
    """Each draws one of some sets of link costs, and keeps to the routes that are fastest by it."""

    def __init__(
        self,
        kinds: Sequence[tuple[float, TickGraph]],
        goals: IntArray,
        progress: Callable[[float], None],
    ) -> None:
        self._size = kinds[0][1].size
        _check_size(len(kinds) * self._size * len(goals), MOST_PAIRS)
        _check_size(len(kinds) * self._size, MOST_GOALS)
        self._shares = [share for share, _ in kinds]
        self._kinds = [FastestSteering(graph, goals, progress) for _, graph in kinds]

    def aim(self, goal: IntArray, rng: np.random.Generator) -> IntArray:
        """Draw each new vehicle's kind."""
        if len(self._kinds) == 1:
            return goal
        return goal + self._size * rng.choice(len(self._kinds), len(goal), p=self._shares)

    def can_reach(self, at: IntArray, goal: IntArray) -> BoolArray:
        """Tell which trips have a route."""
        return self._kinds[0].can_reach(at, goal)

    def step(self, at: IntArray, goal: IntArray, rng: np.random.Generator) -> IntArray:
        """Give each vehicle's next junction."""
        if len(self._kinds) == 1:
            return self._kinds[0].step(at, goal, rng)
        onward, (kind, goal) = np.empty_like(at), np.divmod(goal, self._size)
        for number, drivers in enumerate(self._kinds):
            own = kind == number
            onward[own] = drivers.step(at[own], goal[own], rng)
        return onward


def _tied_odds(size: int, here: IntArray, there: IntArray, tied: BoolArray) -> FloatArray:
    """Give each tied link its junction's cell plus the chance of it or an earlier link.

    A link's chance is its share of the whole routes that are left.
    """
    only_way = np.arange(size)
    only_way[here[~tied]] = there[~tied]
    here, there = here[tied], there[tied]
    while (only_way[there] != there).any():  # On to the next tie, or the goal.
        there = only_way[there]
    cells, own = np.unique(here, return_inverse=True)
    ahead = np.searchsorted(cells, there)
    ahead[cells.take(ahead, mode="clip") != there] = len(cells)
    routes = np.ones(len(cells) + 1)  # The last stands for the goal.
    while not np.array_equal(counted := sum_by(own, routes[ahead], 0), routes[:-1]):
        routes[:-1] = counted
    chance = np.cumsum(routes[ahead] / routes[own]) - own
    chance[np.roll(run_starts(own), -1)] = 1.0
    return np.clip(chance, 0, 1) + here.astype(float)


def _check_size(count: int, most: int) -> None:
    if count > most:
        raise InputError(
            "The network is too large to simulate: its routes would pass {most:,} entries.",
            cure="Drop the minor roads, or clip the area.",
            most=most,
        )


class LocalSteering:
    """Each steps to its destination if that is a neighbour, and else to any neighbour."""

    def __init__(self, graph: TickGraph) -> None:
        self._adjacent = np.zeros((graph.size, graph.size), dtype=bool)
        self._adjacent[graph.tail, graph.head] = True
        np.fill_diagonal(self._adjacent, False)
        self._count = self._adjacent.sum(axis=1)
        self._first = offsets(self._count)
        self._neighbour = np.nonzero(self._adjacent)[1]

    def aim(self, goal: IntArray, rng: np.random.Generator) -> IntArray:
        """Leave the goals as they are, as all drivers are alike."""
        return goal

    def can_reach(self, at: IntArray, goal: IntArray) -> BoolArray:
        """Tell which trips have a route: all, as local search needs a connected network."""
        return at != goal

    def step(self, at: IntArray, goal: IntArray, rng: np.random.Generator) -> IntArray:
        """Give each vehicle's next junction."""
        pick = (rng.random(len(at)) * self._count[at]).astype(np.intp)
        return np.where(self._adjacent[at, goal], goal, self._neighbour[self._first[at] + pick])
