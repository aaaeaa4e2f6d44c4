"""A run at a glance: a few large figures, and one short line."""

from __future__ import annotations

from typing import NamedTuple

from ..base.messages import Note, note, rounded
from ..declarations.fields import SATURATED_VC
from ..junctions.controls import BY_GUESS
from ..solver.service import queued_hours
from .solved import Solved


class LargeFigure(NamedTuple):
    """A number, spelt, and what it counts."""

    number: str
    words: Note


def large_figures(solved: Solved) -> list[LargeFigure]:
    """Give the time lost, the sites that are full, and Δq, each inside any study area."""
    inside = solved.network.junctions.reported
    growth = solved.junctions["dq"][inside].sum()
    site_count = solved.summary["hotspot_sites"]
    if solved.case.has_turns:
        lost_hours = solved.junctions["lost_h"][inside].sum()
        template = "{count:site|sites} at {saturated:.0%} or more"
    else:
        lost_hours = queued_hours(growth, solved.period)
        template = "{count:site|sites} over capacity"
    return [
        LargeFigure(rounded(lost_hours), note("vehicle-hours lost")),
        LargeFigure(f"{site_count:,}", note(template, count=site_count, saturated=SATURATED_VC)),
        LargeFigure(f"+{rounded(growth)}" if growth else "0", note("veh/h queue growth (Δq)")),
    ]


def short_line(solved: Solved) -> Note:
    """Say on which trips the figures rest, and on what else that is not in the data."""
    case = solved.case
    template = "For {trips} assumed trips an hour, over {period:g} minutes{corrected}.{guessed}"
    if case.assumptions.trips_from_data:
        template = "For {trips} trips an hour, over {period:g} minutes{corrected}.{guessed}"
    has_guesses = case.has_turns and (solved.junctions["control_by"] == BY_GUESS).any()
    corrected = note(", with {count:# correction|# corrections}", count=len(case.corrections))
    return note(
        template,
        trips=rounded(solved.summary["trips"]),
        period=solved.period,
        guessed=note(" Signals are guessed.") if has_guesses else "",
        corrected=corrected if case.corrections else "",
    )
