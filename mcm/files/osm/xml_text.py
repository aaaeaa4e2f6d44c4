"""Take an extract from an .osm file, which is XML."""

from __future__ import annotations

from array import array
from collections.abc import Collection
from typing import IO, Callable
from xml.parsers import expat

import numpy as np

from .extract import (
    LONGEST_TEXT,
    NODE,
    RELATION,
    WAY,
    DamageError,
    Extract,
    Member,
    Point,
    Relation,
    Tags,
    UnsupportedError,
    as_place,
    is_restriction,
    is_wanted_point,
)

CHUNK_BYTES = 1024 * 1024
_LONGEST_ELEMENT = 8 * CHUNK_BYTES  # expat reads an unfinished one again with each chunk.
_DEEPEST = 32
_THING_DEPTH = 2  # Nodes, ways and relations are children of the root.

Attributes = dict[str, str]


def read_xml(
    file: IO[bytes], signs: Collection[str], check_cancelled: Callable[[], None]
) -> Extract:
    """Go through the file once. That is slow, so all nodes and ways are kept, in plain arrays."""
    collector = _Collector(signs)
    parse_xml(file, collector.start, collector.end, check_cancelled)
    return collector.finish()


def parse_xml(
    file: IO[bytes],
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None],
    check_cancelled: Callable[[], None],
) -> None:
    """Report the start and the end of each element."""
    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.EntityDeclHandler = _refuse_entity
    while chunk := file.read(CHUNK_BYTES):
        check_cancelled()
        _parse(parser, chunk)
        if file.tell() - parser.CurrentByteIndex > _LONGEST_ELEMENT:
            raise DamageError("an element is far too long")
    _parse(parser, b"")


def is_deleted(attributes: Attributes) -> bool:
    """Tell whether a thing is deleted. An editor keeps it in the file, until it is uploaded."""
    return attributes.get("action") == "delete" or attributes.get("visible") == "false"


def _parse(parser: expat.XMLParserType, chunk: bytes) -> None:
    """Read a chunk. An empty one ends the file."""
    try:
        parser.Parse(chunk, not chunk)
    except expat.ExpatError as error:
        raise DamageError(str(error)) from None
    except (LookupError, ValueError, OverflowError):
        line = parser.CurrentLineNumber
        raise DamageError(f"a value is missing or wrong in line {line}") from None


def _refuse_entity(*_declaration: object) -> None:
    # A few nested entities can expand to gigabytes, and no OpenStreetMap file has any.
    raise UnsupportedError("XML entities")


class _Collector:
    """Gathers what the parser meets."""

    def __init__(self, signs: Collection[str]) -> None:
        self._signs = signs
        self._extract = Extract()
        self._node_ids = array("q")
        self._node_degrees = array("d")
        self._way_ids = array("q")
        self._way_starts = array("q")
        self._way_nodes = array("q")

        self._depth = 0
        self._kind = ""  # Of the thing that is being read, or empty if it is passed over.
        self._id = 0
        self._tags: Tags = {}
        self._members: list[Member] = []

    def start(self, name: str, attributes: Attributes) -> None:
        self._depth += 1
        if self._depth == _THING_DEPTH:
            self._start_thing(name, attributes)
        elif self._depth > _DEEPEST:
            raise DamageError("elements are nested too deeply")
        elif self._kind == WAY:
            if name == "nd" and "ref" in attributes:
                self._way_nodes.append(int(attributes["ref"]))
                self._add_place(self._way_nodes[-1], attributes)  # As Overpass's “out geom” has.
        elif self._kind and name == "tag":
            self._tags[attributes.get("k", "")] = attributes.get("v", "")[:LONGEST_TEXT]
        elif self._kind == RELATION and name == "member":
            role = attributes.get("role", "")
            self._members.append(Member(attributes["type"], int(attributes["ref"]), role))

    def _start_thing(self, name: str, attributes: Attributes) -> None:
        if is_deleted(attributes) or name not in (NODE, WAY, RELATION):
            return
        self._kind = name
        self._id = int(attributes["id"])
        self._tags = {}
        if name == NODE:
            if not self._add_place(self._id, attributes):
                self._kind = ""
        elif name == WAY:
            self._way_ids.append(self._id)
            self._way_starts.append(len(self._way_nodes))
        else:
            self._members = []

    def _add_place(self, node: int, attributes: Attributes) -> bool:
        if "lon" not in attributes or "lat" not in attributes:  # Overpass can leave them out.
            return False
        self._node_ids.append(node)
        self._node_degrees.append(float(attributes["lon"]))
        self._node_degrees.append(float(attributes["lat"]))
        return True

    def end(self, _name: str) -> None:
        if self._depth == _THING_DEPTH:
            self._end_thing()
        self._depth -= 1

    def _end_thing(self) -> None:
        if self._kind == NODE and is_wanted_point(self._tags, self._signs):
            place = as_place(self._node_degrees[-2:])
            self._extract.points[self._id] = Point(place, self._tags)
        elif self._kind == RELATION and is_restriction(self._tags):
            self._extract.restrictions[self._id] = Relation(self._tags, self._members)
        self._kind = ""

    def finish(self) -> Extract:
        """Pick the ways and nodes that the restrictions need."""
        extract = self._extract
        wanted_ways = extract.wanted_ways()
        self._way_starts.append(len(self._way_nodes))
        for row, way_id in enumerate(self._way_ids):
            if way_id in wanted_ways:
                start, stop = self._way_starts[row : row + 2]
                extract.ways[way_id] = self._way_nodes[start:stop].tolist()
        ids = np.asarray(self._node_ids, dtype=np.int64)
        degrees = np.asarray(self._node_degrees).reshape(-1, 2)
        extract.add_places(ids, degrees, extract.wanted_nodes())
        return extract
