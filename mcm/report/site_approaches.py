"""The queues at a site, in either junction model."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base.messages import Note, note
from ..base.tables import table_rows
from ..declarations.fields import SATURATED_VC
from ..declarations.settings import QUEUED_VEHICLE_M
from ..model.sites import paper_levels
from ..model.solved import Solved
from ..model.turn_tables import TurnTables
from ..network.network import shapes_of
from .capacity_words import approach_reason, junction_reason, lane_drop_reason, lanes_beyond_drop
from .card_parts import Approach
from .site_arms import ArmLinks, SiteLinks

_FIGURES = "lanes flow capacity vc dq delay_s queue_veh".split()


class Queue(NamedTuple):
    """An approach, with what its card needs beside."""

    approach: Approach
    junction: int
    limit: Note  # What holds its capacity down most.


def site_queues(solved: Solved, site: SiteLinks) -> list[Queue]:
    """Give the queue on each arm, and those within the site that are saturated or the fullest."""
    arm_of = {arm.way_in: arm for arm in site.arms if arm.way_in is not None}
    first = int(site.junctions[0])
    if solved.network.junctions.lane_drop[first]:
        return [_at_lane_drop(solved, first, link, arm) for link, arm in arm_of.items()]

    if solved.turn_tables and solved.assignment.approaches:
        has_queue = solved.assignment.approaches.layout.has_queue
        links = [link for link in (*arm_of, *site.inner) if has_queue[link]]
        queues = [_with_turns(solved, solved.turn_tables, link, arm_of.get(link)) for link in links]
    else:
        links = [*arm_of, *site.inner]
        queues = [_in_paper(solved, link, arm_of.get(link)) for link in links]

    on_arms = [queue for queue in queues if queue.approach.arm]
    fullest_arm = max((queue.approach.vc for queue in on_arms), default=0.0)
    least_vc = min(fullest_arm, SATURATED_VC)
    within = [queue for queue in queues if not queue.approach.arm and queue.approach.flow > 0]
    within = [queue for queue in within if queue.approach.vc >= least_vc]
    return [*on_arms, *sorted(within, key=lambda queue: -queue.approach.vc)]


def _with_turns(solved: Solved, tables: TurnTables, link: int, arm: ArmLinks | None) -> Queue:
    (row,) = table_rows(tables.approaches(np.array([link])))
    reason = approach_reason(solved, link)
    figures = {key: float(row[key]) for key in _FIGURES}
    figures["queue_m"] = float(row["mean_q_m"])
    approach = _approach(solved, link, arm, row["los"], reason.how, figures)
    return Queue(approach, solved.network.heads[link], reason.limit)


def _in_paper(solved: Solved, link: int, arm: ArmLinks | None) -> Queue:
    """All the approaches of a junction lose the same share of their flow."""
    network = solved.network
    junction = int(network.heads[link])
    fields = {key: column[junction] for key, column in solved.junctions.items()}
    lanes = network.links.lanes[link]
    if network.shapes:
        lanes = network.shapes.lanes[network.shapes.vertex_start[link + 1] - 1]
    flow = solved.flows.links[link]
    growth = fields["dq"] * flow / fields["inflow"] if fields["dq"] else 0.0
    vehicles = growth * solved.period / 60
    figures = {
        "lanes": lanes,
        "flow": flow,
        "capacity": fields["capacity"],
        "vc": fields["vc"],
        "dq": growth,
        "delay_s": 60 * fields["delay_min"],
        "queue_veh": vehicles,
        "queue_m": vehicles * QUEUED_VEHICLE_M / lanes,
    }
    reason = junction_reason(solved, junction)
    how = note("Shared by all the roads into the junction. {how}", how=reason.how)
    level = paper_levels(fields["vc"], fields["dq"]).item()
    return Queue(_approach(solved, link, arm, level, how, figures), junction, reason.limit)


def _at_lane_drop(solved: Solved, drop: int, link: int, arm: ArmLinks) -> Queue:
    fields = {key: column[drop] for key, column in solved.junctions.items()}
    seconds = 60 * fields["delay_min"]
    approaches = solved.assignment.approaches
    if approaches and solved.turn_tables:
        capacity = solved.turn_tables.performance.delays.vehicles_per_hour[drop]
        if not approaches.is_queue[drop]:  # It limits the approach at the link's end instead.
            capacity = approaches.layout.roads.narrowest_flow[link]
        vehicles = fields["served"] * seconds / 3600
        level = fields["los"]
    else:
        capacity = fields["capacity"]
        vehicles = fields["dq"] * solved.period / 60
        level = paper_levels(fields["vc"], fields["dq"]).item()
    shapes = shapes_of(solved.network)
    lanes_before = shapes.lanes[shapes.narrowings()[link]]
    figures = {
        "lanes": lanes_beyond_drop(solved, link),
        "flow": fields["inflow"],
        "capacity": capacity,
        "vc": fields["inflow"] / capacity,
        "dq": fields["dq"],
        "delay_s": seconds,
        "queue_veh": vehicles,
        "queue_m": vehicles * QUEUED_VEHICLE_M / lanes_before,
    }
    reason = lane_drop_reason(solved, drop, link)
    return Queue(_approach(solved, link, arm, level, reason.how, figures), drop, reason.limit)


def _approach(
    solved: Solved,
    link: int,
    arm: ArmLinks | None,
    level: str,
    how: Note,
    figures: dict[str, float],
) -> Approach:
    network = solved.network
    return Approach(
        arm=arm.letter if arm else "",
        street=arm.street if arm else network.links.name[link],
        side=arm.side if arm else "",
        link=(network.ids[network.tails[link]], network.ids[network.heads[link]]),
        los=str(level),
        how=how,
        **{key: float(value) for key, value in figures.items()},
    )
