"""The cycle and the greens of each signal: by Webster's rule, as given, or kept from today."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..base.arrays import FloatArray, IntArray, max_by, sum_by
from ..base.messages import InputError
from ..declarations.settings import CONTROLS
from ..network.network import Network
from ..network.rules import SIGNALS, GivenControl
from .layout import JunctionLayout

LOST_SECONDS = 4.0  # In each phase.
LEAST_GREEN = 5.0
SHORTEST_CYCLE = 40.0
LONGEST_CYCLE = 120.0
_ALWAYS_CALLED_FROM = 1 / 60  # A flow ratio: one vehicle a lane in the longest cycle.

# What makes a crossing the same as today's: for each of its roads, today's link, whether that
# leads in, and its lanes.
_Arms = frozenset[tuple[int, bool, float]]
# For each such crossing: the cycle and the green of each of today's approaches.
KeptTimings = Mapping[_Arms, Mapping[int, tuple[float, float]]]


@dataclass(frozen=True, eq=False)
class Timings:
    """Seconds for each link, or NaN where it ends at no signal. A green is an effective one."""

    cycle: FloatArray
    green: FloatArray


class Signals:
    """The signals of a network."""

    def __init__(self, network: Network, layout: JunctionLayout, kept: KeptTimings | None) -> None:
        self._network = network
        self._layout = layout
        phases = layout.phases
        self.links = np.flatnonzero(
            (phases.of_link >= 0) & (layout.controls.kind[network.heads] == SIGNALS)
        )
        self._phase = phases.of_link[self.links]
        self._has_traffic = np.isin(np.arange(len(phases.crossing)), self._phase)

        self._given_cycle = np.full(len(phases.crossing), np.nan)
        self._given_green = np.full(len(phases.crossing), np.nan)
        for crossing in np.unique(phases.crossing[self._phase]).tolist():
            if crossing in layout.controls.given:
                self._take_given(crossing, layout.controls.given[crossing], strict=kept is None)

        self._kept = np.full((len(network.tails), 2), np.nan)
        self.retimed: list[int] = []  # In a scenario: the crossings that it changes.
        if kept is not None:
            self._take_kept(kept)

    def timings(self, flow_ratio: FloatArray) -> Timings:
        """Time the signals for each approach's flow over its saturation flow."""
        crossing = self._layout.phases.crossing
        phase_ratio = max_by(self._phase, flow_ratio[self.links], len(crossing))
        total_ratio = np.maximum(sum_by(crossing, phase_ratio, 0)[crossing], 1e-9)
        # A phase with hardly any traffic is left out of most cycles, but that for people never is.
        called = np.where(self._has_traffic, np.minimum(phase_ratio / _ALWAYS_CALLED_FROM, 1), 1.0)
        phase_counts = sum_by(crossing, called, 0)[crossing]
        lost = LOST_SECONDS * phase_counts
        least = lost + LEAST_GREEN * phase_counts

        cycle = (1.5 * lost + 5) / np.maximum(1 - total_ratio, 1e-9)
        cycle = np.maximum(np.clip(cycle, SHORTEST_CYCLE, LONGEST_CYCLE), least)
        cycle = np.where(np.isnan(self._given_cycle), cycle, self._given_cycle)
        green = LEAST_GREEN * called + (cycle - least) * phase_ratio / total_ratio
        green = np.maximum(green, LEAST_GREEN)
        green = np.where(np.isnan(self._given_green), green, self._given_green)

        seconds = np.full_like(self._kept, np.nan)
        seconds[self.links] = np.column_stack([cycle, green])[self._phase]
        seconds = np.where(np.isnan(self._kept), seconds, self._kept)
        return Timings(*seconds.T)

    def to_keep(self, timings: Timings) -> KeptTimings:
        """Give some timings in a form that holds on changed roads too."""
        original = self._network.links.original
        return {
            arms: {
                int(original[link]): (float(timings.cycle[link]), float(timings.green[link]))
                for link in approaches
            }
            for arms, approaches in self._crossings().values()
        }

    def _take_kept(self, kept: KeptTimings) -> None:
        original = self._network.links.original
        for crossing, (arms, approaches) in self._crossings().items():
            if arms not in kept:
                self.retimed.append(crossing)
                continue
            for link in approaches:
                self._kept[link] = kept[arms][int(original[link])]

    def _crossings(self) -> dict[int, tuple[_Arms, list[int]]]:
        """Give the arms and the approaches of each crossing with signals."""
        layout = self._layout
        original = self._network.links.original
        crossing_of = layout.controls.crossing
        approaches = defaultdict(list)
        arms = defaultdict(set)
        for link in self.links.tolist():
            crossing = int(crossing_of[self._network.heads[link]])
            approaches[crossing].append(link)
            arm = (int(original[link]), True, float(layout.roads.approach.lanes[link]))
            arms[crossing].add(arm)

        from_crossing: IntArray = crossing_of[self._network.tails]
        exits = np.flatnonzero(layout.has_queue & np.isin(from_crossing, list(approaches)))
        for link in exits.tolist():
            arm = (int(original[link]), False, float(layout.roads.exit.lanes[link]))
            arms[int(from_crossing[link])].add(arm)
        return {
            crossing: (frozenset(arms[crossing]), links) for crossing, links in approaches.items()
        }

    def _take_given(self, crossing: int, given: GivenControl, strict: bool) -> None:
        """Take the user's timings. In a scenario, those that no longer fit are left."""
        phases = np.flatnonzero(self._layout.phases.crossing == crossing)
        shortest = (LOST_SECONDS + LEAST_GREEN) * len(phases)
        if given.greens and len(given.greens) == len(phases):
            self._given_green[phases] = given.greens
            self._given_cycle[phases] = given.cycle or (
                sum(given.greens) + LOST_SECONDS * len(phases)
            )
        elif not given.greens and (given.cycle or np.inf) >= shortest:
            self._given_cycle[phases] = given.cycle or np.nan
        elif strict:
            raise InputError(
                "In {setting}, the timings of {name} do not fit the {count} phases at {place}.",
                cure="Give {count} greens, or only a cycle of at least {shortest:g} s. A run with "
                "no timings shows the phases in its layer of approaches.",
                setting=CONTROLS,
                name=given.name,
                count=len(phases),
                place=self._network.place_name(crossing),
                shortest=shortest,
            )
