"""The ways of an .osm file: quickly their ids, or slowly their lines too."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import IO, Callable, NamedTuple

import numpy as np

from ...base.arrays import FloatArray, IntArray
from .extract import NODE, WAY, Place, Tags, as_place
from .ways import NO_ID, Ways, are_among, joined
from .xml_text import CHUNK_BYTES, Attributes, is_deleted, parse_xml

# Every file is looked through, and a parser would take several times as long as these patterns.
_ID = rb"""\s(?:[^<>]*?\s)??(?:id|ref)=["'](-?\d{1,18})["']"""
_ELEMENT = re.compile(rb"<(node|way|nd)" + _ID)
_DELETED_WAY = re.compile(rb"""<way(?=[^<>]*\s(?:action=["']delete|visible=["']false))""" + _ID)
_NODE_WITH_OWN_PLACE = re.compile(rb"<nd\s[^<>]*?lat=")

_MOST_WAYS_BEFORE_NODES = 5000  # GDAL holds ways back until a buffer is full, and then loses them.


class Drawing(NamedTuple):
    """The roads of a file. As in GDAL, a line passes over the nodes that have no place."""

    ways: Ways
    tags: list[Tags]
    degrees: FloatArray  # Of the nodes that have a place.


def scan_xml(file: IO[bytes], check_cancelled: Callable[[], None]) -> Ways | None:
    """List the ways, or give None if GDAL cannot draw them.

    Overpass writes such files: with the places in the ways, or with the nodes after the ways.
    """
    node_batches = []
    way_batches: list[IntArray] = []
    is_way_batches = []
    deleted = []
    ways_come_first = False
    for text in _whole_elements(file, check_cancelled):
        if _NODE_WITH_OWN_PLACE.search(text):
            return None
        deleted += _DELETED_WAY.findall(text)
        kinds, ids = np.array(_ELEMENT.findall(text), dtype=bytes).reshape(-1, 2).T
        ids = ids.astype(np.int64)
        is_node = kinds == b"node"
        has_met_way = any(map(len, way_batches)) | (np.cumsum(~is_node) > 0)
        ways_come_first |= bool((is_node & has_met_way).any())
        node_batches.append(ids[is_node])
        way_batches.append(ids[~is_node])
        is_way_batches.append(kinds[~is_node] == b"way")

    listed = joined(way_batches)  # Each way, and then its nodes.
    way_rows = np.flatnonzero(joined(is_way_batches))
    if ways_come_first and len(way_rows) > _MOST_WAYS_BEFORE_NODES:
        return None
    nodes = np.delete(listed, way_rows)[way_rows.min(initial=len(listed)) :]
    return Ways(
        ids=listed[way_rows],
        node_count=np.diff(way_rows, append=len(listed)) - 1,
        nodes=nodes,
        has_place=are_among(nodes, np.sort(joined(node_batches))),
        deleted=_numbers([int(way) for way in deleted]),
    )


def _whole_elements(file: IO[bytes], check_cancelled: Callable[[], None]) -> Iterator[bytes]:
    """Give the text in chunks, each of which ends before an element starts."""
    rest = b""
    while chunk := file.read(CHUNK_BYTES):
        check_cancelled()
        text, bracket, unfinished = (rest + chunk).rpartition(b"<")
        rest = bracket + unfinished[:CHUNK_BYTES]
        yield text
    yield rest


def draw_xml(file: IO[bytes], check_cancelled: Callable[[], None]) -> Drawing:
    """Read the ways that have the tag `highway`."""
    collector = _Collector()
    parse_xml(file, collector.start, collector.end, check_cancelled)
    roads = [way for way in collector.ways.values() if "highway" in way.tags]
    nodes = [node for way in roads for node in way.nodes]
    own_places = [place for way in roads for place in way.own_places]
    places = [place or collector.places.get(node) for node, place in zip(nodes, own_places)]
    ways = Ways(
        ids=_numbers([way.id for way in roads]),
        node_count=_numbers([len(way.nodes) for way in roads]),
        nodes=_numbers(nodes),
        has_place=np.array([place is not None for place in places], dtype=bool),
        deleted=_numbers([way.id for way in roads if way.is_deleted]),
    )
    degrees = np.array([place for place in places if place]).reshape(-1, 2)
    return Drawing(ways, [way.tags for way in roads], degrees)


def _numbers(values: list[int]) -> IntArray:
    return np.array(values, dtype=np.int64)


class _Way(NamedTuple):
    id: int
    is_deleted: bool
    tags: Tags
    nodes: list[int]
    own_places: list[Place | None]


class _Collector:
    """Gathers what the parser meets."""

    def __init__(self) -> None:
        self.places: dict[int, Place] = {}
        self.ways: dict[int, _Way] = {}
        self._way: _Way | None = None  # The one that is being read.

    def start(self, name: str, attributes: Attributes) -> None:
        if name == NODE and (place := _place(attributes)):
            self.places[_id(attributes["id"])] = place
        elif name == WAY:
            self._way = _Way(_id(attributes["id"]), is_deleted(attributes), {}, [], [])
        elif self._way and name == "nd":
            self._way.nodes.append(_id(attributes["ref"]) if "ref" in attributes else NO_ID)
            self._way.own_places.append(_place(attributes))
        elif self._way and name == "tag":
            self._way.tags[attributes.get("k", "")] = attributes.get("v", "")

    def end(self, name: str) -> None:
        if name == WAY and self._way:
            if self._way.tags:  # Overpass may repeat a way without them, as a relation's member.
                self.ways[self._way.id] = self._way
            self._way = None


def _id(text: str) -> int:
    return int(np.int64(int(text)))  # It refuses a number that is too large.


def _place(attributes: Attributes) -> Place | None:
    if "lon" not in attributes or "lat" not in attributes:
        return None
    return as_place([float(attributes["lon"]), float(attributes["lat"])])
