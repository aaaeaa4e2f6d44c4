"""The result fields and figures that jobs share."""

from __future__ import annotations

from collections.abc import Iterable

from .layers import Field

DQ = Field("dq", float, "Queue growth", "veh/h", "Vehicles that arrive and are not served (Δq).")
VC = Field(
    "vc",
    float,
    "Inflow ÷ capacity",
    "",
    "Above 1 where a queue grows. With turns: of the worst approach.",
    digits=2,
)
FLOW = Field("flow", float, "Flow", "veh/h", "Vehicles that use the link, after queues upstream.")
SITE = Field("site", str, "Site", "", "One id for the junctions of one crossing or roundabout.")

JUNCTION_FIELDS = (
    Field("jid", str, "Junction", "", "The id that was given, or else one made from the position."),
    Field("name", str, "Streets", "", "The streets that meet there, the largest first."),
    Field(
        "rank",
        int,
        "Rank",
        "",
        "1 is the fastest-growing queue. The rest follow by `vc`. With turns: by `lost_h`.",
    ),
    DQ,
    Field(
        "generated", float, "Trips starting", "veh/h", "Trips that start there and have a route."
    ),
    Field("inflow", float, "Inflow", "veh/h", "Vehicles that start, pass or end there."),
    Field("served", float, "Served", "veh/h", "The lesser of inflow and capacity."),
    Field(
        "capacity",
        float,
        "Capacity",
        "veh/h",
        "The most that the junction can serve (τ). With turns: what it serves once its worst "
        "approach is full.",
    ),
    VC,
    Field("delay_min", float, "Mean wait", "min", "The mean wait over the period.", digits=1),
    SITE,
    Field("site_dq", float, "Queue growth of the site", "veh/h", "The sum over its junctions."),
    Field(
        "site_rank",
        int,
        "Rank of the site",
        "",
        "By `site_dq` (with turns, `site_lost`), then by its best `rank`.",
    ),
    Field(
        "site_lead",
        int,
        "Leads the site",
        "",
        "1 on its first-ranked hotspot, or else junction. Otherwise 0.",
    ),
)
LINK_FIELDS = (
    Field("from_jid", str, "From junction", "", "Where the link starts."),
    Field("to_jid", str, "To junction", "", "Where the link ends."),
    Field("name", str, "Street", "", "The street that makes up most of the link."),
    Field("seconds", float, "Travel time", "s", "In free flow.", digits=1),
    Field("length_m", float, "Length", "m", "On the WGS 84 ellipsoid."),
    FLOW,
)

FIRM_PERCENT = 80
FIXED_DQ = Field("fixed_dq", float, "Queue growth on fixed routes", "veh/h", "With re-routing.")
DIVERTED = Field(
    "diverted", float, "Trips diverted here", "veh/h", "With re-routing. Negative where they left."
)
QUEUE_FIELDS = (
    Field(
        "queue_m",
        float,
        "Queue length",
        "m",
        "At the period's end, on the approach that fills first.",
    ),
    Field("room_m", float, "Room for it", "m", "The length of that approach."),
    Field("spill_min", float, "Approach full after", "min", "It may be beyond the period.", 1),
    Field("spills", int, "Spills back", "", "1 if it would block the junction behind, else 0."),
)
SATURATED_VC = 0.9  # With turns, a junction is a hotspot from there on.
LOST_H = Field(
    "lost_h", float, "Time lost", "veh·h", "With turns: on its own approaches, over the period.", 1
)
CONTROL = Field(
    "control",
    str,
    "Control",
    "",
    "With turns: `signals`, `give_way`, `all_way_stop`, `roundabout`, `merge`, or `none`.",
)
LOS = Field("los", str, "Level of service", "", "With turns: A to F, of its worst approach.")
TURN_MODEL_FIELDS = (
    LOST_H,
    Field("site_lost", float, "Time lost at the site", "veh·h", "The sum over its junctions.", 1),
    CONTROL,
    Field("control_by", str, "Control known from", "", "`user`, `data`, `guessed` or `layout`."),
    LOS,
)
OPTIONAL_FIELDS = (
    *TURN_MODEL_FIELDS,
    *QUEUE_FIELDS,
    FIXED_DQ,
    Field(
        "outcome",
        str,
        "With re-routing",
        "",
        "`persists` if it keeps a quarter of `fixed_dq`, else `avoidable`; or `new`.",
    ),
    Field(
        "hot_pct", float, "Runs as a hotspot", "%", f"With `RUNS`. From {FIRM_PERCENT}% it is firm."
    ),
    Field("dq_low", float, "Low queue growth", "veh/h", "With `RUNS`: a tenth are lower."),
    Field("dq_high", float, "High queue growth", "veh/h", "With `RUNS`: a tenth are higher."),
)


FIGURES = (
    Field("stuck", float, "Share of trips stuck", "%", "Of the trips that have a route (η)."),
    Field(
        "extra_time",
        float,
        "Extra travel time",
        "%",
        "Queued hours and detours, over the fastest routes' hours. With turns: over `empty_hours`.",
    ),
    Field("trips", float, "Trips", "veh/h", "All trips, stranded ones too."),
    Field("onset_trips", float, "Onset", "veh/h", "The trips at which a junction first saturates."),
    Field("stranded_trips", float, "Stranded trips", "veh/h", "Trips that have no route."),
    Field(
        "unplaced_trips",
        float,
        "Unplaced trips",
        "veh/h",
        "Trips of the data that are left out: off the map, or within one junction.",
    ),
    Field("running_hours", float, "Running time", "veh·h", "Free-flow time of the period's trips."),
    Field(
        "queued_hours",
        float,
        "Time in queues",
        "veh·h",
        "Over the period. With turns: all delay at junctions.",
    ),
    Field(
        "hotspot_count",
        int,
        "Hotspots",
        "",
        "Junctions with Δq above a millionth of capacity. With turns: from 90% saturation.",
    ),
    Field("hotspot_sites", int, "Sites with a hotspot", "", "Each place counts once."),
    Field("junction_count", int, "Junctions", "", "In the part of the network that was used."),
    Field("link_count", int, "Links", "", "One for each direction."),
    Field(
        "residual", float, "Residual", "", "The largest error in a junction's balance ÷ capacity."
    ),
)

OPTIONAL_FIGURES = (
    Field("gap", float, "Gap", "%", "With re-routing: the cost in use over the cheapest, less 1."),
    Field("rounds", int, "Rounds", "", "Of re-routing."),
    Field("stuck_moved", float, "Last change in share stuck", "points", "In the last round."),
    Field("fixed_stuck", float, "Share stuck on fixed routes", "%", "Of the same trips."),
    Field("persisting_count", int, "Hotspots that persist", "", "Of those on fixed routes."),
    Field("avoidable_count", int, "Hotspots that can be avoided", "", "The rest of those."),
    Field(
        "empty_hours",
        float,
        "Time on empty roads",
        "veh·h",
        "With turns: of the period's trips, with the delays of empty junctions.",
    ),
    Field("firm_count", int, "Firm hotspots", "", "With `RUNS`."),
)


HOTSPOT_TOTAL = Field("hotspots", int, "Hotspots", "", "Their number.")

# By key, for the jobs that take only some.
JUNCTION_FIELD = {field.key: field for field in JUNCTION_FIELDS}
LINK_FIELD = {field.key: field for field in LINK_FIELDS}
FIGURE = {field.key: field for field in FIGURES}

# What says which junction, or which link, a row is about.
PLACE_FIELDS = (JUNCTION_FIELD["jid"], JUNCTION_FIELD["name"])
ROAD_FIELDS = (LINK_FIELD["from_jid"], LINK_FIELD["to_jid"], LINK_FIELD["name"])


def are_result_fields(names: Iterable[str]) -> bool:
    """Tell a line layer that we wrote by its fields, which last in any format."""
    return {field.key for field in ROAD_FIELDS} <= {name.lower() for name in names}
