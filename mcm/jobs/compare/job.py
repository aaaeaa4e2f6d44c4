"""The settings, layers and figures of a comparison."""

from __future__ import annotations

from dataclasses import replace

from ...declarations.fields import FIGURE, PLACE_FIELDS, ROAD_FIELDS
from ...declarations.job import Job
from ...declarations.layers import Field, Layer
from ...declarations.options import LayerInput, OtherRoads
from ...declarations.selection import JUNCTION_CHOICE, ROAD_CHOICE
from ...scenarios.settings import (
    EXTRA_CAPACITY,
    NEW_CAPACITY,
    NEW_DIRECTION,
    NEW_SPEED,
    TRIPS_ARRIVING,
    TRIPS_LEAVING,
)
from .style import flow_changes, hotspot_changes

DEVELOPMENT = LayerInput(
    "development", "Development", help="Points. Each adds the trips below.", geometry=("Point",)
)
SCENARIO_ROADS = OtherRoads(
    "scenario_roads",
    "Edited roads",
    help="A whole copy of the road layer with the changes drawn in, in the same CRS.",
)
DQ_SHIFT = Field("dq_shift", float, "Size of the change", "veh/h", "`dq_change` without its sign.")
CHANGES = Layer(
    "hotspots",
    "Hotspots that change",
    "Point",
    (
        *PLACE_FIELDS,
        Field("rank", int, "Rank", "", "By the size of the change."),
        Field(
            "change",
            str,
            "Change",
            "",
            "`new`, `worse`, `better`, `gone` or `same` (within 1%); or `starved` if it eases only "
            "because trips are stranded. With turns it goes by the hours lost, within 5% or "
            "the runs' own doubt.",
        ),
        Field("dq_before", float, "Queue growth today", "veh/h", "Δq."),
        Field("dq_after", float, "Queue growth in the scenario", "veh/h", "Δq."),
        Field("dq_change", float, "Change in queue growth", "veh/h", "After less before."),
        DQ_SHIFT,
    ),
    "Each junction that is a hotspot today or in the scenario. With turns, also those whose hours "
    "lost change by a tenth of the largest change.",
    (
        Field("lost_today", float, "Time lost today", "veh·h", "With turns.", 1),
        Field("lost_after", float, "Time lost in the scenario", "veh·h", "With turns.", 1),
        Field("lost_more", float, "Change in time lost", "veh·h", "After less before.", 1),
        Field("lost_shift", float, "Size of that change", "veh·h", "Without its sign.", 1),
    ),
    style=hotspot_changes,
)
FLOW_CHANGE = Field("change", float, "Change in flow", "veh/h", "After less before.")
LINK_CHANGES = Layer(
    "links",
    "Change in flows",
    "LineString",
    (
        *ROAD_FIELDS,
        Field("status", str, "Status", "", "`kept`, `added` or `closed`."),
        Field("before", float, "Flow today", "veh/h", "After queues upstream."),
        Field("after", float, "Flow in the scenario", "veh/h", "Likewise."),
        FLOW_CHANGE,
    ),
    "The links of the scenario, and those that it closes.",
    style=flow_changes,
)
COMPARISON_FIGURES = (
    Field(
        "hours_change",
        float,
        "Change in vehicle-hours",
        "veh·h",
        "The verdict: running plus queued, of the trips that have a route in both runs.",
    ),
    Field(
        "hours_margin",
        float,
        "Margin of that change",
        "veh·h",
        "Within it there is no measurable change. It is 0 on exact fixed routes.",
    ),
    Field("running_change", float, "Of which running", "veh·h", "Likewise."),
    Field("queued_change", float, "Of which queued", "veh·h", "Likewise."),
    Field("km_change", float, "Change in vehicle-kilometres", "veh·km", "Likewise. Needs a map."),
    Field(
        "completed_change", float, "Change in trips completed", "veh/h", "Stranded ones are lost."
    ),
    *(
        Field(f"{key}_{when}", float, f"{label} {words}", unit, text)
        for key, label, unit, text in (
            ("hours", "Vehicle-hours", "veh·h", "Of all trips that have a route."),
            ("km", "Vehicle-kilometres", "veh·km", "Of their whole routes."),
            ("completed", "Trips completed", "veh/h", "Neither stuck nor stranded."),
        )
        for when, words in (("before", "today"), ("after", "in the scenario"))
    ),
    replace(FIGURE["trips"], help="Today's, which the scenario carries too."),
    replace(FIGURE["stranded_trips"], help="Trips that lose their route."),
    Field("gained_trips", float, "Trips that gain a route", "veh/h", "They have none today."),
    *(
        Field(f"{word}_count", int, f"Hotspots: {word}", "", "By the field `change`.")
        for word in ("new", "worse", "better", "gone")
    ),
    Field(
        "rerouted_hours_change",
        float,
        "Change in vehicle-hours with re-routing",
        "veh·h",
        "Only if a closure seemed to help on fixed routes.",
    ),
    Field("rerouted_hours_margin", float, "Margin with re-routing", "veh·h", "Likewise."),
    Field(
        "rerouted_completed_change", float, "Change in trips with re-routing", "veh/h", "Likewise."
    ),
)

JOB = Job(
    key="compare",
    command="compare",
    title="What if? Compare a scenario",
    help=(
        "Carries the same trips on today's roads and on changed ones. Choose roads to close them, "
        "or to give them a new speed, direction or capacity. Add a development, or give a whole "
        "edited copy of the road layer.",
        "The verdict is in vehicle-hours, running plus queued. Trips that lose their route are "
        "stranded, and never count as relief.",
        "If a closure seems to help on fixed routes, both are solved again with re-routing, which "
        "takes longer.",
    ),
    settings=(
        *ROAD_CHOICE,
        NEW_SPEED,
        NEW_DIRECTION,
        *JUNCTION_CHOICE,
        NEW_CAPACITY,
        EXTRA_CAPACITY,
        DEVELOPMENT,
        TRIPS_LEAVING,
        TRIPS_ARRIVING,
        SCENARIO_ROADS,
    ),
    layers=(CHANGES, LINK_CHANGES),
    figures=COMPARISON_FIGURES,
)
