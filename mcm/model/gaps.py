"""What to tell the user of how near re-routing came to an equilibrium."""

from __future__ import annotations

from collections.abc import Sequence

from ..base.messages import Note, note, warning
from ..declarations.settings import ROUNDS
from ..solver.rerouting import Equilibrium
from .case import Drivers

_MORE_ROUNDS = 3  # Times as many.


def equilibrium_note(equilibrium: Equilibrium, wanted_gap: float) -> Note:
    """Say how near one run came."""
    reached = note(
        "a gap of {gap:.2g}% in {rounds:# round|# rounds}; the share stuck moved by {moved:.2g} "
        "points in the last",
        gap=equilibrium.gap,
        rounds=equilibrium.rounds,
        moved=equilibrium.moved,
    )
    if equilibrium.gap <= wanted_gap:
        return note("Re-routing reached {reached}.", reached=reached)
    more_rounds = min(_MORE_ROUNDS * max(equilibrium.rounds, ROUNDS.default), ROUNDS.below - 1)
    return warning(
        "Re-routing stopped short of {wanted:g}%, at {reached}. This is not yet an equilibrium: "
        "raise {rounds}.",
        wanted=wanted_gap,
        reached=reached,
        rounds=ROUNDS,
    ).cured_by(ROUNDS, more_rounds)


def gap_notes(drivers: Drivers, gaps: Sequence[float]) -> list[Note]:
    """Say how near the further runs of a study came, if drivers re-route."""
    if not drivers.reroute:
        return []
    wanted = drivers.gap
    if max(gaps, default=0.0) > wanted:
        wanted = max(wanted, drivers.loosest_gap)
    short_runs = sum(gap > wanted for gap in gaps)
    if not short_runs:
        return [note("Re-routing reached a gap of {wanted:g}% in every run.", wanted=wanted)]
    template = (
        "Re-routing stopped short in {count:# run|# runs}, at gaps of up to {gap:.2g}%. "
        "Raise {rounds}."
    )
    return [warning(template, count=short_runs, gap=max(gaps), rounds=ROUNDS)]
