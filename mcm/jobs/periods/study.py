"""Any demand, period by period, from a daily profile."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from ...base.arguments import check_optional_paths
from ...base.messages import note
from ...base.progress import Callback, Progress
from ...files.tables import read_table
from ...files.times import read_periods
from ...geometry.features import Features
from ...model.narrative import describe
from ...model.periods import TIME_HEADINGS, solve_periods
from ...model.result import Findings
from ...model.solution import Solution, solved_of
from ...model.solved import Solved
from .table_demands import solve_each_demand

_HEADINGS = {**TIME_HEADINGS, **dict.fromkeys(("share", "factor", "percent", "trips"), "demand")}


def periods(
    solution: Solution, profile: str | os.PathLike[str] | None = None, *, progress: Callback = None
) -> Findings:
    """Solve each period of a day, with the same pattern of trips or with its own.

    Parameters
    ----------
    solution
        The traffic of the busiest period.
    profile
        A table with `time`, and `demand`: each period's trips an hour, in any unit. None: each
        demand of the solution's trip table is a period.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The tables `hotspots` (of each period), `means`, `profile` and `distribution`; and a chart.
    """
    check_optional_paths(profile=profile)
    profile_table = Path(profile) if profile else None
    return study(solved_of(solution), profile_table=profile_table, progress=Progress(progress))


def study(today: Solved, *, profile_table: Features | Path | None, progress: Progress) -> Findings:
    """Take today's trips for the busiest period, and scale them to each of the others."""
    if profile_table is None:
        return solve_each_demand(today, progress)
    table = read_table(profile_table, ["time", "demand"], synonyms=_HEADINGS)
    day = read_periods(table, "time")
    (demand,) = table.numbers("demand")
    table.refuse("demand", ~(demand >= 0), "Enter a number of 0 or more.")
    table.refuse_repeats("time", day.of_row.tolist())
    share_of_peak = demand[np.argsort(day.of_row)] / (demand.max() or 1.0)

    def solve_period(number: int, period_progress: Progress) -> Solved | None:
        scale = today.scale * share_of_peak[number]
        if not scale:
            return None
        return today.again(today.case, period_progress, scale=scale, period=day.minutes[number])

    notes = [*describe(today), note("That demand is taken for the profile's busiest period.")]
    notes += table.notes
    return solve_periods(today, day, solve_period, notes, progress)
