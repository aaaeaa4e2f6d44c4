"""Any demand, period by period, from a daily profile."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from ...base.messages import note
from ...base.progress import Callback, Progress
from ...declarations.settings import PROFILE, Settings
from ...files.tables import read_table
from ...files.times import read_periods
from ...model.findings import Findings
from ...model.periods import TIME_HEADINGS, solve_periods
from ...model.solution import Solution
from ...run.pipeline import Given

_HEADINGS = {**TIME_HEADINGS, **dict.fromkeys(("share", "factor", "percent", "trips"), "demand")}


def periods(
    solution: Solution, profile: str | os.PathLike[str], *, progress: Callback = None
) -> Findings:
    """Solve each period of a day, with the same pattern of trips.

    Parameters
    ----------
    solution
        The traffic of the busiest period.
    profile
        A table with `time`, and `demand`: each period's trips an hour, in any unit.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The tables `hotspots` (of each period), `means`, `profile` and `distribution`; and a chart.
    """
    return run(solution, Settings(), {PROFILE: Path(profile)}, Progress(progress))


def run(solution: Solution, settings: Settings, given: Given, progress: Progress) -> Findings:
    """Do the study for a front end."""
    table = read_table(given[PROFILE], ["time", "demand"], synonyms=_HEADINGS)
    found = read_periods(table, "time")
    (demand,) = table.numbers("demand")
    table.refuse("demand", ~(demand >= 0), "Enter a number of 0 or more.")
    table.refuse_repeats("time", found.of_row.tolist())
    share = demand[np.argsort(found.of_row)] / (demand.max() or 1.0)

    def solve(number: int, part: Progress) -> Solution | None:
        scale, minutes = solution._scale * share[number], found.minutes[number]
        return solution._model._solve_at(scale, minutes, part) if scale else None

    notes = (*solution.notes, note("That demand is taken for the profile's busiest period."))
    return solve_periods(solution, found, solve, notes, progress)
