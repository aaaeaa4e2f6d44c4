"""Sum up one solved case for each period of a day. No queue is carried over."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Callable, Optional

import numpy as np

from ..base.arrays import FloatArray, IntArray, max_by, sum_by
from ..base.messages import InputError, Note, note, rounded, warning
from ..base.progress import Progress
from ..base.tables import Table, largest_first, select, stack
from ..declarations.job import CHART
from ..declarations.settings import PERIOD
from ..drawing.charts import Chart, draw, histogram
from ..files.map_layers import MapLayer
from ..files.times import ANY_DAY, Periods
from .day_layers import DISTRIBUTION, MEAN_HOTSPOTS, PERIOD_HOTSPOTS, PROFILE_TABLE
from .gaps import gap_notes
from .result import Findings, on_junctions
from .solved import Solved

TIME_HEADINGS = dict.fromkeys(("period", "hour", "start", "begins"), "time")


_LONG_MINUTES = 180

_PROFILE_FIGURES = ("trips", "stuck", "extra_time", "queued_hours")

# Solves the period of a number, or gives None if it has no trips.
PeriodSolver = Callable[[int, Progress], Optional[Solved]]


@dataclass(frozen=True)
class _PeriodResult:
    """What is kept of a solved period, whose routes would take too much memory."""

    number: int
    summary: dict[str, Any]
    junctions: IntArray  # Its hotspots,
    hotspots: Table  # and their fields.
    gap: float
    lost_hours: FloatArray | None  # With turns: of every junction.


def solve_periods(
    today: Solved,
    periods: Periods,
    solve_period: PeriodSolver,
    notes: Sequence[Note],
    progress: Progress,
) -> Findings:
    """Solve each period in turn, and give the layers of the day."""
    network = today.network
    minutes = np.array(periods.minutes)
    results = _solve_each(len(minutes), solve_period, progress)
    profile = _profile(periods, results)

    junction = np.concatenate([result.junctions for result in results])
    period = np.concatenate([np.full(len(result.junctions), result.number) for result in results])
    hotspots = stack([result.hotspots for result in results])
    hotspots["begins"] = profile["begins"][period]
    hotspots["ends"] = profile["ends"][period]
    mean_table = _means(today, junction, hotspots["dq"], minutes[period], minutes.sum())
    if today.case.has_turns:
        mean_table.update(_lost_hours(results, junction, hotspots["lost_h"], len(minutes)))
    means = _ranked_means(today, mean_table)
    bounds, counts = histogram(hotspots["dq"])
    distribution = {"dq_from": bounds[:-1], "dq_to": bounds[1:], "count": counts}

    stranded = sum(
        result.summary["stranded_trips"] * minutes[result.number] / 60 for result in results
    )
    hotspot_count = len(means.table["jid"])
    summary = {
        "period_count": len(minutes),
        "hotspot_count": hotspot_count,
        "peak_stuck": float(profile["stuck"].max()),
        "queued_hours": float(profile["queued_hours"].sum()),
        "stranded_trips": float(stranded),
    }
    layers = [
        on_junctions(PERIOD_HOTSPOTS, network, hotspots, junction),
        means,
        MapLayer(PROFILE_TABLE, profile),
        MapLayer(DISTRIBUTION, distribution),
    ]
    all_notes = [
        *notes,
        *gap_notes(today.case.drivers, [result.gap for result in results]),
        _lengths_note(periods, today.period),
    ]
    has_turns = today.case.has_turns
    if has_turns:
        all_notes.append(note("Signals that have no given timings are timed anew for each period."))
        all_notes.append(_sentence_with_turns(periods, profile, hotspot_count))
    else:
        all_notes.append(_sentence(periods, profile, hotspot_count))
    chart = _chart(periods, profile, distribution, "queued_hours" if has_turns else "dq")
    return Findings(network, layers, summary, all_notes, {CHART: chart})


def _solve_each(count: int, solve_period: PeriodSolver, progress: Progress) -> list[_PeriodResult]:
    results = []
    for number in range(count):
        solved = solve_period(number, progress.part(number / count, (number + 1) / count))
        if solved is not None:
            fields = select(solved.junctions, solved.hotspots)
            lost = solved.junctions.get("lost_h")
            results.append(
                _PeriodResult(number, solved.summary, solved.hotspots, fields, solved.gap, lost)
            )
    if not results:
        raise InputError("No period has any trips.", cure="Enter numbers above 0 in the table.")
    return results


def _profile(periods: Periods, results: list[_PeriodResult]) -> Table:
    """Give a row for each period, with zeros where there are no trips."""
    count = len(periods.begins)
    ends = [
        begin + timedelta(minutes=length) for begin, length in zip(periods.begins, periods.minutes)
    ]
    profile: Table = {
        "begins": np.array([time.isoformat() for time in periods.begins], dtype=object),
        "ends": np.array([time.isoformat() for time in ends], dtype=object),
        "hotspots": np.zeros(count, dtype=np.intp),
        "dq": np.zeros(count),
        **{key: np.zeros(count) for key in _PROFILE_FIGURES},
    }
    for result in results:
        for key in _PROFILE_FIGURES:
            profile[key][result.number] = result.summary[key]
        profile["hotspots"][result.number] = len(result.junctions)
        profile["dq"][result.number] = result.hotspots["dq"].sum()
    return profile


def _means(
    today: Solved, junction: IntArray, growth: FloatArray, minutes: FloatArray, day_minutes: float
) -> Table:
    """Sum up by junction some rows that each hold a hotspot's Δq and its period's length."""
    size = len(today.network.ids)
    mean_growth = sum_by(junction, growth * minutes, size) / day_minutes
    peak_growth = max_by(junction, growth, size)
    return {
        **today.junctions,
        "dq": mean_growth,
        "peak_dq": peak_growth,
        "hours": sum_by(junction, minutes, size) / 60,
    }


def _lost_hours(
    results: list[_PeriodResult], junction: IntArray, as_hotspot: FloatArray, period_count: int
) -> Table:
    """Sum up each junction's hours lost, given also those of each period's hotspots."""
    total = np.sum([one.lost_hours for one in results if one.lost_hours is not None], axis=0)
    return {
        "lost_h": total,
        "mean_lost": total / period_count,
        "peak_lost": max_by(junction, as_hotspot, len(total)),
    }


def _ranked_means(today: Solved, table: Table) -> MapLayer:
    """Give the junctions that are ever a hotspot, the worst first."""
    harm = table["lost_h" if today.case.has_turns else "dq"]  # With turns, Δq may be 0.
    rows = largest_first(np.where(table["hours"] > 0, harm, -1.0), above=-1.0)
    ranked = {**select(table, rows), "rank": np.arange(1, len(rows) + 1)}
    return on_junctions(MEAN_HOTSPOTS, today.network, ranked, rows)


def _chart(periods: Periods, profile: Table, distribution: Table, shown: str) -> str:
    midnight = periods.begins[0].replace(hour=0, minute=0)
    hours = np.array([(begin - midnight) / timedelta(hours=1) for begin in periods.begins])
    lengths = np.array(periods.minutes) / 60
    through_the_day = Chart(
        PROFILE_TABLE.field(shown).alias, "Hour", hours, profile[shown], lengths
    )
    by_growth = Chart(
        "Hotspots of all periods",
        "Queue growth (veh/h)",
        distribution["dq_from"],
        distribution["count"],
        distribution["dq_to"] - distribution["dq_from"],
    )
    return draw([through_the_day, by_growth])


def _lengths_note(periods: Periods, todays_minutes: float) -> Note:
    not_used: Note | str = ""
    if todays_minutes != PERIOD.default:
        not_used = note(" {setting} does not change them.", setting=PERIOD)
    make_note = warning if max(periods.minutes) > _LONG_MINUTES else note
    return make_note(
        "Each period starts with no queues. Their lengths in minutes: {minutes}. "
        "To change them, write ranges such as 08:00-09:00.{not_used}",
        not_used=not_used,
        minutes=[f"{length:g}" for length in sorted(set(periods.minutes))],
    )


def _sentence(periods: Periods, profile: Table, hotspot_count: int) -> Note:
    if not hotspot_count:
        template = "In {periods:# period|# periods} there is no hotspot."
        return note(template, periods=len(periods.begins))
    worst = int(profile["dq"].argmax())
    return note(
        "Over {periods:# period|# periods}, {count:# junction is|# junctions are} a hotspot at "
        "some time. Queues grow fastest from {begin}, when {stuck:.1f}% of {trips:,.0f} trips an "
        "hour get stuck, which is {extra:,.0f}% extra travel time.",
        periods=len(periods.begins),
        count=hotspot_count,
        begin=_clock(periods.begins[worst]),
        stuck=profile["stuck"][worst],
        trips=profile["trips"][worst],
        extra=profile["extra_time"][worst],
    )


def _sentence_with_turns(periods: Periods, profile: Table, hotspot_count: int) -> Note:
    worst = int((profile["queued_hours"] / periods.minutes).argmax())
    return note(
        "Over {periods:# period|# periods}, {count:# junction is|# junctions are} a hotspot at "
        "some time, and {lost} vehicle-hours are lost at all junctions. It is worst from {begin}, "
        "when {trips:,.0f} trips an hour take {extra:,.0f}% longer than on empty roads, and "
        "{stuck:.1f}% get stuck.",
        periods=len(periods.begins),
        count=hotspot_count,
        lost=rounded(profile["queued_hours"].sum()),
        begin=_clock(periods.begins[worst]),
        stuck=profile["stuck"][worst],
        trips=profile["trips"][worst],
        extra=max(profile["extra_time"][worst], 0.0),
    )


def _clock(time: datetime) -> str:
    has_date = time.date() != ANY_DAY.date()
    return f"{time:%Y-%m-%d %H:%M}" if has_date else f"{time:%H:%M}"
