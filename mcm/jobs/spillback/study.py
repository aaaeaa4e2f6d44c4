"""Where the model stops being true: the queues that would block the junction behind."""

from __future__ import annotations

import numpy as np

from ...base.messages import note
from ...base.progress import Progress
from ...base.tables import select
from ...declarations.fields import HOTSPOTS
from ...declarations.plan_fields import QUEUES, ROOM
from ...declarations.plan_settings import SPACING
from ...declarations.settings import Settings
from ...files.map_layers import link_shapes, shapes_of
from ...model.findings import Findings, Tables
from ...model.queue_room import approach_queues, junction_queues
from ...model.solution import Solution
from ...run.pipeline import Given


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
    network, period, spacing = solution.network, solution._period, SPACING.check(spacing)
    roads, hot = shapes_of(network), solution._rows[HOTSPOTS]
    queues = approach_queues(network, solution._everywhere, solution._link_flows, period, spacing)
    junctions = {**solution._everywhere, **junction_queues(network, queues)}
    hot = hot[np.argsort(junctions["spill_min"][hot], kind="stable")]
    links = np.flatnonzero(np.isin(network.heads, hot) & (queues["vehicles"] > 0))
    count = int(junctions["spills"][hot].sum())
    summary = {"hotspot_count": len(hot), "spill_count": count}
    sentence = note(
        "No queue reaches the junction behind it within {period:g} minutes, at {spacing:g} m a "
        "vehicle.",
        period=period,
        spacing=spacing,
    )
    if count:
        summary["first_spill_min"] = first = junctions["spill_min"][hot[0]].item()
        sentence = note(
            "At {spacing:g} m a vehicle, {count:,} of {total:# hotspot|# hotspots} would block the "
            "junction behind within {period:g} minutes, first {place} after {first:,.1f}. From "
            "then on, the model understates the delay upstream.",
            spacing=spacing,
            count=count,
            total=len(hot),
            period=period,
            place=solution._place(hot[0]),
            first=first,
        )
    tables: Tables = {
        ROOM: (select(junctions, hot), hot),
        QUEUES: (
            select({**solution._all_links, **queues}, links),
            lambda: link_shapes(roads, links),
        ),
    }
    return Findings(network, tables, summary, (*solution.notes, sentence))


def run(solution: Solution, settings: Settings, given: Given, progress: Progress) -> Findings:
    """Do the study for a front end."""
    return spillback(solution, spacing=settings.spacing)
