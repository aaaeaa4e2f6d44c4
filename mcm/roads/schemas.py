"""The kinds of road layer that are recognised, each as a translation to OpenStreetMap's tags."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

# The OpenStreetMap tags that are read.
TAG_KEYS = """highway name ref oneway junction area service bridge tunnel layer maxspeed
    maxspeed:forward maxspeed:backward lanes lanes:forward lanes:backward motorcar motor_vehicle
    vehicle access layer:start layer:end node:start node:end""".split()


@dataclass(frozen=True)
class TagSource:
    """Where a tag comes from: the first of some fields that the layer has."""

    fields: Sequence[str]  # In lower case.
    # Patterns for a whole value in lower case, and its meaning. The first that fits counts.
    meanings: Mapping[str, str] = field(default_factory=dict)
    unit: str = ""  # Of its numbers, if the schema fixes one.

    def field_among(self, layer_fields: Collection[str]) -> str | None:
        """Give the field to read, if the layer has one."""
        for name in self.fields:
            if name in layer_fields:
                return name
        return None

    def meaning(self, text: str) -> str:
        """Translate a value of the field. One that fits no pattern stays as it is."""
        for pattern, meaning in self.meanings.items():
            if re.fullmatch(pattern, text.lower()):
                return meaning
        return f"{text} {self.unit}" if text and self.unit else text


@dataclass(frozen=True)
class Schema:
    """A kind of road layer: how to recognise it, and how its fields differ from the tags."""

    name: str
    needs: Sequence[Sequence[str]]  # A layer must have a field from each of these lists.
    sources: Mapping[str, TagSource] = field(default_factory=dict)  # By the tag's key.
    caveat: str = ""
    all_two_way: bool = False  # It records no directions, so not even motorways are one-way.
    keeps_left: bool = False  # It covers only countries that do.
    row_per_direction: bool = False  # It may hold a two-way street once for each direction.

    @property
    def fields(self) -> set[str]:
        """The fields that it translates."""
        return {name for source in self.sources.values() for name in source.fields}

    def fits(self, layer_fields: Collection[str]) -> bool:
        """Tell whether a layer with these fields is of this kind."""
        return not any(set(alternatives).isdisjoint(layer_fields) for alternatives in self.needs)

    def translates(self, field_name: str, key: str) -> bool:
        """Tell whether it takes a tag from this field."""
        return key in self.sources and field_name.lower() in self.sources[key].fields

    def source_of(self, key: str) -> TagSource:
        """Say where a tag comes from. Most come from the field of the same name."""
        if key in self.sources:
            return self.sources[key]
        # Other formats change the colon, and shapefiles cut names to ten characters.
        underscored = key.replace(":", "_")
        return TagSource([key, underscored, key[:10], underscored[:10]])


_NO_DIRECTIONS = "It records no one-way streets or speeds, so every road runs both ways."
_ZERO_IS_UNKNOWN = {"0": ""}

UNKNOWN = Schema("", needs=[])

OPENSTREETMAP = Schema("OpenStreetMap", needs=[["highway", "other_tags"]])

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
        "maxspeed": TagSource(["maxspeed"], {"0": ""}),
    },
    caveat="It marks neither roundabouts nor private roads, so some roundabouts run both ways.",
)

_ROAD_FUNCTION = ["road_function", "roadfunction", "function"]
_FORM_OF_WAY = ["form_of_way", "formofway"]
_OS_OPEN_ROADS = Schema(
    "OS Open Roads",
    needs=[_ROAD_FUNCTION, _FORM_OF_WAY],
    keeps_left=True,
    sources={
        "highway": TagSource(
            _ROAD_FUNCTION,
            {
                "motorway": "motorway",
                "a road": "primary",
                "b road": "secondary",
                "minor road": "tertiary",
                "local (access )?road": "residential",
                ".* access road": "service",
            },
        ),
        "access": TagSource(_ROAD_FUNCTION, {"restr.*": "private", ".*": ""}),
        "junction": TagSource(_FORM_OF_WAY),
        "name": TagSource(["name", "name_1", "name1"]),
    },
    caveat=_NO_DIRECTIONS,
    all_two_way=True,
)

_TIGER = Schema(
    "TIGER",
    needs=[["mtfcc"]],
    sources={
        "highway": TagSource(
            ["mtfcc"],
            {
                "s1100": "motorway",
                "s1200": "primary",
                "s1400": "residential",
                "s1500": "track",
                "s1630": "motorway_link",
                "s1640": "unclassified",
                "s1730": "service",
                ".*": "no",  # Paths, private roads, parking, rivers, boundaries.
            },
        ),
        "name": TagSource(["fullname"]),
    },
    caveat=_NO_DIRECTIONS + " Its lines also meet at flyovers.",
    all_two_way=True,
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
        "time:forward": TagSource(["travel_time_ab"], _ZERO_IS_UNKNOWN),
        "time:backward": TagSource(["travel_time_ba"], _ZERO_IS_UNKNOWN),
        "link_capacity:forward": TagSource(["capacity_ab"], _ZERO_IS_UNKNOWN),
        "link_capacity:backward": TagSource(["capacity_ba"], _ZERO_IS_UNKNOWN),
    },
    caveat="It does not state its units; see {speed_unit} and {time_unit}.",
)

# What the readers of GMNS and TNTP make of a network. Its other fields are named as the tags.
TRAVEL_MODEL = Schema(
    "Travel model",
    needs=[["model_link"]],
    sources={
        "highway": TagSource(["highway"], {"": "road"}),
        "maxspeed": TagSource(["maxspeed"], _ZERO_IS_UNKNOWN, unit="km/h"),
        "time": TagSource(["time"], unit="seconds"),
        "link_capacity": TagSource(["link_capacity"], _ZERO_IS_UNKNOWN),
    },
    row_per_direction=True,
)

# The first that fits counts. OpenStreetMap is last, as layers of other kinds have its fields too.
_SCHEMAS = (
    TRAVEL_MODEL,
    _OSMNX,
    _GEOFABRIK,
    OVERTURE,
    _OS_OPEN_ROADS,
    _TIGER,
    _AEQUILIBRAE,
    OPENSTREETMAP,
)


def recognise(layer_fields: Collection[str]) -> Schema:
    """Give the schema of a layer with these fields, which are in lower case."""
    for schema in _SCHEMAS:
        if schema.fits(layer_fields):
            return schema
    return UNKNOWN
