"""Put right the lines that GDAL makes of an OpenStreetMap file, by the file's own ways."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import Any, Callable

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, offsets, ranges, run_starts, sum_by
from ..base.messages import InputError, Note, note, some, warning
from ..files.osm.reading import is_osm_file, read_ways
from ..files.osm.ways import NO_ID, Ways, are_among
from ..files.osm.xml_ways import Drawing
from ..geometry.features import Features
from ..geometry.wkb import Vertices, polyline_shapes

_WAY_FIELD = "osm_id"


def with_its_ways(
    layer: Features, notes: list[Note], check_cancelled: Callable[[], None]
) -> tuple[Features, Ways | None]:
    """Give the roads that a layer's file holds, and their ways if it is OpenStreetMap's."""
    if layer.file is None or _WAY_FIELD not in layer.attributes or not is_osm_file(layer.file):
        return layer, None
    try:
        ways = read_ways(layer.file, _way_ids(layer), check_cancelled)
    except InputError as error:
        notes.append(warning("Deleted or incomplete ways may remain. {why}", why=error.cause))
        return layer, None
    if isinstance(ways, Drawing):
        layer = _redrawn(layer, ways, notes)
        ways = ways.ways
    return _without_deleted(layer, ways, notes), ways


def _way_ids(layer: Features) -> IntArray:
    return np.array([int(way or NO_ID) for way in layer.attributes[_WAY_FIELD]], dtype=np.int64)


def _redrawn(layer: Features, drawing: Drawing, notes: list[Note]) -> Features:
    ways = drawing.ways
    if not ways.has_place.any():
        return layer
    template = (
        "“{layer}” is laid out as Overpass writes it, so all its roads were read from the file "
        "itself. No filter, selection or edit of the layer applies."
    )
    make_note = warning if len(layer.wkb) else note
    notes.append(make_note(template, layer=layer.name))
    bounds = offsets(ways.has_place.astype(np.intp))[offsets(ways.node_count)]
    attributes: dict[str, list[Any]] = {
        _WAY_FIELD: ways.ids.tolist(),
        "name": [tags.get("name") for tags in drawing.tags],
        "highway": [tags["highway"] for tags in drawing.tags],
        "other_tags": drawing.tags,
    }
    wkb = polyline_shapes(drawing.degrees, bounds[:-1], bounds[1:])
    return replace(layer, ids=ways.ids.tolist(), wkb=wkb, attributes=attributes)


def _without_deleted(layer: Features, ways: Ways, notes: list[Note]) -> Features:
    if not len(ways.deleted):
        return layer
    kept = np.flatnonzero(~np.isin(_way_ids(layer), ways.deleted)).tolist()
    deleted_count = len(layer.wkb) - len(kept)
    if deleted_count:
        template = "Left out {count:# way|# ways} that the file marks as deleted."
        notes.append(note(template, count=deleted_count))
    return replace(
        layer,
        ids=[layer.ids[row] for row in kept],
        wkb=[layer.wkb[row] for row in kept],
        attributes={
            field: [values[row] for row in kept] for field, values in layer.attributes.items()
        },
    )


class VertexNodes:
    """The node of each vertex of some lines. A line that differs from its way has none."""

    def __init__(self, layer: Features, vertices: Vertices, ways: Ways) -> None:
        self._vertices = vertices
        self._ways = ways
        self._way_of_feature = _way_ids(layer)
        placed = np.flatnonzero(ways.has_place)
        way_of_node = np.repeat(np.arange(len(ways.ids)), ways.node_count)
        placed_count = sum_by(way_of_node, ways.has_place, len(ways.ids)).astype(np.intp)

        bounds = vertices.line_bounds()
        way_id = self._way_of_feature[vertices.feature[bounds[:-1]]]
        by_id = np.argsort(ways.ids)
        lines = np.flatnonzero(are_among(way_id, ways.ids[by_id]))
        way = by_id[np.searchsorted(ways.ids[by_id], way_id[lines])]
        fits = np.diff(bounds)[lines] == placed_count[way]
        way = way[fits]
        self._vertex = ranges(bounds[lines[fits]], placed_count[way])
        self._node_row = placed[ranges(offsets(placed_count)[way], placed_count[way])]

    def cut_at_gaps(self, notes: list[Note]) -> Vertices:
        """Give the lines, cut where GDAL goes straight past nodes that the file lacks."""
        vertices = self._vertices
        starts_line = run_starts(vertices.line)
        skips_nodes = np.diff(self._node_row, prepend=0) > 1
        after_gap = self._vertex[skips_nodes & ~starts_line[self._vertex]]
        if not len(after_gap):
            return vertices
        way_ids = np.unique(self._way_of_feature[vertices.feature[after_gap]]).tolist()
        template = (
            "Cut {count:# way|# ways} where nodes are missing from the file: {ids}. To keep "
            "such roads whole, make the extract with complete ways."
        )
        notes.append(warning(template, count=len(way_ids), ids=some(way_ids)))
        starts_line[after_gap] = True
        return replace(vertices, line=np.cumsum(starts_line) - 1)

    def are_several(self, xy: FloatArray) -> BoolArray:
        """Mark the spots at which the lines have more than one node."""
        vertex_xy = self._vertices.xy[self._vertex]
        near = np.flatnonzero(are_among(vertex_xy[:, 0], np.sort(xy[:, 0])))
        nodes = self._ways.nodes[self._node_row[near]]
        nodes_at = defaultdict(set)
        for (x, y), node in zip(vertex_xy[near].tolist(), nodes.tolist()):
            nodes_at[x, y].add(node)
        return np.array([len(nodes_at[x, y]) > 1 for x, y in xy.tolist()], dtype=bool)
