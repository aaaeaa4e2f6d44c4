"""What re-routing did: which hotspots persist, where the traffic went, and how near it came."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..base.messages import Note, note, rounded, warning
from ..declarations.fields import FIXED_HOTSPOTS, JUNCTIONS
from ..declarations.settings import GAP, ROUNDS
from .tables import queue_growth

if TYPE_CHECKING:
    from ..solver.rerouting import Equilibrium
    from .solution import Solution

# Some queue must stay for a detour to be worth its time, so a small rest counts as avoided.
_PERSISTING_SHARE = 0.25
# The gap does not bound the hours. In trials they were off by up to seven times as much.
_GAPS_OF_DOUBT = 10


def describe_rerouting(solution: Solution, found: Equilibrium, wanted_gap: float) -> None:
    """Add the fields, figures and notes of a run with re-routing."""
    before, now = found.fixed_routes.flows, solution._everywhere["dq"]
    fixed = queue_growth(before.inflow, solution._model._capacity)
    kept = np.where(now >= _PERSISTING_SHARE * fixed, "persists", "avoidable")
    outcome = np.where(fixed > 0, kept, np.where(now > 0, "new", "")).astype(object)
    shown = solution._rows[JUNCTIONS]
    rows = shown[np.argsort(-fixed[shown], kind="stable")][: np.count_nonzero(fixed[shown])]
    solution._rows[FIXED_HOTSPOTS] = rows
    summary = {
        "gap": found.gap,
        "rounds": found.rounds,
        "stuck_moved": found.moved,
        "fixed_stuck": float(100 * fixed.sum() / before.starting.sum()),
        "persisting_count": int((outcome[rows] == "persists").sum()),
        "avoidable_count": int((outcome[rows] == "avoidable").sum()),
    }
    template = (
        "On fixed routes {fixed_stuck:.1f}% of these trips get stuck. Of those hotspots, "
        "{persisting_count:# persists|# persist}, and drivers can avoid {avoidable_count:,}."
    )
    solution._extend(
        junctions={"fixed_dq": fixed, "outcome": outcome},
        links={"fixed_flow": before.links, "diverted": found.detours},
        summary=summary,
        notes=[progress_note(found, wanted_gap), note(template, **summary)] if fixed.any() else [],
    )


def gap_notes(solution: Solution, gaps: Sequence[float]) -> list[Note]:
    """Say how near to equilibrium the further runs of a study came, if drivers re-route."""
    wanted, short = solution._model._limits[0], sum(x > solution._model._limits[0] for x in gaps)
    if solution._equilibrium is None:
        return []
    if not short:
        return [note("Re-routing reached a gap of {wanted:g}% in every run.", wanted=wanted)]
    template = (
        "Re-routing stopped short in {count:# run|# runs}, at gaps of up to {gap:.2g}%. "
        "Raise {rounds}."
    )
    return [warning(template, count=short, gap=max(gaps), rounds=ROUNDS)]


def precision_notes(solution: Solution, hours: float) -> list[Note]:
    """Warn if a difference between two equilibria may be only what their gaps leave open."""
    gap = solution._model._limits[0]
    if abs(hours) > _GAPS_OF_DOUBT * gap / 100 * solution._hours:
        return []
    template = (
        "With re-routing, a change of {hours} vehicle-hours is small beside what a gap of {gap:g}% "
        "leaves open. Lower {setting} to be sure of it."
    )
    return [warning(template, hours=rounded(abs(hours)), gap=gap, setting=GAP)]


def progress_note(found: Equilibrium, wanted_gap: float) -> Note:
    """Say how near to equilibrium the drivers came."""
    reached = note(
        "a gap of {gap:.2g}% in {rounds:# round|# rounds}; the share stuck moved by {moved:.2g} "
        "points in the last",
        gap=found.gap,
        rounds=found.rounds,
        moved=found.moved,
    )
    if found.gap <= wanted_gap:
        return note("Re-routing reached {reached}.", reached=reached)
    return warning(
        "Re-routing stopped short of {wanted:g}%, at {reached}. This is not yet an equilibrium: "
        "raise {rounds}.",
        wanted=wanted_gap,
        reached=reached,
        rounds=ROUNDS,
    )
