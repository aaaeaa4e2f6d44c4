"""The scores as a table, as figures and in words."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...base.messages import Note, note, warning
from ...base.tables import Table
from .job import MEASURES
from .rankings import CROSSING_CAPACITY, DESTINATION_DENSITY, MAIN_ROADS, ROAD_CLASS
from .scoring import CHANCE, FEWEST_SQUARES, Estimate, Scores

MODEL = "The model"
LEAD = "Lead over the best baseline"

_ENDINGS = ("", "_low", "_high")  # Of the keys of an estimate's parts.
_FEW_SQUARES = 15
_IN_A_SENTENCE = {
    CHANCE: note("chance"),
    ROAD_CLASS: note("road class"),
    CROSSING_CAPACITY: note("the capacity of the roads that cross"),
    MAIN_ROADS: note("the density of main roads"),
    DESTINATION_DENSITY: note("the density of destinations"),
}


def score_table(scores: Scores) -> Table:
    """Give a row for the model, for each baseline, and for the lead."""
    rows = {MODEL: scores.model, **scores.baselines, LEAD: scores.lead}
    table: Table = {"name": np.array(list(rows), dtype=object)}
    for measure in MEASURES:
        estimates = np.array([row[measure.key] for row in rows.values()])
        table.update({measure.key + end: part for end, part in zip(_ENDINGS, estimates.T)})
    return table


def score_figures(scores: Scores) -> dict[str, Any]:
    """Give the figures of the summary, without the ends of intervals that are not known."""
    figures: dict[str, float] = {}
    for key, best in scores.best.items():
        figures.update(zip((key + end for end in _ENDINGS), scores.model[key]))
        figures[f"{key}_baseline"] = scores.baselines[best][key].value
        figures.update(zip((f"{key}_lead{end}" for end in _ENDINGS), scores.lead[key]))
    known = {key: value for key, value in figures.items() if not math.isnan(value)}
    return {**known, "square_count": scores.square_count, "top_count": scores.top_count}


def verdict_notes(scores: Scores) -> list[Note]:
    """Give every score. The last note says whether the model beats the baselines."""
    notes = [_row_in_words(note("the model"), scores.model, scores.top_count)]
    for name, row in scores.baselines.items():
        notes.append(_row_in_words(_IN_A_SENTENCE[name], row, scores.top_count))
    best = scores.best["rank"]
    comparison = note(
        "its rank correlation with the observations is {model}, against {other} for {best}",
        model=two_decimals(scores.model["rank"].value),
        other=two_decimals(scores.baselines[best]["rank"].value),
        best=_IN_A_SENTENCE[best],
    )
    if scores.square_count < FEWEST_SQUARES:
        template = (
            "The observations cover only {count:# square|# squares} of 1 km, too few to tell "
            "whether the model beats the baselines: {comparison}."
        )
        return [*notes, note(template, count=scores.square_count, comparison=comparison)]
    if scores.square_count < _FEW_SQUARES:
        template = "The observations cover only {count} squares of 1 km, so intervals are rough."
        notes.append(warning(template, count=scores.square_count))
    sentence = note(
        "The model {outcome}: {comparison}, a difference of {lead}. By AUC it {by_auc}, and by hit "
        "rate it {by_hits}.",
        outcome=_outcome(scores.lead["rank"]),
        comparison=comparison,
        lead=spelled(scores.lead["rank"]),
        by_auc=_short_outcome(scores.lead["auc"]),
        by_hits=_short_outcome(scores.lead["hit_rate"]),
    )
    return [*notes, sentence]


def spelled(estimate: Estimate) -> Note:
    """Spell a figure with its interval, if it has one."""
    value, low, high = map(two_decimals, estimate)
    if math.isnan(estimate.low) or low == high:
        return note("{value}", value=value)
    return note("{value} ({low} to {high})", value=value, low=low, high=high)


def two_decimals(value: float) -> str:
    """Spell a score with a true minus sign, and none before 0.00."""
    return f"{value:.2f}".replace("-0.00", "0.00").replace("-", "−")


def _outcome(lead: Estimate) -> Note:
    if lead.low > 0:
        return note("beats the baselines")
    if lead.high < 0:
        return note("loses to the best baseline")
    return note("ties with the best baseline")


def _short_outcome(lead: Estimate) -> Note:
    if lead.low > 0:
        return note("wins")
    return note("loses") if lead.high < 0 else note("ties")


def _row_in_words(name: Note, row: dict[str, Estimate], top_count: int) -> Note:
    return note(
        "For {name}: hit rate of the top {count} {hit_rate}, AUC {auc}, rank correlation {rank}.",
        name=name,
        count=top_count,
        **{key: spelled(estimate) for key, estimate in row.items()},
    )
