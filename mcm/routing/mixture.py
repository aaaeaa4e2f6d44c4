"""Several routings side by side, each with a weight."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Callable

import numpy as np

from ..base.arrays import FloatArray, IntArray
from .interface import Flows, Watch, Watchable


class Mixture:
    """The weighted sum of some routings."""

    def __init__(self, parts: Sequence[tuple[float, Watchable]]) -> None:
        self.parts = list(parts)
        self.notes = [note for _, part in parts for note in part.notes]
        self.free_flow = self._sum([part.free_flow for _, part in parts])

    def load(
        self,
        passing: FloatArray,
        progress: Callable[[float], None],
        weight: FloatArray | None = None,
    ) -> Flows:
        """Give all the flows when each junction passes a share (p) of what reaches it."""
        steps = zip(self.parts, self._steps(progress))
        return self._sum([part.load(passing, report, weight) for (_, part), report in steps])

    def watch(
        self,
        junctions: IntArray,
        progress: Callable[[float], None],
        weight: FloatArray | None = None,
    ) -> Watch:
        """Watch these junctions in each routing."""
        steps = zip(self.parts, self._steps(progress))
        return MixedWatch(
            [(k, part.watch(junctions, report, weight)) for (k, part), report in steps]
        )

    def _sum(self, flows: list[Flows]) -> Flows:
        total = Flows(*map(np.zeros_like, vars(flows[0]).values()))
        for (share, _), own in zip(self.parts, flows):
            total = total.plus(own, share)
        return total

    def _steps(self, progress: Callable[[float], None]) -> list[Callable[[float], None]]:
        def report(number: int, done: float) -> None:
            progress((number + done) / len(self.parts))

        return [partial(report, number) for number in range(len(self.parts))]


class MixedWatch:
    """The weighted sum of some watches of the same junctions."""

    def __init__(self, parts: Sequence[tuple[float, Watch]]) -> None:
        self._parts = parts

    def inflow(self, passing: FloatArray, tick: Callable[[], None]) -> FloatArray:
        """Give their inflows when they pass these shares."""
        return sum((k * part.inflow(passing, tick) for k, part in self._parts), 0 * passing)

    def only(self, chosen: IntArray, tick: Callable[[], None]) -> Watch:
        """Watch only some of them."""
        return MixedWatch([(k, part.only(chosen, tick)) for k, part in self._parts])
