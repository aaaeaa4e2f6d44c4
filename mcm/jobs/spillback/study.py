"""Where the model stops being true: the queues that would block the junction behind."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...base.messages import note
from ...base.progress import Progress
from ...base.tables import select
from ...model.narrative import describe
from ...model.queue_room import junction_queues
from ...model.queues import on_queues
from ...model.result import Findings, on_junctions
from ...model.solution import Solution, solved_of
from ...model.solved import Solved
from .job import QUEUES, ROOM, SPACING


def spillback(solution: Solution, *, spacing: float = SPACING.default) -> Findings:
    """Set each hotspot's queue at the end of the period against the room on its approaches.

    Parameters
    ----------
    solution
        Of a network from roads.
    spacing
        The metres of lane that a queued vehicle takes.

    Returns
    -------
    The tables `hotspots` and `approaches`.
    """
    return study(solved_of(solution), spacing=SPACING.check(spacing), progress=Progress(None))


def study(today: Solved, *, spacing: float, progress: Progress) -> Findings:
    """Measure the queues, and put first those that spill back soonest."""
    network = today.network
    queues = today.queue_room(spacing)
    junctions = {**today.junctions, **junction_queues(network, queues)}
    soonest_first = np.argsort(junctions["spill_min"][today.hotspots], kind="stable")
    hotspots = today.hotspots[soonest_first]
    is_queued = np.isin(queues["junction"], hotspots) & (queues["vehicles"] > 0)
    approaches = select(queues, np.flatnonzero(is_queued))
    layers = [
        on_junctions(ROOM, network, select(junctions, hotspots), hotspots),
        on_queues(QUEUES, today, approaches),
    ]

    spill_count = int(junctions["spills"][hotspots].sum())
    summary: dict[str, Any] = {"hotspot_count": len(hotspots), "spill_count": spill_count}
    if spill_count:
        summary["first_spill_min"] = float(junctions["spill_min"][hotspots[0]])
        sentence = note(
            "At {spacing:g} m a vehicle, {count:,} of {total:# hotspot|# hotspots} would block the "
            "junction behind within {period:g} minutes, first {place} after {first:,.1f}. From "
            "then on, the model understates the delay upstream.",
            spacing=spacing,
            count=spill_count,
            total=len(hotspots),
            period=today.period,
            place=network.place_name(hotspots[0]),
            first=summary["first_spill_min"],
        )
    else:
        sentence = note(
            "No queue reaches the junction behind it within {period:g} minutes, at {spacing:g} m a "
            "vehicle.",
            period=today.period,
            spacing=spacing,
        )
    notes = describe(today, count_spills=False)  # That count is made at the usual spacing.
    if today.case.has_turns:
        template = (
            "Only queues that grow are measured, and not those that form and clear below capacity, "
            "as at each red."
        )
        notes.append(note(template))
    return Findings(network, layers, summary, [*notes, sentence])
