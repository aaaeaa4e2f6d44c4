"""Solve with some junctions upgraded, each set only once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import FloatArray, IntArray, sum_by
from ...base.progress import Progress
from ...model.solution import Solution
from ...solver.active_set_solver import ActiveSetSolver
from ...solver.capacity_trials import CapacityTrials

STEP = "Trying upgrades"


class Trials:
    """Today's trips with more capacity. `expected` is the number of trials that fills the bar."""

    def __init__(self, solution: Solution, add: float, progress: Progress) -> None:
        self._today, self._add, self._progress = solution, add, progress
        roads, solver = solution.network._map, solution._solver
        self.site: IntArray = roads.site if roads else np.arange(len(solver.capacity))
        self._reported = roads.reported if roads else np.ones(len(self.site), dtype=bool)
        self.gaps: list[float] = []
        self.expected = 1
        self._found: dict[tuple[int, ...], tuple[float, FloatArray]] = {
            (): (0.0, solution._everywhere["dq"])
        }
        self.quick = None  # If there is none, each trial is a whole run.
        if isinstance(solver, ActiveSetSolver) and not solution._equilibrium:
            self.quick = CapacityTrials(solver, solution._state, progress.part(0, 0))

    def capacity(self, junctions: Sequence[int]) -> FloatArray:
        """Give all the capacities."""
        return self._today._solver.capacity + self._add * np.isin(
            np.arange(len(self.site)), junctions
        )

    def members(self, sites: Sequence[int]) -> list[int]:
        """Give the junctions of some sites."""
        return np.flatnonzero(np.isin(self.site, sites)).tolist()

    def of_sites(self, sites: Sequence[int]) -> tuple[float, FloatArray]:
        """Give the hours saved, and each site's queue growth inside any study area."""
        saved, growth = self.of_junctions(self.members(sites))
        return saved, sum_by(self.site, growth * self._reported, len(growth))

    def of_junctions(self, junctions: Sequence[int]) -> tuple[float, FloatArray]:
        """Give the hours saved, and each junction's queue growth."""
        key = tuple(junctions)
        if key not in self._found:
            today, done = self._today, min(len(self._found) / self.expected, 1.0)
            self._progress(done, STEP)
            part = Progress(lambda *_: self._progress(done, STEP))
            if self.quick:
                growth = self.quick.queue_growth(self.capacity(junctions), part)
                saved = (today._everywhere["dq"] - growth).sum() * (today._period / 60) ** 2 / 2
            else:
                model = today._model._with(capacity=self.capacity(junctions))
                found = model._solve_at(today._scale, today._period, part, today._equilibrium)
                growth, saved = found._everywhere["dq"], today._hours - found._hours
                self.gaps.append(found.summary.get("gap", 0.0))
            self._found[key] = float(saved if abs(saved) > 1e-8 * today._hours else 0.0), growth
        return self._found[key]
