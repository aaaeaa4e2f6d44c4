"""The settings, layers and figures of a comparison."""

from __future__ import annotations

from dataclasses import replace

from ...declarations.fields import FIGURE, PLACE_FIELDS, ROAD_FIELDS
from ...declarations.groups import PLANNING
from ...declarations.job import REPORT, Job
from ...declarations.layers import Field, Layer
from ...declarations.selection import JUNCTION, SELECTED_ROADS
from ...scenarios.groups import CHANGE_GROUPS
from ...scenarios.settings import (
    CHANGE_SETTINGS,
    NEW_CONTROL,
    NEW_LANES,
    NEW_SPEED,
    SAVE_SCENARIO,
    SCENARIO_NAME,
    SCENARIOS,
)
from .style import flow_changes, hotspot_changes

SCENARIO = Field("scenario", str, "Scenario", "", "Its name, if several are compared.")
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
            "the runs' margin.",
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
        SCENARIO,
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
    (SCENARIO,),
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
    Field("worse_sites", int, "Sites that get worse", "", "Of those in `hotspots`."),
    Field("better_sites", int, "Sites that get better", "", "Likewise."),
    Field(
        "residential_km_change",
        float,
        "Change on residential streets",
        "veh·km",
        "Traffic moved onto residential and smaller streets, less that moved off them.",
    ),
    *(
        Field(f"own_{key}_{when}", float, f"{label} {words}", unit, text)
        for key, label, unit, text in (
            ("hours", "Time lost at its own sites", "veh·h", "Those that its changes touch."),
            ("flow", "Flow on its own streets", "veh/h", "Their mean in one direction."),
        )
        for when, words in (("before", "today"), ("after", "in the scenario"))
    ),
    Field("revenue", float, "Revenue", "", "Of any charge, over the period."),
    Field("priced_off_trips", float, "Trips priced off", "veh/h", "By a charge's elasticity."),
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
_NOT_IN_TABLE = ("trips", "new_count", "worse_count", "better_count", "gone_count")
SCENARIO_TABLE = Layer(
    "comparison",
    "Scenarios compared",
    "None",
    (
        replace(SCENARIO, help="Its name, or else its number."),
        Field("changes", str, "Changes", "", "In words."),
        Field(
            "verdict",
            str,
            "Verdict",
            "",
            "`saves`, `costs`, `no measurable change` or `saves only on fixed routes`.",
        ),
    ),
    "A row for each scenario, with its results.",
    tuple(figure for figure in COMPARISON_FIGURES if figure.key not in _NOT_IN_TABLE),
)

JOB = Job(
    key="compare",
    command="compare",
    title="What if? Compare a scenario",
    topic=PLANNING,
    plain=(SCENARIOS, SELECTED_ROADS, NEW_SPEED, NEW_LANES, JUNCTION, NEW_CONTROL),
    groups=CHANGE_GROUPS,
    help=(
        "Carries the same trips on today's roads and on changed ones. Choose roads to close them, "
        "or set another change below. Saved scenarios are compared side by side, and the results "
        "outside their table are those of the first.",
        "The verdict is in vehicle-hours, running plus queued. Trips that lose their route are "
        "stranded, and never count as relief.",
        "If a closure seems to help on fixed routes, both are solved again with re-routing, which "
        "takes longer.",
    ),
    settings=(SCENARIOS, SCENARIO_NAME, *CHANGE_SETTINGS),
    layers=(CHANGES, LINK_CHANGES, SCENARIO_TABLE),
    figures=(*COMPARISON_FIGURES, Field("scenario_count", int, "Scenarios")),
    files=(REPORT, SAVE_SCENARIO),
)
