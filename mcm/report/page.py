"""The report: one HTML file that needs nothing else."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from ..base.messages import Option
from ..base.packages import require
from ..base.progress import Progress
from ..base.tables import Table, select
from ..declarations import catalogue
from ..declarations.fields import JUNCTION_FIELDS, OPTIONAL_FIELDS, Field
from ..declarations.options import Number
from ..declarations.settings import Settings
from ..declarations.study_fields import ONSET
from ..drawing.charts import Chart, draw, histogram
from ..jobs.sweep.study import NEXT_FEW, Outlook, rough_sweep
from ..model.solution import Solution
from ..model.tables import site_leads
from .maps import hotspot_map

_TOP = 20
_FIELDS = {field.key: field for field in (*JUNCTION_FIELDS, *OPTIONAL_FIELDS, ONSET)}
_FIELDS["site_rank"] = replace(_FIELDS["site_rank"], label="Rank")
_FIELDS["site_dq"] = replace(_FIELDS["site_dq"], label="Queue growth")
_SHOWN = "site_rank name site_dq vc delay_min queue_m spill_min outcome hot_pct".split()


def report_page(
    solution: Solution,
    settings: Settings,
    roads: str,
    progress: Progress,
    outlook: Outlook | None = None,
) -> str:
    """Give the page. `roads` names the road layer. The outlook is worked out if it is not given."""
    jinja2 = require("jinja2")
    fixed_outlook = outlook is None and solution._equilibrium is not None
    if outlook is None:
        base = solution
        if fixed_outlook:  # With re-routing, each point of the curve would be a whole equilibrium.
            model = solution._model._with(routing="fastest")
            base = model._solve_at(solution._scale, solution._period, progress.part(0.0, 0.1))
        outlook = rough_sweep(base, progress.part(0.1, 1.0))
    summary, hotspots = solution.summary, solution.hotspots
    junctions, curve = (outlook.findings.tables[key] for key in ("junctions", "curve"))
    coming = np.flatnonzero(junctions["onset_pct"] >= 0)
    coming = coming[np.argsort(junctions["onset_pct"][coming], kind="stable")]
    marks = [(summary["trips"], "this run")]
    charts = [
        Chart(
            "Share of trips stuck (%)", "Trips an hour", curve["trips"], curve["stuck"], None, marks
        )
    ]
    if summary["hotspot_count"]:
        bounds, counts = histogram(hotspots["dq"])
        charts.append(
            Chart("Hotspots", "Queue growth (veh/h)", bounds[:-1], counts, np.diff(bounds))
        )
    routed = summary["trips"] - summary["stranded_trips"]
    stuck = round(routed * summary["stuck"] / 100)  # So that the printed figures add up.
    *details, sentence = solution.notes
    template = (Path(__file__).parent / "page.html").read_text(encoding="utf-8")
    return (
        jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
        .from_string(template)
        .render(
            roads=roads,
            today=date.today().isoformat(),
            version=__version__,
            sentence=sentence.text(_label),
            summary=summary,
            map=hotspot_map(solution, numbered=_TOP) if solution.network._map else "",
            hotspots=_rows(select(hotspots, site_leads(hotspots)[:_TOP]), _SHOWN),
            coming=_rows(
                select(junctions, coming[:NEXT_FEW]), ["name", "onset_pct", "vc", "capacity"]
            ),
            fixed_outlook=fixed_outlook,
            charts=draw(charts),
            balance={
                "completed": round(summary["trips"]) - round(summary["stranded_trips"]) - stuck,
                "stuck": stuck,
            },
            warnings=[note.text(_label) for note in details if note.warning],
            notes=[note.text(_label) for note in details if not note.warning],
            settings=_settings(settings),
            period=solution._period,
            routing=solution._model._routing,
            from_data=solution._model._demand._from_data,
        )
    )


def _label(option: Option) -> str:
    return f"“{option.label}”"


def _rows(table: Table, keys: Iterable[str]) -> dict[str, Any]:
    table = {**table, "name": np.where(table["name"] == "", table["jid"], table["name"])}
    fields = [_FIELDS[key] for key in keys if key in table]
    cells = zip(*([_cell(field, x) for x in table[field.key].tolist()] for field in fields))
    return {"fields": fields, "rows": list(cells), "text": [field.kind is str for field in fields]}


def _cell(field: Field, value: Any) -> str:
    return value if field.kind is str else "" if value != value else f"{value:,.{field.digits}f}"


def _settings(settings: Settings) -> Sequence[tuple[str, str, bool]]:
    """Give each option's label and value, and whether that is its default."""
    rows = []
    for option in catalogue.HOTSPOTS.options:
        value = getattr(settings, option.key)
        text = (
            {None: "not set", True: "yes", False: "no"}[value]
            if value is None or isinstance(value, bool)
            else str(value)
        )
        if isinstance(option, Number) and value is not None:
            text = f"{value:,.10g} {option.unit}"
        rows.append((option.label, text, value == option.default))
    return rows
