"""Sum up one solution for each period of a day. No queue is carried over."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import timedelta
from typing import Callable

import numpy as np

from ..base.arrays import FloatArray, IntArray, sum_by
from ..base.messages import InputError, Note, note, warning
from ..base.progress import Progress
from ..base.tables import Table, select
from ..declarations.fields import HOTSPOTS
from ..declarations.study_fields import DISTRIBUTION, MEAN_HOTSPOTS, PERIOD_HOTSPOTS, PROFILE_TABLE
from ..drawing.charts import Chart, draw, histogram
from ..files.times import ANY_DAY, Periods
from .avoidance import gap_notes
from .findings import Findings
from .solution import Solution

TIME_HEADINGS = dict.fromkeys(("period", "hour", "start", "begins"), "time")
_LONG_MINUTES = 180
_FIGURES = ("trips", "stuck", "extra_time", "queued_hours", "hotspot_count")


def solve_periods(
    base: Solution,
    periods: Periods,
    solve: Callable[[int, Progress], Solution | None],
    notes: Sequence[Note],
    progress: Progress,
) -> Findings:
    """Solve each period in turn. `solve` gives None for one with no trips."""
    count, minutes = len(periods.begins), np.array(periods.minutes)
    ends = [x + timedelta(minutes=m) for x, m in zip(periods.begins, periods.minutes)]
    profile: Table = {key: np.zeros(count) for key in (*_FIGURES, "dq")}
    for key, times in (("begins", periods.begins), ("ends", ends)):
        profile[key] = np.array([time.isoformat() for time in times], dtype=object)
    tables, rows, stranded, gaps = [], [], 0.0, []
    for number in range(count):
        found = solve(number, progress.part(number / count, (number + 1) / count))
        if found is not None:
            for key in _FIGURES:
                profile[key][number] = found.summary[key]
            profile["dq"][number] = found.hotspots["dq"].sum()
            stranded += found.summary["stranded_trips"] * minutes[number] / 60
            gaps.append(found.summary.get("gap", 0.0))
            rows.append(found._rows[HOTSPOTS])
            tables.append({**found.hotspots, "period": np.full(len(rows[-1]), number)})
    if not tables:
        raise InputError("No period has any trips.", cure="Enter numbers above 0 in the table.")
    profile["hotspots"] = profile["hotspot_count"].astype(np.intp)
    hotspots = {key: np.concatenate([table[key] for table in tables]) for key in tables[0]}
    hotspots.update({key: profile[key][hotspots["period"]] for key in ("begins", "ends")})
    junction = np.concatenate(rows)
    means, mean_rows = _means(base, hotspots, junction, minutes)

    bounds, counts = histogram(hotspots["dq"])
    spread = {"dq_from": bounds[:-1], "dq_to": bounds[1:], "count": counts}
    midnight = periods.begins[0].replace(hour=0, minute=0)
    hour = np.array([(begin - midnight) / timedelta(hours=1) for begin in periods.begins])
    chart = draw(
        [
            Chart("Growth of all queues (veh/h)", "Hour", hour, profile["dq"], minutes / 60),
            Chart(
                "Hotspots of all periods",
                "Queue growth (veh/h)",
                bounds[:-1],
                spread["count"],
                np.diff(bounds),
            ),
        ]
    )
    worst = int(profile["dq"].argmax())
    summary = {
        "period_count": count,
        "hotspot_count": len(mean_rows),
        "peak_stuck": float(profile["stuck"].max()),
        "queued_hours": float(profile["queued_hours"].sum()),
        "stranded_trips": float(stranded),
    }
    begin = periods.begins[worst]
    sentence = note(
        "Over {periods:# period|# periods}, {count:# junction is|# junctions are} a hotspot at "
        "some time. Queues grow fastest from {begin}, when {stuck:.1f}% of {trips:,.0f} trips an "
        "hour get stuck, which is {extra:,.0f}% extra travel time."
        if len(mean_rows)
        else "In {periods:# period|# periods} there is no hotspot.",
        periods=count,
        count=len(mean_rows),
        begin=f"{begin:%H:%M}" if begin.date() == ANY_DAY.date() else f"{begin:%Y-%m-%d %H:%M}",
        stuck=profile["stuck"][worst],
        trips=profile["trips"][worst],
        extra=profile["extra_time"][worst],
    )
    lengths = [f"{length:g}" for length in sorted(set(periods.minutes))]
    said = [
        *notes,
        *gap_notes(base, gaps),
        (warning if max(periods.minutes) > _LONG_MINUTES else note)(
            "Each period starts with no queues. Their lengths in minutes: {minutes}. "
            "To change them, write ranges such as 08:00-09:00.",
            minutes=lengths,
        ),
    ]
    layers = {
        PERIOD_HOTSPOTS: (hotspots, junction),
        MEAN_HOTSPOTS: (means, mean_rows),
        PROFILE_TABLE: (profile, None),
        DISTRIBUTION: (spread, None),
    }
    return Findings(base.network, layers, summary, (*said, sentence), chart)


def _means(
    base: Solution, hotspots: Table, junction: IntArray, minutes: FloatArray
) -> tuple[Table, IntArray]:
    size, own = len(base.network.ids), minutes[hotspots["period"]]
    mean = sum_by(junction, hotspots["dq"] * own, size) / minutes.sum()
    peak = np.zeros(size)
    np.maximum.at(peak, junction, hotspots["dq"])
    rows = np.argsort(-mean, kind="stable")[: np.count_nonzero(mean)]
    table = {
        **base._everywhere,
        "dq": mean,
        "peak_dq": peak,
        "hours": sum_by(junction, own, size) / 60,
    }
    return {**select(table, rows), "rank": np.arange(1, len(rows) + 1)}, rows
