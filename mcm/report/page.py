"""The report: one HTML file that needs nothing else."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..base.extras import optional_step
from ..base.messages import note
from ..base.progress import Progress
from ..base.tables import Table, select, table_rows
from ..declarations.fields import (
    FIGURE,
    JUNCTION_FIELD,
    JUNCTION_FIELDS,
    LOST_H,
    OPTIONAL_FIELDS,
    SATURATED_VC,
)
from ..declarations.layers import Field
from ..declarations.values import SettingValues
from ..drawing.charts import Chart, draw, histogram
from ..jobs.sweep.job import CURVE, ONSET, ONSETS
from ..jobs.sweep.outlook import Outlook
from ..jobs.sweep.saturations import NEXT_FEW
from ..jobs.sweep.study import rough_sweep
from ..model.narrative import describe
from ..model.solved import Solved
from .maps import hotspot_map
from .settings import setting_rows
from .sites import TOP_SITES, top_sites
from .templates import render, spelt

_FIELDS = {
    **{field.key: field for field in (*JUNCTION_FIELDS, *OPTIONAL_FIELDS, ONSET)},
    "site_rank": replace(JUNCTION_FIELD["site_rank"], label="Rank"),
    "site_dq": replace(JUNCTION_FIELD["site_dq"], label="Queue growth"),
    "site_lost": replace(LOST_H, key="site_lost"),
    "outcome": Field("outcome", str, "Queue with re-routing"),
}
_HOTSPOT_COLUMNS = "site_rank name site_dq vc delay_min queue_m spill_min outcome hot_pct".split()
_NEXT_TO_CHOKE_COLUMNS = "name onset_pct vc capacity".split()
_TURN_SITE_COLUMNS = "site_rank name control site_lost vc los site_dq outcome hot_pct".split()
_TURN_NEXT_COLUMNS = "name onset_pct vc".split()  # A junction has no one capacity.


class _TextTable(NamedTuple):
    """A table as the template shows it."""

    fields: list[Field]
    is_numeric: list[bool]  # For each field.
    rows: list[list[str]]


def report_page(
    today: Solved,
    settings: SettingValues,
    roads: str,
    progress: Progress,
    outlook: Outlook | None = None,
) -> str:
    """Give the page. `roads` names the road layer. The outlook is worked out if it is not given."""
    has_turns = today.case.has_turns
    site_columns = _TURN_SITE_COLUMNS if has_turns else _HOTSPOT_COLUMNS
    next_columns = _TURN_NEXT_COLUMNS if has_turns else _NEXT_TO_CHOKE_COLUMNS
    *details, sentence = describe(today)
    with optional_step(note("the junctions next to choke"), details):
        outlook = outlook or _outlook_on_fixed_routes(today, progress)
    drivers = today.case.drivers

    return render(
        "page.html",
        roads=roads,
        sentence=spelt(sentence),
        has_turns=has_turns,
        saturated=f"{SATURATED_VC:.0%}",
        summary=today.summary,
        map=hotspot_map(today, numbered=TOP_SITES) if today.network.shapes else "",
        top_sites=_text_table(top_sites(today), site_columns),
        next_to_choke=outlook and _text_table(_next_to_choke(outlook), next_columns),
        most_growth=outlook and round(100 * (max(outlook.saturations) - 1)),
        only_outlook_is_fixed=outlook
        and drivers.reroute
        and not outlook.today.case.drivers.reroute,
        charts=_charts(today, outlook),
        balance=_balance(today.summary),
        warnings=[spelt(note) for note in details if note.warning],
        notes=[spelt(note) for note in details if not note.warning],
        demand=spelt(today.case.assumptions.demand),
        level=spelt(today.level),
        settings=setting_rows(today, settings),
        credit=today.network.credit,
        period=today.period,
        routing=drivers.routing,
        trips_from_data=today.case.assumptions.trips_from_data,
    )


def _outlook_on_fixed_routes(today: Solved, progress: Progress) -> Outlook:
    """With re-routing, each point of the curve would be a whole equilibrium."""
    if today.case.drivers.reroute:
        today = today.again(today.case.with_routing("fastest"), progress.part(0.0, 0.1))
    return rough_sweep(today, progress.part(0.1, 1.0))


def _next_to_choke(outlook: Outlook) -> Table:
    junctions = outlook.findings.layers[ONSETS].table
    coming = np.flatnonzero(junctions["onset_pct"] >= 0)
    soonest_first = coming[np.argsort(junctions["onset_pct"][coming], kind="stable")]
    return select(junctions, soonest_first[:NEXT_FEW])


def _charts(today: Solved, outlook: Outlook | None) -> str:
    has_turns = today.case.has_turns
    charts = []
    if outlook:
        curve = outlook.findings.layers[CURVE].table
        marks = [(today.summary["trips"], "this run")]
        for key in ("extra_time", "stuck") if has_turns else ("stuck",):
            title = FIGURE[key].alias
            percent = np.maximum(curve[key], 0)  # Light traffic can beat the empty roads' timings.
            charts.append(Chart(title, "Trips an hour", curve["trips"], percent, None, marks))
    if len(today.hotspots) and not has_turns:
        bounds, counts = histogram(today.junctions["dq"][today.hotspots])
        widths = np.diff(bounds)
        charts.append(Chart("Hotspots", "Queue growth (veh/h)", bounds[:-1], counts, widths))
    return draw(charts) if charts else ""


def _balance(summary: dict[str, Any]) -> dict[str, int]:
    """Round the trips that are stuck and completed so that the printed figures add up."""
    routed = summary["trips"] - summary["stranded_trips"]
    stuck = round(routed * summary["stuck"] / 100)
    completed = round(summary["trips"]) - round(summary["stranded_trips"]) - stuck
    return {"completed": completed, "stuck": stuck}


def _text_table(table: Table, keys: Iterable[str]) -> _TextTable:
    """Spell those of some columns that a table has."""
    name_or_id = np.where(table["name"] == "", table["jid"], table["name"])
    table = {**table, "name": name_or_id}
    fields = [_FIELDS[key] for key in keys if key in table]
    rows = [[_cell(field, row[field.key]) for field in fields] for row in table_rows(table)]
    is_numeric = [field.kind is not str for field in fields]
    return _TextTable(fields, is_numeric, rows)


def _cell(field: Field, value: Any) -> str:
    if field.kind is str:
        return str(value)
    return "" if math.isnan(value) else f"{value:,.{field.digits}f}"
