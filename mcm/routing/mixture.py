"""Several routings side by side, each with a share of the trips."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ..base.arrays import FloatArray, IntArray
from .interface import Flows, Watch, Watchable


class Mixture:
    """The sum of some routings, each times its share."""

    def __init__(self, parts: Sequence[tuple[float, Watchable]]) -> None:
        self.parts = list(parts)
        self.notes = [note for _, routing in parts for note in routing.notes]
        self.free_flow = self._mix([routing.free_flow for _, routing in parts])

    def load(
        self,
        passing: FloatArray,
        progress: Callable[[float], None],
        weight: FloatArray | None = None,
    ) -> Flows:
        """Give all the flows when each junction passes a share (p) of what reaches it."""
        part_flows = []
        for index, (_, routing) in enumerate(self.parts):
            part_flows.append(routing.load(passing, self._part_progress(progress, index), weight))
        return self._mix(part_flows)

    def watch(
        self,
        junctions: IntArray,
        progress: Callable[[float], None],
        weight: FloatArray | None = None,
    ) -> Watch:
        """Watch these junctions in each routing."""
        watches = []
        for index, (share, routing) in enumerate(self.parts):
            watch = routing.watch(junctions, self._part_progress(progress, index), weight)
            watches.append((share, watch))
        return MixedWatch(watches)

    def _mix(self, part_flows: list[Flows]) -> Flows:
        total = part_flows[0].times(0.0)
        for (share, _), flows in zip(self.parts, part_flows):
            total = total.plus(flows, share)
        return total

    def _part_progress(
        self, progress: Callable[[float], None], index: int
    ) -> Callable[[float], None]:
        """Give one of the parts its equal stretch of the progress."""
        return lambda done: progress((index + done) / len(self.parts))


class MixedWatch:
    """The sum of some watches of the same junctions, each times its share."""

    def __init__(self, parts: Sequence[tuple[float, Watch]]) -> None:
        self._parts = parts

    def inflow(self, passing: FloatArray, check_cancelled: Callable[[], None]) -> FloatArray:
        """Give their inflows when they pass these shares."""
        inflow = np.zeros(len(passing))
        for share, watch in self._parts:
            inflow += share * watch.inflow(passing, check_cancelled)
        return inflow

    def only(self, chosen: IntArray, check_cancelled: Callable[[], None]) -> Watch:
        """Watch only some of them."""
        return MixedWatch(
            [(share, watch.only(chosen, check_cancelled)) for share, watch in self._parts]
        )
