"""The kinds of road layer that are recognised, each as a translation to OpenStreetMap's tags."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Source:
    """Where a tag comes from: the first of some fields that the layer has."""

    fields: str  # In lower case, separated by spaces.
    # Patterns for a whole value in lower case, and its meaning. The first that fits counts.
    values: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Schema:
    """A layer has this schema if it has, for each of `needs`, one of the fields named."""

    name: str
    needs: tuple[str, ...]
    tags: Mapping[str, Source] = field(default_factory=dict)
    caveat: str = ""
    two_way: bool = False  # It records no directions, so not even motorways are one-way.
    doubled: bool = False  # It may hold a two-way street once for each direction.

    @property
    def fields(self) -> set[str]:
        """The fields that it translates."""
        return {name for source in self.tags.values() for name in source.fields.split()}


_NO_DIRECTIONS = "It records no one-way streets or speeds, so every road runs both ways."

OPENSTREETMAP = Schema("OpenStreetMap", ("highway other_tags",))
OVERTURE = Schema("Overture", ("class", "connectors connector_ids access_restrictions"))
UNKNOWN = Schema("", ())

SCHEMAS = (
    Schema("OSMnx", ("u", "v", "osmid", "highway", "oneway"), doubled=True),
    Schema(
        "Geofabrik",
        ("fclass", "code osm_id"),
        {
            "highway": Source("fclass", {"track.*": "track"}),
            "oneway": Source("oneway", {"f": "yes", "t": "-1", "b": "no"}),
            "maxspeed": Source("maxspeed", {"0": ""}),
        },
        caveat="It marks neither roundabouts nor private roads, so some roundabouts run both ways.",
    ),
    OVERTURE,  # Its nested rules are unpacked in overture.py.
    Schema(
        "OS Open Roads",
        ("road_function roadfunction function", "form_of_way formofway"),
        {
            "highway": Source(
                "road_function roadfunction function",
                {
                    "motorway": "motorway",
                    "a road": "primary",
                    "b road": "secondary",
                    "minor road": "tertiary",
                    "local (access )?road": "residential",
                    ".* access road": "service",
                },
            ),
            "access": Source(
                "road_function roadfunction function", {"restr.*": "private", ".*": ""}
            ),
            "junction": Source("form_of_way formofway"),
            "name": Source("name name_1 name1"),
        },
        caveat=_NO_DIRECTIONS,
        two_way=True,
    ),
    Schema(
        "TIGER",
        ("mtfcc",),
        {
            "highway": Source(
                "mtfcc",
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
            "name": Source("fullname"),
        },
        caveat=_NO_DIRECTIONS + " Its lines also meet at flyovers.",
        two_way=True,
    ),
    Schema(
        "AequilibraE",
        ("a_node", "b_node", "direction", "modes"),
        {
            "highway": Source("link_type", {"|default|centroid_connector": "road"}),
            "oneway": Source("direction"),
            "motorcar": Source("modes", {".*c.*": "yes", ".*": "no"}),
            "maxspeed:forward": Source("speed_ab"),
            "maxspeed:backward": Source("speed_ba"),
            "lanes:forward": Source("lanes_ab"),
            "lanes:backward": Source("lanes_ba"),
        },
        caveat="It does not state its unit of speed; see {speed_unit}.",
    ),
    OPENSTREETMAP,
)
