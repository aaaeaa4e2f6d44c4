"""The settings, layers and figures of the network check."""

from __future__ import annotations

from ...declarations.fields import FIGURE, JUNCTION_FIELD, LINK_FIELD
from ...declarations.groups import PREPARING
from ...declarations.job import Job
from ...declarations.layers import Field, Layer
from ...declarations.settings import JOIN_CROSSINGS, LOWEST_CLASS, ROAD_SETTINGS, SNAP
from ...declarations.table_settings import ENCODING
from .style import REASONS, dropped_lines, fault_markers, junction_dots, links_by_speed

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
    style=fault_markers,
)
NETWORK_JUNCTIONS = Layer(
    "junctions",
    "Network junctions",
    "Point",
    (
        *(JUNCTION_FIELD[key] for key in ("jid", "name", "site", "capacity")),
        Field(
            "cap_src", str, "Capacity rule", "", "`roads`, `turns` (streams cross) or `default`."
        ),
        Field("gate", str, "Gate", "", "`in`, `out` or `both`: a main road leads across the edge."),
    ),
    "The junctions as the model sees them.",
    style=junction_dots,
)
NETWORK_LINKS = Layer(
    "links",
    "Network links",
    "LineString",
    (
        *(LINK_FIELD[key] for key in ("from_jid", "to_jid", "name", "seconds", "length_m")),
        Field("class", str, "Class", "", "The largest along the link."),
        Field("oneway", str, "One-way", "", "`yes` or `no`."),
        Field("oneway_src", str, "Source of direction", "", "`data`, `implied` or `default`."),
        Field("speed_kmh", float, "Speed", "km/h", "Length over travel time."),
        Field("speed_src", str, "Source of speed", "", _SOURCE),
        Field("lanes", float, "Lanes", "", "In this direction, at the narrowest.", 1),
        Field("lanes_src", str, "Source of lanes", "", _SOURCE),
        Field("capacity", float, "Capacity", "veh/h", "At the narrowest."),
    ),
    "A link for each direction of travel, with arrows on one-way streets.",
    style=links_by_speed,
)
DROPPED = Layer(
    "dropped",
    "Roads left out",
    "LineString",
    (
        Field("reason", str, "Reason", "", ", ".join(f"`{reason}`" for reason in REASONS) + "."),
        Field("detail", str, "Detail", "", "The tag that closes it, or else its class."),
        Field("name", str, "Street", "", "The name of the road."),
        LINK_FIELD["length_m"],
        Field("feature", str, "Feature", "", "The id of its feature in the road layer."),
    ),
    "The lines of the layer that are not in the network, by reason.",
    style=dropped_lines,
)
CHECK_FIGURES = (
    FIGURE["junction_count"],
    FIGURE["link_count"],
    Field("site_count", int, "Sites", "", "Junctions, with those of one place counted once."),
    Field("fault_count", int, "Suspected faults", "", "Of all kinds."),
    Field("used_length", float, "Road length used", "%", "Of the drivable length."),
    Field("default_speeds", float, "Default speeds", "%", "Of the length used."),
    Field("default_lanes", float, "Default lanes", "%", "Of the length used."),
)

JOB = Job(
    key="checknetwork",
    command="network",
    title="Check a road network",
    topic=PREPARING,
    plain=(LOWEST_CLASS, SNAP, JOIN_CROSSINGS),
    help=(
        "Shows a road layer as the model sees it: its junctions, and its links with their "
        "directions, speeds and capacities, and where each came from.",
        "Suspected faults are ranked by the length of road that each cuts off: near misses, "
        "crossings with no junction, islands, one-way traps and values that cannot be read.",
        "A further layer shows the lines that were left out, and why.",
        "Mend faults in the layer, or try a snapping distance. Then use the same settings in "
        "“Find congestion hotspots”.",
    ),
    layers=(FAULTS, NETWORK_JUNCTIONS, NETWORK_LINKS, DROPPED),
    figures=CHECK_FIGURES,
    shared=(*ROAD_SETTINGS, ENCODING),
    solves=False,
    study_share=0.25,
)
