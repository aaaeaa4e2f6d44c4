"""The layers of a solution. Nothing here needs numpy."""

from __future__ import annotations

from ..declarations.fields import DIVERTED, JUNCTION_FIELDS, LINK_FIELDS, OPTIONAL_FIELDS
from ..declarations.layers import Field, Layer
from .style import hotspot_circles, junction_loads, link_flows, persisting_or_avoidable

_OPTIONAL_LINK_FIELDS = (
    Field("fixed_flow", float, "Flow on fixed routes", "veh/h", "With re-routing."),
    DIVERTED,
)

HOTSPOTS = Layer(
    "hotspots",
    "Hotspots",
    "Point",
    JUNCTION_FIELDS,
    "Junctions and lane drops where a queue grows.",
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
    needs_rerouting=True,
)
SOLUTION_LAYERS = (HOTSPOTS, JUNCTIONS, LINKS, FIXED_HOTSPOTS)
