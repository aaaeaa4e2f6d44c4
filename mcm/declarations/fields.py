"""Every result field, result layer and result figure, declared once."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass

from ..base.messages import Option


@dataclass(frozen=True)
class Field:
    """A column of a result table, or a figure of the summary."""

    key: str
    kind: type
    label: str
    unit: str = ""
    help: str = ""
    digits: int = 0  # Decimals in a map tip.

    @property
    def alias(self) -> str:
        """The heading that users see."""
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(frozen=True)
class Layer(Option):
    """A result table with a geometry."""

    geometry: str
    fields: tuple[Field, ...]
    help: str
    optional: tuple[Field, ...] = ()  # Only some runs have these.

    def fields_in(self, table: Container[str]) -> tuple[Field, ...]:
        """Give the fields that a run's table has."""
        return (*self.fields, *(field for field in self.optional if field.key in table))


DQ = Field("dq", float, "Queue growth", "veh/h", "Vehicles that arrive and are not served (Δq).")
VC = Field("vc", float, "Inflow ÷ capacity", "", "Above 1 at a hotspot.", digits=2)
FLOW = Field("flow", float, "Flow", "veh/h", "Vehicles that use the link, after queues upstream.")
SITE = Field("site", str, "Site", "", "One id for the junctions of one crossing or roundabout.")

JUNCTION_FIELDS = (
    Field("jid", str, "Junction", "", "The id that was given, or else one made from the position."),
    Field("name", str, "Streets", "", "The streets that meet there, the largest first."),
    Field("rank", int, "Rank", "", "1 is the fastest-growing queue. The rest follow by `vc`."),
    DQ,
    Field(
        "generated", float, "Trips starting", "veh/h", "Trips that start there and have a route."
    ),
    Field("inflow", float, "Inflow", "veh/h", "Vehicles that start, pass or end there."),
    Field("served", float, "Served", "veh/h", "The lesser of inflow and capacity."),
    Field("capacity", float, "Capacity", "veh/h", "The most that the junction can serve (τ)."),
    VC,
    Field("delay_min", float, "Mean wait", "min", "The mean wait over the period.", digits=1),
    SITE,
    Field("site_dq", float, "Queue growth of the site", "veh/h", "The sum over its junctions."),
    Field("site_rank", int, "Rank of the site", "", "By `site_dq`, then by its best `rank`."),
    Field("site_lead", int, "Leads the site", "", "1 on its first-ranked junction, else 0."),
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
OPTIONAL_FIELDS = (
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
_OPTIONAL_LINK_FIELDS = (
    Field("fixed_flow", float, "Flow on fixed routes", "veh/h", "With re-routing."),
    DIVERTED,
)

HOTSPOTS, JUNCTIONS, FIXED_HOTSPOTS = (
    Layer(key, label, "Point", JUNCTION_FIELDS, text, OPTIONAL_FIELDS)
    for key, label, text in (
        ("hotspots", "Hotspots", "Junctions where a queue grows."),
        ("junctions", "All junctions", "Every junction's load."),
        (
            "fixed_hotspots",
            "Persisting or avoidable",
            "With re-routing: the hotspots that fixed routes would have.",
        ),
    )
)
LINKS = Layer(
    "links",
    "Link flows",
    "LineString",
    LINK_FIELDS,
    "The flow in each direction.",
    _OPTIONAL_LINK_FIELDS,
)
LAYERS = (HOTSPOTS, JUNCTIONS, LINKS, FIXED_HOTSPOTS)

RESULTS = (
    Field("stuck", float, "Share of trips stuck", "%", "Of the trips that have a route (η)."),
    Field(
        "extra_time",
        float,
        "Extra travel time",
        "%",
        "Queued hours and detours, over the fastest routes' hours.",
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
    Field("queued_hours", float, "Time in queues", "veh·h", "Over the period."),
    Field("hotspot_count", int, "Hotspots", "", "Junctions with Δq above a millionth of capacity."),
    Field("hotspot_sites", int, "Sites with a hotspot", "", "Each place counts once."),
    Field("junction_count", int, "Junctions", "", "In the part of the network that was used."),
    Field("link_count", int, "Links", "", "One for each direction."),
    Field(
        "residual", float, "Residual", "", "The largest error in a junction's balance ÷ capacity."
    ),
)

OPTIONAL_RESULTS = (
    Field("gap", float, "Gap", "%", "With re-routing: the cost in use over the cheapest, less 1."),
    Field("rounds", int, "Rounds", "", "Of re-routing."),
    Field("stuck_moved", float, "Last change in share stuck", "points", "In the last round."),
    Field("fixed_stuck", float, "Share stuck on fixed routes", "%", "Of the same trips."),
    Field("persisting_count", int, "Hotspots that persist", "", "Of those on fixed routes."),
    Field("avoidable_count", int, "Hotspots that can be avoided", "", "The rest of those."),
    Field("firm_count", int, "Firm hotspots", "", "With `RUNS`."),
)

_JUNCTION, _LINK, _RESULT = (
    {x.key: x for x in own} for own in (JUNCTION_FIELDS, LINK_FIELDS, RESULTS)
)
_SOURCE = "`data`, `default` (by class), or `mixed` along the link."

FAULTS = Layer(
    "faults",
    "Suspected faults",
    "Point",
    (
        Field("rank", int, "Rank", "", "1 cuts off the most road."),
        Field(
            "kind", str, "Kind", "", "Near miss, crossing, island, one-way trap, unreadable value."
        ),
        Field("cut_km", float, "Road cut off", "km", "Several faults may cut off one part.", 2),
        Field("detail", str, "Detail", "", "What was found."),
        Field("name", str, "Street", "", "The name of the road."),
        Field("feature", str, "Feature", "", "The id of its feature in the road layer."),
    ),
    "What may be wrong with the layer.",
)
NETWORK_JUNCTIONS = Layer(
    "junctions",
    "Network junctions",
    "Point",
    (
        *(_JUNCTION[key] for key in ("jid", "name", "site", "capacity")),
        Field(
            "cap_src", str, "Capacity rule", "", "`roads`, `turns` (streams cross) or `default`."
        ),
        Field("gate", str, "Gate", "", "`in`, `out` or `both`: a main road leads across the edge."),
    ),
    "The junctions as the model sees them.",
)
NETWORK_LINKS = Layer(
    "links",
    "Network links",
    "LineString",
    (
        *(_LINK[key] for key in ("from_jid", "to_jid", "name", "seconds", "length_m")),
        Field("class", str, "Class", "", "The largest along the link."),
        Field("oneway", str, "One-way", "", "`yes` or `no`."),
        Field("oneway_src", str, "Source of direction", "", "`data`, `implied` or `default`."),
        Field("speed_kmh", float, "Speed", "km/h", "Length over travel time."),
        Field("speed_src", str, "Source of speed", "", _SOURCE),
        Field("lanes", float, "Lanes", "", "In this direction, at the narrowest.", 1),
        Field("lanes_src", str, "Source of lanes", "", _SOURCE),
        Field("capacity", float, "Capacity", "veh/h", "At the narrowest. Only its ends count."),
    ),
    "A link for each direction of travel, with arrows on one-way streets.",
)
CHECK_LAYERS = (FAULTS, NETWORK_JUNCTIONS, NETWORK_LINKS)
CHECK_RESULTS = (
    _RESULT["junction_count"],
    _RESULT["link_count"],
    Field("site_count", int, "Sites", "", "Junctions, with those of one place counted once."),
    Field("fault_count", int, "Suspected faults", "", "Of all kinds."),
    Field("used_length", float, "Road length used", "%", "Of the drivable length."),
    Field("default_speeds", float, "Default speeds", "%", "Of the length used."),
    Field("default_lanes", float, "Default lanes", "%", "Of the length used."),
)
