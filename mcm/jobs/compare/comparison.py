"""Some scenarios side by side: their table, their layers and their notes."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...base.arguments import check_path
from ...base.messages import Note, note
from ...base.tables import Table, stack
from ...declarations.values import SettingValues
from ...files.map_layers import MapLayer
from ...model.margins import with_margin
from ...model.narrative import describe
from ...model.report_file import write_report
from ...model.result import Findings, on_map
from ...model.solved import Solved
from .job import SCENARIO_TABLE
from .outcome import Outcome

_EFFECTS = {
    "costs": "costs {hours}",
    "saves": "saves {hours}",
    "saves only on fixed routes": "saves {hours} on fixed routes but none with re-routing",
    "no measurable change": "makes no measurable change",
}
_CAVEATS = {
    "stranded_trips": "without the trips that it strands",
    "priced_off_trips": "counting the hours of the trips that it prices off as saved",
}


class Comparison(Findings):
    """The findings of `compare`. Their summary is that of the first scenario."""

    def __init__(self, today: Solved, outcomes: Sequence[Outcome]) -> None:
        self.today = today
        self.outcomes = outcomes
        self.settings = SettingValues()  # Today's, for the report that `write` makes.
        first = outcomes[0]
        layers = [first.hotspots, first.links]
        notes = [*first.notes, first.sentence]
        if len(outcomes) > 1:
            layers = [
                _stacked([one.hotspots for one in outcomes], outcomes),
                _stacked([one.links for one in outcomes], outcomes),
            ]
            notes = [said for one in outcomes for said in _named_notes(one)]
            notes.append(_ranking_sentence(outcomes))
        layers.append(MapLayer(SCENARIO_TABLE, _table(outcomes)))
        summary = {**first.summary, "scenario_count": len(outcomes)}
        super().__init__(today.network, layers, summary, [*describe(today), *notes])

    @property
    def main_table(self) -> Table:
        """What a CSV file gets: of several scenarios, their table."""
        return self.layers[SCENARIO_TABLE].table if len(self.outcomes) > 1 else super().main_table

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save all tables as styled layers (.gpkg), the main table (.csv) or a report (.html)."""
        check_path("path", path)
        if Path(path).suffix.lower() == ".html":
            write_report(Path(path), self.today, self.settings, self)
        else:
            super().write(path)


def _stacked(layers: Sequence[MapLayer], outcomes: Sequence[Outcome]) -> MapLayer:
    """Put the scenarios' rows one below another, each with its scenario's name."""
    tables = [
        {**layer.table, "scenario": np.full(layer.row_count, outcome.name, dtype=object)}
        for layer, outcome in zip(layers, outcomes)
    ]

    def make_wkb() -> list[bytes]:
        return [shape for layer in layers for shape in layer.make_wkb()]

    return on_map(layers[0].declared, outcomes[0].network, stack(tables), make_wkb)


def _table(outcomes: Sequence[Outcome]) -> Table:
    table = {
        "scenario": np.array([one.name for one in outcomes], dtype=object),
        "changes": np.array(["; ".join(map(str, one.words)) for one in outcomes], dtype=object),
        "verdict": np.array([one.verdict for one in outcomes], dtype=object),
    }
    for field in SCENARIO_TABLE.optional:
        if any(field.key in one.summary for one in outcomes):
            table[field.key] = np.array([one.summary.get(field.key, np.nan) for one in outcomes])
    return table


def _named_notes(outcome: Outcome) -> list[Note]:
    named = [
        replace(note("In “{name}”: {text}", name=outcome.name, text=said), warning=said.warning)
        for said in outcome.notes
    ]
    return [*named, outcome.sentence]


def _ranking_sentence(outcomes: Sequence[Outcome]) -> Note:
    parts = []
    for outcome in sorted(outcomes, key=lambda one: one.summary["hours_change"]):
        summary = outcome.summary
        hours = with_margin(abs(summary["hours_change"]), summary["hours_margin"])
        effect = note(_EFFECTS[outcome.verdict], hours=hours)
        caveats = [note(text) for key, text in _CAVEATS.items() if summary.get(key)]
        template = "“{name}” {effect} ({caveats})" if caveats else "“{name}” {effect}"
        parts.append(note(template, name=outcome.name, effect=effect, caveats=caveats))
    return note("In vehicle-hours against today: {parts}.", parts=parts)
