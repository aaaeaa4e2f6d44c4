"""The multiples of a sweep in the junction model, where saturation does not tell all."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import FloatArray
from ...base.messages import ConvergenceError, Note, note, some, warning
from ...base.progress import Progress
from ...base.tables import Table
from ...declarations.settings import ROUNDS
from ...files.map_layers import MapLayer
from ...model.gaps import gap_notes
from ...model.sites import site_layer
from ...model.solved import Solved, find_equilibrium
from ...solver.coupled import CoupledSolver

_TOLERANCE = 1e-7  # Well below the excess at which a queue counts as growing.
# A rough sweep re-routes no further than this. Heavy levels would take all their rounds.
_ROUGH_GAP = 1.0
_ROUGH_ROUNDS = 8
_NO_TRAFFIC = {
    "trips": 0.0,
    "stuck": 0.0,
    "extra_time": 0.0,
    "completed": 0.0,
    "hotspots": 0,
    "queued_hours": 0.0,
}


class WithTurns:
    """Solves at any multiple, each time from the one before. It keeps the figures and the sites."""

    def __init__(self, today: Solved, solver: CoupledSolver, *, closely: bool) -> None:
        self._today = replace(today, spread=None, without_rerouting=None)  # As the others will be.
        self._latest = today
        self._loading = solver.loading(today.period)
        self._drivers = today.case.drivers
        self._closely = closely
        if not closely:
            gap = max(self._drivers.gap, _ROUGH_GAP)
            rounds = min(self._drivers.rounds, _ROUGH_ROUNDS)
            self._drivers = replace(self._drivers, gap=gap, rounds=rounds, steady=False)
        self._assignment = replace(
            today.assignment, case=replace(today.case, drivers=self._drivers)
        )
        self._figures: dict[float, dict[str, float]] = {}
        self._gaps: dict[float, float] = {}
        self._unsolved: list[float] = []
        self.sites: dict[float, MapLayer] = {}

    def __call__(self, multiple: float, progress: Progress) -> FloatArray | None:
        """Give each junction's worst saturation, or None if the fixed point is not found."""
        network = self._today.network
        if not self._assignment.totals_at(multiple * self._today.scale).routed:
            self._figures[multiple] = _NO_TRAFFIC
            return np.zeros(len(network.ids))
        try:
            solved = self._solve(multiple, progress)
        except ConvergenceError:
            self._unsolved.append(multiple)
            return None

        self._latest = solved
        self._figures[multiple] = _figures_of(solved)
        self._gaps[multiple] = solved.gap
        self.sites[multiple] = site_layer(network, solved.junctions, solved.period)
        return solved.junctions["vc"]

    def curve(self, multiples: list[float]) -> Table:
        """Give a row for each of some multiples that were solved."""
        curve = {"growth_pct": (100 * (np.array(multiples) - 1)).round(9)}
        for key in _NO_TRAFFIC:
            curve[key] = np.array([self._figures[multiple][key] for multiple in multiples])
        if self._drivers.reroute:
            curve["gap"] = np.array([self._gaps.get(multiple, 0.0) for multiple in multiples])
        return curve

    def notes(self) -> list[Note]:
        """Say how the multiples were solved, and which did not settle."""
        notes = [note("Signals that have no given timings are timed anew for each demand.")]
        if self._unsolved:
            template = "The solver did not converge at {growths} trips, so the sweep skips that."
            growths = [_as_growth(multiple) for multiple in sorted(self._unsolved)]
            notes.append(warning(template, growths=some(growths, 5)))
        if self._drivers.reroute:
            notes += self._rerouting_notes()
        return notes

    def _solve(self, multiple: float, progress: Progress) -> Solved:
        today = self._today
        if multiple == 1:
            return today
        scale = multiple * today.scale
        if not self._drivers.reroute:
            return replace(today, state=self._loading.solve(scale, progress, _TOLERANCE))
        found = find_equilibrium(self._assignment, scale, today.period, progress, self._latest)
        return replace(today, state=found.state, equilibrium=found)

    def _rerouting_notes(self) -> list[Note]:
        drivers = self._drivers
        notes = []
        if not self._closely:
            template = (
                "To be quick, re-routing stopped at a gap of {gap:g}%, or after "
                "{rounds:# round|# rounds}."
            )
            notes.append(note(template, gap=drivers.gap, rounds=drivers.rounds))
        unsettled = [
            note("{growth} (a gap of {gap:.2g}%)", growth=_as_growth(multiple), gap=gap)
            for multiple, gap in sorted(self._gaps.items())
            if gap > drivers.gap
        ]
        if not unsettled:
            return notes + gap_notes(drivers, list(self._gaps.values()))
        cure = note("Raise {rounds}, though heavy traffic may never settle.", rounds=ROUNDS)
        short = warning(
            "Re-routing did not settle to {wanted:g}% at these changes in trips: {unsettled}. "
            "The figures there are rough, with gaps of up to {gap:.2g}%. {cure}",
            wanted=drivers.gap,
            unsettled=some(unsettled, 5),
            gap=max(self._gaps.values()),
            cure=cure if self._closely else note("A full sweep goes on for longer."),
        )
        return [*notes, short]


def _figures_of(solved: Solved) -> dict[str, float]:
    routed = solved.assignment.totals_at(solved.scale).routed
    return {
        **solved.summary,
        "completed": routed - float(solved.junctions["dq"].sum()),
        "hotspots": len(solved.hotspots),
    }


def _as_growth(multiple: float) -> str:
    return f"{100 * (multiple - 1):+.4g}%"
