"""A comparison's rows as plain text, which a project keeps and a spreadsheet takes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable

import numpy as np

from ...base.messages import Note, note
from ...files.csv_text import csv_text
from ...model.margins import with_margin
from ...scenarios.workbook import Score
from .job import SCENARIO_TABLE
from .outcome import Outcome
from .verdict import local_notes


def score_of(outcome: Outcome, fingerprint: str, basis: str, spell: Callable[[Note], str]) -> Score:
    """Keep what the table shows of an outcome. Its name is left out, as that may change."""
    summary = outcome.summary
    hours = spell(with_margin(summary["hours_change"], summary["hours_margin"]))
    keys = [field.key for field in SCENARIO_TABLE.optional if field.key in summary]
    return Score(
        fingerprint,
        basis,
        changes="; ".join(map(spell, outcome.words)),
        verdict=outcome.verdict,
        hours=f"+{hours}" if summary["hours_change"] > 0 else hours,
        figures={key: float(summary[key]) for key in keys},
        account="\n".join(map(spell, _account(summary))),
        warnings=tuple(spell(one) for one in outcome.notes if one.warning),
    )


def _account(summary: dict[str, Any]) -> list[Note]:
    """Say in a few short lines what the hours do not."""
    lines = [note("Sites: {worse_sites:,} worse, {better_sites:,} better.", **summary)]
    if "rerouted_hours_change" in summary:
        hours = with_margin(summary["rerouted_hours_change"], summary["rerouted_hours_margin"])
        lines.insert(0, note("With re-routing, the vehicle-hours change by {hours}.", hours=hours))
    return [*lines, *(one for one in local_notes(summary) if not one.warning)]


def spreadsheet_text(rows: Sequence[tuple[str, Score, str]]) -> str:
    """Spell scores with tabs between the cells. Each comes with its name and any remark."""
    names, scores, remarks = zip(*rows)
    texts = {
        "Scenario": names,
        "Changes": [score.changes for score in scores],
        "Verdict": [score.verdict for score in scores],
        "Warnings": [
            " ".join([remark, *score.warnings]).strip() for score, remark in zip(scores, remarks)
        ],
    }
    table = {heading: np.array(cells, dtype=object) for heading, cells in texts.items()}
    for field in SCENARIO_TABLE.optional:
        values = np.array([score.figures.get(field.key, np.nan) for score in scores])
        if not np.isnan(values).all():
            table[f"{field.label} ({field.unit})" if field.unit else field.label] = values.round(2)
    return csv_text(table, separator="\t")
