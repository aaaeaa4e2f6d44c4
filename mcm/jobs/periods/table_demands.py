"""The demands of one trip table, each as a period of the day."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from ...base.messages import InputError, Note, note, some, warning
from ...base.progress import Progress
from ...declarations.settings import THROUGH
from ...declarations.table_settings import PERIOD_COLUMN, TABLE_PERIOD
from ...demand.through import with_through_traffic
from ...demand.zones import PeriodTrips, trips_by_period
from ...files.text_table import TextTable
from ...files.times import Periods, read_periods
from ...formats.period_names import usual_hour
from ...model.narrative import describe
from ...model.periods import solve_periods
from ...model.result import Findings
from ...model.solved import Solved
from .job import PROFILE


def solve_each_demand(today: Solved, progress: Progress) -> Findings:
    """Solve each at today's scale, so that any demand level holds for today's demand."""
    case = today.case
    table = case.assumptions.trip_table
    demands = trips_by_period(case.given_network, table) if table else []
    if table is None or not demands[0].name:
        raise InputError(
            "There is only one demand, and no {profile} to spread it over the day.",
            cure="Give a table of time and demand. If the trip table has periods, set {column}.",
            profile=PROFILE,
            column=PERIOD_COLUMN,
        )
    notes = describe(today)
    day = _periods_of(demands, table.name, notes)
    in_order = [demands[row] for row in np.argsort(day.of_row)]
    through_percent = case.assumptions.demand_settings.get(THROUGH)

    def solve_period(number: int, period_progress: Progress) -> Solved | None:
        demand = in_order[number]
        trips = demand.trips()
        for message in trips.notes:
            if message.warning and message not in case.trips.notes:
                notes.append(warning("In “{name}”: {text}", name=demand.name, text=message))
        if trips.is_empty:
            return None
        if through_percent:
            trips = with_through_traffic(case.given_network, trips, through_percent)
        period_case = replace(case, trips=trips.on_junctions(len(case.network.ids)))
        return today.again(period_case, period_progress, period=day.minutes[number])

    return solve_periods(today, day, solve_period, notes, progress)


def _periods_of(demands: list[PeriodTrips], file: str, notes: list[Note]) -> Periods:
    """Give each demand the time that the user gave it, or that its name says."""
    times = [demand.time or _time_in_name(demand.name) for demand in demands]
    table = TextTable(file, {"time": times}, range(len(times)), ",", [])
    try:
        day = read_periods(table, "time")
        table.refuse_repeats("time", day.of_row.tolist())
    except InputError:
        raise InputError(
            "It is not clear when each of these demands of {file} runs: {names}.",
            cure="List those to run in {setting}, with times that do not overlap, as in "
            "{first}=07:00-09:00,{last}=16:00-18:00.",
            file=file,
            names=[f"{demand.name}={demand.time}".rstrip("=") for demand in demands[:30]],
            setting=TABLE_PERIOD,
            first=demands[0].name,
            last=demands[-1].name,
        ) from None
    template = (
        "Each demand is a period, and holds trips an hour: {times}. Any demand level holds for the "
        "one named above. To change a time, list it in {setting}, as in am=07:00-09:00."
    )
    listed = [f"{demand.name}={time}" for demand, time in zip(demands, times)]
    notes.append(note(template, times=some(listed), setting=TABLE_PERIOD))
    return day


def _time_in_name(name: str) -> str:
    """Give the 8 am of “8 am”, the 07 of “trips_07”, or the usual hour of a word such as “am”."""
    from_first_digit = re.search(r"\d.*", name)
    if from_first_digit:
        return from_first_digit[0].replace("_", "-")
    return usual_hour(name) or name
