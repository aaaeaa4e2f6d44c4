"""Solve with some junctions upgraded, each set only once."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import FloatArray, sum_by
from ...base.messages import Note, note
from ...base.progress import Progress
from ...base.tables import Table
from ...model.case import Case
from ...model.margins import hours_margin, is_measurable, is_sample, sample_margin
from ...model.solved import Solved
from ...solver.active_set_solver import ActiveSetSolver
from ...solver.capacity_trials import CapacityTrials
from ...solver.service import queued_hours

TRYING = "Trying upgrades"
_EFFECTS = {1: "saves time", 0: "no measurable change", -1: "costs time"}


@dataclass(frozen=True)
class Trial:
    """Today's trips, with some junctions upgraded."""

    saved_hours: float
    growth: FloatArray  # Each junction's Δq.
    harm: FloatArray  # The same; or, with turns, the hours that are lost there.
    margin: float  # Of those hours.
    all_growth: float  # With that at any new lane drops.

    @property
    def measured_hours(self) -> float:
        """The hours saved, or 0 if they lie within their margin."""
        return self.saved_hours if is_measurable(self.saved_hours, self.margin) else 0.0

    @property
    def effect(self) -> str:
        """The verdict, in a few words."""
        return _EFFECTS[np.sign(self.measured_hours)]


class Trials:
    """Today's trips with more capacity."""

    def __init__(self, today: Solved, add: float, progress: Progress) -> None:
        self._today = today
        self._add = add
        self._progress = progress
        self._site = today.network.junctions.site
        unchanged = Trial(
            0.0, today.junctions["dq"], _harm(today), 0.0, today.junctions["dq"].sum()
        )
        self._by_junctions: dict[tuple[int, ...], Trial] = {(): unchanged}
        self.gaps: list[float] = []
        self._expected = 1
        self._tried = 0

        self._on_active_set = None
        solver = today.assignment.solver
        if isinstance(solver, ActiveSetSolver) and not today.equilibrium:
            self._on_active_set = CapacityTrials(solver, today.state, progress.part(0, 0))

    @property
    def quick(self) -> bool:
        """Whether a trial takes far less than a whole run."""
        return self._on_active_set is not None

    @property
    def worst_sites(self) -> Note:
        """What the sites with the most harm are called."""
        if self._today.case.has_turns:
            return note("the sites that lose most time")
        return note("the largest queues")

    def expect(self, count: int) -> None:
        """Say how many trials fill the progress bar."""
        self._expected = count

    def upgraded(self, case: Case, junctions: list[int]) -> Case:
        """Give a case with some junctions upgraded."""
        return replace(case, service=case.service.plus(self._add, at=junctions))

    def members(self, sites: Sequence[int]) -> list[int]:
        """Give the junctions of some sites."""
        junctions: list[int] = np.flatnonzero(np.isin(self._site, sites)).tolist()
        return junctions

    def of_sites(self, sites: Sequence[int]) -> Trial:
        """Upgrade every junction of some sites."""
        return self.of_junctions(self.members(sites))

    def of_junctions(self, junctions: list[int]) -> Trial:
        """Upgrade some junctions."""
        key = tuple(junctions)
        if key not in self._by_junctions:
            self._by_junctions[key] = self._solve(self.upgraded(self._today.case, junctions))
        return self._by_junctions[key]

    def remember(self, junctions: list[int], trial: Trial) -> None:
        """Take a trial that was made elsewhere."""
        self._by_junctions[tuple(junctions)] = trial

    def site_fields(self, sites: list[int]) -> Table:
        """Give any fields that say what the upgrades of some sites are."""
        return {}

    def strands_trips(self, solved: Solved) -> bool:
        """Tell whether a run lacks some of today's trips, whose hours would pass for a saving."""
        today = self._today.summary
        newly_stranded = solved.summary["stranded_trips"] - today["stranded_trips"]
        return bool(newly_stranded > 1e-9 * today["trips"])

    def trial_of(self, solved: Solved) -> Trial:
        """Compare a whole run with today's. Any new lane drops count only in its hours."""
        today = self._today
        size = len(self._site)
        saved = self._beyond_rounding(today.hours - solved.hours)
        growth = solved.junctions["dq"][:size]
        return Trial(
            saved,
            growth,
            _harm(solved)[:size],
            hours_margin(today, solved),
            solved.junctions["dq"].sum(),
        )

    def site_harm(self, trial: Trial) -> FloatArray:
        """Give each site's queue growth or hours lost, inside any study area."""
        reported = self._today.network.junctions.reported
        return sum_by(self._site, trial.harm * reported, len(self._site))

    def _solve(self, case: Case) -> Trial:
        today = self._today
        self._tried += 1
        done = min(self._tried / self._expected, 1.0)
        self._progress(done, TRYING)
        standing_still = Progress(lambda *_: self._progress(done, TRYING))

        if self._on_active_set is None:
            solved = today.again(case, standing_still)
            self.gaps.append(solved.gap)
            return self.of_sites([]) if self.strands_trips(solved) else self.trial_of(solved)
        growth = self._on_active_set.queue_growth(case.service.vehicles_per_hour, standing_still)
        saved = queued_hours(float((today.junctions["dq"] - growth).sum()), today.period)
        margin = sample_margin(today, growth) if is_sample(today) else 0.0
        return Trial(self._beyond_rounding(saved), growth, growth, margin, growth.sum())

    def _beyond_rounding(self, hours: float) -> float:
        return hours if abs(hours) > 1e-8 * self._today.hours else 0.0


def _harm(solved: Solved) -> FloatArray:
    return solved.junctions["lost_h" if solved.case.has_turns else "dq"]
