"""The committee report: one HTML file that needs nothing else."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..base.extras import optional_step
from ..base.messages import Note, note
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
from ..declarations.job import REPORT_TITLE
from ..declarations.layers import Field
from ..declarations.settings import GROWTH
from ..declarations.values import SettingValues
from ..drawing.charts import Chart, draw, histogram
from ..jobs.compare.comparison import Comparison
from ..jobs.sweep.job import CURVE, ONSET, ONSETS
from ..jobs.sweep.outlook import Outlook
from ..jobs.sweep.saturations import NEXT_FEW
from ..jobs.sweep.study import rough_sweep
from ..model.headline import large_figures
from ..model.narrative import describe
from ..model.sites import LEAST_SITES, worst_sites
from ..model.solved import Solved
from .diagram import saturation_colour, saturation_ink
from .scenarios import scenario_sections
from .settings import setting_rows
from .site_maps import summary_map
from .site_pages import site_pages, sites_in_words
from .templates import render, spelt

SITES_WITH_A_PAGE = 10
_SMALL_NETWORK = 500  # Junctions. Up to so many, the paper's fixed routes are swept in a moment.
_WARNINGS_IN_SUMMARY = 3

_FIELDS = {
    **{field.key: field for field in (*JUNCTION_FIELDS, *OPTIONAL_FIELDS, ONSET)},
    "site_rank": replace(JUNCTION_FIELD["site_rank"], label="Rank"),
    "site_dq": replace(JUNCTION_FIELD["site_dq"], label="Queue growth"),
    "site_lost": replace(LOST_H, key="site_lost"),
    "outcome": Field("outcome", str, "Queue with re-routing"),
}
_SITE_COLUMNS = "site_rank name control site_lost vc los site_dq outcome hot_pct".split()
_NEXT_TO_CHOKE_COLUMNS = "name onset_pct vc capacity".split()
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
    *,
    title: str | None = None,
    comparison: Comparison | None = None,
    measures: Table | None = None,
    more_warnings: Iterable[Note] = (),
) -> str:
    """Give the page. docs/report.md says what is on it.

    `roads` names the road layer, and `title` overrides that of the settings. `outlook` is a sweep
    of today's demand, and `measures` that table of an upgrades run, if the user has made them.
    `more_warnings` come before those of the run.
    """
    case = today.case
    *details, sentence = [*more_warnings, *describe(today)]
    if outlook is None and _is_quick_to_sweep(today):
        with optional_step(note("the junctions next to choke"), details):
            outlook = rough_sweep(today, progress.part(0.0, 0.2))
    next_columns = _TURN_NEXT_COLUMNS if case.has_turns else _NEXT_TO_CHOKE_COLUMNS
    warnings = [message for message in details if message.warning]
    grave_warnings = [message for message in warnings if not message.minor]
    notes = [message for message in details if not message.warning]

    leads = worst_sites(today)[:LEAST_SITES]
    first = leads[today.junctions["vc"][leads] > 0][:SITES_WITH_A_PAGE]
    has_map = today.network.shapes is not None and len(first) > 0
    return render(
        "page.html",
        title=title or settings[REPORT_TITLE] or f"Congestion hotspots: {roads}",
        roads=roads,
        sentence=spelt(sentence),
        figures=large_figures(today),
        has_turns=case.has_turns,
        saturated=f"{SATURATED_VC:.0%}",
        summary=today.summary,
        map=summary_map(today, first) if has_map else "",
        pages=site_pages(today, first, measures, progress.part(0.2, 0.8)),
        sites=_text_table(sites_in_words(today, leads), _SITE_COLUMNS),
        next_to_choke=outlook and _text_table(_next_to_choke(outlook), next_columns),
        most_growth=outlook and round(100 * (max(outlook.saturations) - 1)),
        charts=_charts(today, outlook),
        scenarios=scenario_sections(comparison, progress.part(0.8, 1.0)) if comparison else [],
        corrections=[spelt(words) for words in case.corrections],
        first_warnings=[_gist(message) for message in grave_warnings[:_WARNINGS_IN_SUMMARY]],
        warnings=[spelt(message) for message in warnings],
        notes=[spelt(one) for one in notes if one.values.get("words") not in case.corrections],
        balance=_balance(today.summary),
        demand=spelt(case.assumptions.demand),
        level=spelt(today.level),
        growth=settings[GROWTH],
        settings=setting_rows(today, settings),
        credit=today.network.credit,
        period=today.period,
        routing=case.drivers.routing,
        trips_from_data=case.assumptions.trips_from_data,
        colour_of=saturation_colour,
        ink_of=saturation_ink,
    )


def _is_quick_to_sweep(today: Solved) -> bool:
    """Elsewhere a sweep takes about as long as the run itself."""
    is_small = len(today.network.ids) <= _SMALL_NETWORK
    return is_small and not today.case.has_turns and not today.case.drivers.reroute


def _gist(message: Note) -> str:
    """Give a warning's first sentence, without any list."""
    return re.split(r"[.:] |\.$", spelt(message))[0] + "."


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
