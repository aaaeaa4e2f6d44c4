"""The layers of a solution. Nothing here needs numpy."""

from __future__ import annotations

from dataclasses import replace

from ..declarations.fields import (
    CONTROL,
    DIVERTED,
    DQ,
    FLOW,
    JUNCTION_FIELD,
    JUNCTION_FIELDS,
    LINK_FIELD,
    LINK_FIELDS,
    LOS,
    LOST_H,
    OPTIONAL_FIELDS,
    ROAD_FIELDS,
    SITE,
    VC,
)
from ..declarations.layers import Field, Layer
from ..declarations.settings import JUNCTION_MODEL, ROUTING
from .site_style import site_circles
from .style import hotspot_circles, junction_loads, link_flows, persisting_or_avoidable, queue_bands
from .turn_style import approach_saturations, turn_flows

_OPTIONAL_LINK_FIELDS = (
    Field("fixed_flow", float, "Flow on fixed routes", "veh/h", "With re-routing."),
    DIVERTED,
)

HOTSPOTS = Layer(
    "hotspots",
    "Hotspots",
    "Point",
    JUNCTION_FIELDS,
    "Junctions and lane drops where a queue grows; with turns, from 90% saturation.",
    OPTIONAL_FIELDS,
    style=hotspot_circles,
)
JUNCTIONS = Layer(
    "junctions",
    "All junctions",
    "Point",
    JUNCTION_FIELDS,
    "Every junction's load, and then any lane drop that is a hotspot.",
    OPTIONAL_FIELDS,
    style=junction_loads,
)
LINKS = Layer(
    "links",
    "Link flows",
    "LineString",
    LINK_FIELDS,
    "The flow in each direction.",
    _OPTIONAL_LINK_FIELDS,
    style=link_flows,
)
FIXED_HOTSPOTS = Layer(
    "fixed_hotspots",
    "Persisting or avoidable",
    "Point",
    JUNCTION_FIELDS,
    "With re-routing: the hotspots that fixed routes would have.",
    OPTIONAL_FIELDS,
    style=persisting_or_avoidable,
    needs=(ROUTING, "reroute"),
)

_DELAY = Field("delay_s", float, "Delay", "s", "The mean over the period.", digits=1)
_QUEUE = Field("queue_veh", float, "Mean queue", "veh", "The vehicles held up, on average.", 1)
APPROACHES = Layer(
    "approaches",
    "Approaches",
    "LineString",
    (
        *ROAD_FIELDS,
        SITE,
        replace(CONTROL, help="Of the junction at its end."),
        Field("gives_way", int, "Gives way", "", "1 on a minor road or into a roundabout, else 0."),
        Field("lanes", float, "Lanes", "", "At the junction.", digits=1),
        replace(FLOW, help="Vehicles that arrive."),
        Field("capacity", float, "Capacity", "veh/h", "At these turning flows and timings."),
        replace(VC, help="The degree of saturation."),
        DQ,
        _DELAY,
        Field("busy_s", float, "Of that, in a dense centre", "s", "By `CENTRE_DELAY`.", digits=1),
        replace(LOS, help="A to F, by the delay. F if a queue grows."),
        replace(LOST_H, help="Over the period."),
        _QUEUE,
        Field("mean_q_m", float, "Its length", "m", "With all lanes filled alike."),
        Field("phase", int, "Phase", "", "At signals, from 1. Otherwise 0."),
        Field("cycle_s", float, "Cycle", "s", "At signals."),
        Field("green_s", float, "Green", "s", "At signals: the effective green."),
    ),
    "With turns: each link that ends in a queue.",
    style=approach_saturations,
    needs=(JUNCTION_MODEL, "turns"),
)
TURN_FLOWS = Layer(
    "turn_flows",
    "Turns",
    "LineString",
    (
        replace(LINK_FIELD["from_jid"], help="Where its approach starts."),
        Field("via_jid", str, "Through", "", "The junctions that it passes, in order."),
        replace(LINK_FIELD["to_jid"], help="Where its exit ends."),
        replace(LINK_FIELD["name"], label="From street", help="That of its approach."),
        Field("to_name", str, "To street", "", "That of its exit."),
        SITE,
        Field("turn", str, "Turn", "", "`left`, `ahead`, `right` or `back`."),
        replace(FLOW, help="Vehicles that arrive to make it."),
        Field("capacity", float, "Capacity", "veh/h", "If it had its lanes to itself."),
        replace(DQ, help="Its share of its approach's."),
        replace(_DELAY, help="That of its approach, whose queue it shares."),
        replace(_QUEUE, help="Its share of its approach's."),
    ),
    "With turns: each legal turn.",
    style=turn_flows,
    needs=(JUNCTION_MODEL, "turns"),
)
SITE_LEAD_KEYS = ("control", "control_by", "outcome", "hot_pct")  # As at its worst junction.
SITES = Layer(
    "sites",
    "Worst sites",
    "Point",
    (
        replace(JUNCTION_FIELD["site_rank"], label="Rank"),
        JUNCTION_FIELD["name"],
        SITE,
        replace(JUNCTION_FIELD["jid"], help="Its worst junction, where the point lies."),
        Field("site_lost", float, "Time lost", "veh·h", "By all its traffic, over the period.", 1),
        replace(JUNCTION_FIELD["site_dq"], label="Queue growth", help="Δq of all its queues."),
        replace(VC, label="Saturation", help="Inflow ÷ capacity, of its fullest queue."),
        replace(
            LOS,
            help="A to F, and always F where a queue grows. With turns it goes by the delay of its "
            "worst approach. In the paper's model it is A up to a saturation of 0.6, and then goes "
            "by tenths.",
        ),
    ),
    "The twenty worst sites, saturated or not, and every further one that has a hotspot.",
    (
        *(one for one in OPTIONAL_FIELDS if one.key in SITE_LEAD_KEYS),
        Field("apart_m", float, "Nearest worse site", "m", "How far it is, for the first twenty."),
    ),
    style=site_circles,
)
LONGEST_DRAWN_M = 10_000
HOW_QUEUES_ARE_DRAWN = (
    "The line runs back from the stop line. Past a junction it follows the road that most likely "
    "feeds it: the straightest of the busy ones. It stops short where the roads end, or at "
    f"{LONGEST_DRAWN_M // 1000} km, and it does not push back other queues."
)
QUEUES = Layer(
    "queues",
    "Queues",
    "LineString",
    (
        *ROAD_FIELDS,
        SITE,
        replace(DQ, help="Of this approach. 0 where it copes."),
        Field(
            "vehicles",
            float,
            "Queued vehicles",
            "",
            "At the period's end. With turns: the mean queue, if that is longer.",
            digits=1,
        ),
        Field(
            "queue_m",
            float,
            "Queue length",
            "m",
            f"With as many lanes all along as its approach has. {HOW_QUEUES_ARE_DRAWN}",
        ),
        Field("spills", int, "Spills back", "", "1 if it is longer than its approach, else 0."),
    ),
    "Each growing queue at its longest. With turns, also each mean queue of a vehicle or more.",
    style=queue_bands,
)
SOLUTION_LAYERS = (
    HOTSPOTS,
    JUNCTIONS,
    LINKS,
    FIXED_HOTSPOTS,
    APPROACHES,
    TURN_FLOWS,
    SITES,
    QUEUES,
)
