"""The kinds of road layer that are recognised, each as a translation to OpenStreetMap's tags."""

from __future__ import annotations

from collections.abc import Collection

from .mapping_schemas import BD_TOPO, HERE, OS_OPEN_ROADS, TIGER, TOMTOM
from .other_tags import PACKED_FIELDS
from .schema import ZERO_IS_UNKNOWN, Schema, TagSource

UNKNOWN = Schema("", needs=[])

OPENSTREETMAP = Schema("OpenStreetMap", needs=[["highway", *PACKED_FIELDS]])

# Its nested rules are unpacked in overture.py.
OVERTURE = Schema(
    "Overture", needs=[["class"], ["connectors", "connector_ids", "access_restrictions"]]
)

_OSMNX = Schema(
    "OSMnx", needs=[["u"], ["v"], ["osmid"], ["highway"], ["oneway"]], row_per_direction=True
)

_GEOFABRIK = Schema(
    "Geofabrik",
    needs=[["fclass"], ["code", "osm_id"]],
    sources={
        "highway": TagSource(["fclass"], {"track.*": "track"}),
        "oneway": TagSource(["oneway"], {"f": "yes", "t": "-1", "b": "no"}),
        "maxspeed": TagSource(["maxspeed"], ZERO_IS_UNKNOWN),
    },
    caveat="It marks neither roundabouts nor private roads, so some roundabouts run both ways.",
)

_AEQUILIBRAE = Schema(
    "AequilibraE",
    needs=[["a_node"], ["b_node"], ["direction"], ["modes"]],
    sources={
        "highway": TagSource(
            ["link_type"], {"": "road", "default": "road", "centroid_connector": "road"}
        ),
        "oneway": TagSource(["direction"]),
        "motorcar": TagSource(["modes"], {".*c.*": "yes", ".*": "no"}),  # The mode c is the car.
        "maxspeed:forward": TagSource(["speed_ab"]),
        "maxspeed:backward": TagSource(["speed_ba"]),
        "lanes:forward": TagSource(["lanes_ab"]),
        "lanes:backward": TagSource(["lanes_ba"]),
        "link_capacity:forward": TagSource(["capacity_ab"], ZERO_IS_UNKNOWN),
        "link_capacity:backward": TagSource(["capacity_ba"], ZERO_IS_UNKNOWN),
    },
    caveat="It does not state its unit of speed; see {speed_unit}.",
)

# What the readers of GMNS and TNTP make of a network. Its other fields are named as the tags.
TRAVEL_MODEL = Schema(
    "Travel model",
    needs=[["model_link"]],
    sources={
        "highway": TagSource(["highway"], {"": "road"}),
        "maxspeed": TagSource(["maxspeed"], ZERO_IS_UNKNOWN, unit="km/h"),
        "time": TagSource(["time"], unit="seconds"),
        "link_capacity": TagSource(["link_capacity"], ZERO_IS_UNKNOWN),
    },
    row_per_direction=True,
)

# The first that fits counts. OpenStreetMap is last, as layers of other kinds have its fields too.
_SCHEMAS = (
    TRAVEL_MODEL,
    _OSMNX,
    _GEOFABRIK,
    OVERTURE,
    OS_OPEN_ROADS,
    TIGER,
    BD_TOPO,
    HERE,
    TOMTOM,
    _AEQUILIBRAE,
    OPENSTREETMAP,
)


def recognise(layer_fields: Collection[str]) -> Schema:
    """Give the schema of a layer with these fields, which are in lower case."""
    for schema in _SCHEMAS:
        if schema.fits(layer_fields):
            return schema
    return UNKNOWN
