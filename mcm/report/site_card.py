"""The junction card: one site as an engineer would check it. The panel and the report show it."""

from __future__ import annotations

import numpy as np

from ..base.messages import Note, note
from ..base.tables import table_rows
from ..capacity.movements import LEFT
from ..declarations.fields import SATURATED_VC
from ..junctions.controls import BY_DATA, BY_GUESS, BY_LAYOUT, BY_USER
from ..junctions.layout import JunctionLayout
from ..model.sites import controlled_junctions, site_table
from ..model.solved import Solved
from ..network.rules import ALL_WAY_STOP, GIVE_WAY, MERGE, NO_CONTROL, ROUNDABOUT, SIGNALS
from .capacity_words import junction_reason
from .card_parts import Approach, Arm, SiteCard, Turn
from .site_approaches import Queue, site_queues
from .site_arms import ArmLinks, junctions_of, site_links
from .site_turns import site_turns

__all__ = ["Approach", "Arm", "SiteCard", "Turn", "site_card"]

_CONTROLS = {
    SIGNALS: note("Signals"),
    GIVE_WAY: note("Give way"),
    ALL_WAY_STOP: note("All-way stop"),
    ROUNDABOUT: note("Roundabout"),
    MERGE: note("Merge"),
}
_SOURCES = {
    BY_DATA: note("from the road data"),
    BY_GUESS: note("guessed from the classes of its roads"),
    BY_LAYOUT: note("from the layout of its roads"),
    BY_USER: note("from your layer of controls"),
}


def site_card(solved: Solved, site: str) -> SiteCard:
    """Describe the site that has some value of the field `site`."""
    network = solved.network
    junctions = junctions_of(solved, site)
    lead = int(junctions[solved.junctions["site_lead"][junctions].argmax()])
    (fields,) = table_rows(site_table(solved, np.array([lead])))
    is_lane_drop = bool(network.junctions.lane_drop[lead])
    links = site_links(solved, junctions)
    queues = site_queues(solved, links)

    turns: list[Turn] = []
    are_estimated = False
    capacity = how = None
    if solved.assignment.approaches:
        layout = solved.assignment.approaches.layout
        control, control_words = _control(
            layout, int(controlled_junctions(network, solved.junctions)[lead])
        )
        if not is_lane_drop:
            turns, are_estimated = site_turns(solved, layout, links)
        why = _why(queues)
    else:
        control = ""
        control_words = note("The paper's model knows no controls: a junction has one capacity")
        fullest = int(junctions[solved.junctions["vc"][junctions].argmax()])
        capacity = float(solved.capacity[fullest])
        if is_lane_drop and queues:
            how, why = queues[0].approach.how, _why(queues)
        else:
            how, why = junction_reason(solved, fullest).how, _why_in_paper(solved, fullest, queues)

    return SiteCard(
        site=site,
        jid=network.ids[lead],
        name=network.place_name(lead),
        rank=int(fields["site_rank"]),
        lost_hours=float(fields["site_lost"]),
        dq=float(fields["site_dq"]),
        vc=float(fields["vc"]),
        los=str(fields["los"]),
        has_turns=solved.case.has_turns,
        control=control,
        control_words=note("A lane drop, where the road narrows")
        if is_lane_drop
        else control_words,
        why=why,
        arms=tuple(_arm(solved, arm, lead) for arm in links.arms),
        approaches=tuple(queue.approach for queue in queues),
        turns=tuple(turns),
        capacity=capacity,
        how=how,
        is_lane_drop=is_lane_drop,
        keeps_left=network.shapes is not None and network.shapes.driving_side == LEFT,
        turns_are_estimated=are_estimated,
    )


def _arm(solved: Solved, arm: ArmLinks, lead: int) -> Arm:
    flow_in = None if arm.way_in is None else float(solved.flows.links[arm.way_in])
    flow_out = None if arm.way_out is None else float(solved.flows.links[arm.way_out])
    if solved.network.junctions.lane_drop[lead]:
        flow_in = None if flow_in is None else float(solved.junctions["inflow"][lead])
        flow_out = None if flow_out is None else float(solved.junctions["served"][lead])
    return Arm(arm.letter, arm.street, arm.side, arm.bearing, flow_in, flow_out)


def _control(layout: JunctionLayout, junction: int) -> tuple[str, Note]:
    controls = layout.controls
    kind = controls.kind[junction]
    if kind == NO_CONTROL:
        return kind, note("No control, as no streams meet here")
    source = _SOURCES[controls.source[junction]]
    if controls.given.get(junction) in layout.data.new_controls:
        source = note("corrected by you")
    elif kind == GIVE_WAY and controls.source[junction] == BY_LAYOUT:
        source = note("assumed, as the data has no signal or sign here")
    return kind, note("{control}, {source}", control=_CONTROLS[kind], source=source)


def _why(queues: list[Queue]) -> Note:
    """Say which approach is fullest, and what limits it."""
    used = [queue for queue in queues if queue.approach.flow > 0]
    if not used:
        return note("No traffic queues here.")
    fullest = max(used, key=lambda queue: queue.approach.vc)
    approach = fullest.approach
    if approach.dq > 0:
        template = "{road} brings {flow:,.0f} veh/h but can pass only {capacity:,.0f}: {limit}."
    elif approach.vc >= SATURATED_VC:
        template = "{road} is nearly full, with {flow:,.0f} of {capacity:,.0f} veh/h: {limit}."
    else:
        template = (
            "Every approach copes. {road} is the fullest, with {flow:,.0f} of {capacity:,.0f} "
            "veh/h: {limit}."
        )
    return note(
        template,
        road=_road_words(approach),
        flow=approach.flow,
        capacity=approach.capacity,
        limit=fullest.limit,
    )


def _why_in_paper(solved: Solved, junction: int, queues: list[Queue]) -> Note:
    inflow = float(solved.junctions["inflow"][junction])
    capacity = float(solved.capacity[junction])
    template = "It copes: {inflow:,.0f} veh/h arrive, and it can pass {capacity:,.0f}."
    if solved.junctions["dq"][junction] > 0:
        template = "{inflow:,.0f} veh/h arrive, but it can pass only {capacity:,.0f}."
    sentence = note(template, inflow=inflow, capacity=capacity)
    used = [one.approach for one in queues if one.junction == junction and one.approach.flow > 0]
    if not used:
        return sentence
    busiest = max(used, key=lambda approach: approach.flow)
    template = "{sentence} {road} brings the most, {flow:,.0f}."
    return note(template, sentence=sentence, road=_road_words(busiest), flow=busiest.flow)


def _road_words(approach: Approach) -> Note:
    street = approach.street or note("The road")
    if not approach.arm:
        return note("{street} within the site", street=street)
    if not approach.side:
        return note("The link from {street} ({arm})", street=street, arm=approach.arm)
    template = "{street} from the {side} ({arm})"
    return note(template, street=street, side=note(approach.side), arm=approach.arm)
