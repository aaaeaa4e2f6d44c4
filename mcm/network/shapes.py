"""Where a network lies, and what its road layer says along each link."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray, offsets, ranges
from ..declarations.values import SettingValues
from ..geometry.wkb import polyline_shapes
from .rules import RuleReader
from .usual_values import Learnt


@dataclass(frozen=True, eq=False)
class Shapes:
    """The geometry of a network that was built from road lines."""

    crs: str  # Of `xy` and `vertices`: the road layer's own.
    layer: str  # The road layer's name.
    settings: SettingValues  # With which it was read.
    schema: str  # The name of the one that was recognised, or empty.
    used_percent: float  # Of the layer's drivable length.
    driving_side: int  # As `capacity/movements.py` counts it.
    read_rules: RuleReader  # Of the road file.
    learnt: Learnt
    xy: FloatArray  # Of each junction,
    degrees: FloatArray  # and the same in WGS 84.
    dropped: FloatArray  # Of each piece of street that is not connected: both ends, in WGS 84.

    vertices: FloatArray  # Link i is drawn through vertices[vertex_start[i] : vertex_start[i + 1]].
    vertex_degrees: FloatArray
    vertex_start: IntArray

    # For each vertex, the piece of road that leads to it (for a link's first, away from it).
    feature: IntArray
    street: AnyArray
    road_number: AnyArray  # Such as A12, or empty. It may list several.
    road_class: IntArray
    lanes: FloatArray
    lanes_given: BoolArray
    likely_lanes: FloatArray  # The same, but learnt from the layer where they are not given.
    capacity: FloatArray
    capacity_given: BoolArray
    two_way: BoolArray
    roundabout: BoolArray
    as_drawn: BoolArray
    piece_m: FloatArray  # 0 at a link's first vertex,
    piece_seconds: FloatArray  # and so is this.

    def sum_by_link(self, per_piece: AnyArray) -> FloatArray:
        """Add up a value of each piece along each link."""
        totals: FloatArray = np.add.reduceat(per_piece, self.vertex_start[:-1])
        return totals

    def sum_up_to(self, vertex: IntArray, per_piece: FloatArray) -> FloatArray:
        """Add up a value of each piece, from the start of a link to each of some vertices."""
        running_total = np.cumsum(per_piece)
        first_vertex = self.vertex_start[self.link_of(vertex)]
        totals: FloatArray = running_total[vertex] - running_total[first_vertex]
        return totals

    def narrowings(self) -> IntArray:
        """Give each link the vertex at which its capacity falls lowest, or −1 if it never falls."""
        falls = np.diff(self.capacity) < 0
        falls[self.vertex_start[1:-1] - 1] = False  # From one link to the next.
        vertex = np.flatnonzero(falls)
        narrowest_first = vertex[np.argsort(self.capacity[vertex + 1], kind="stable")]
        links, first_mention = np.unique(self.link_of(narrowest_first), return_index=True)
        narrowing = np.full(len(self.vertex_start) - 1, -1)
        narrowing[links] = narrowest_first[first_mention]
        return narrowing

    def link_of(self, vertex: IntArray) -> IntArray:
        """Give the link of each of some vertices."""
        return np.searchsorted(self.vertex_start, vertex, side="right") - 1

    def link_wkb(self, links: IntArray) -> list[bytes]:
        """Spell some links in WKB."""
        return polyline_shapes(
            self.vertices, self.vertex_start[links], self.vertex_start[links + 1]
        )

    def take(self, links: IntArray, turned_round: BoolArray) -> Shapes:
        """Give the shapes of some links, of which some now run the other way."""
        counts = np.diff(self.vertex_start)[links]
        step = ranges(np.zeros_like(counts), counts)
        backwards = np.repeat(turned_round, counts)
        first = np.repeat(self.vertex_start[links], counts)
        last = np.repeat(self.vertex_start[links + 1] - 1, counts)
        vertex = np.where(backwards, last - step, first + step)
        piece = np.where(backwards, np.minimum(vertex + 1, last), vertex)
        return replace(
            self,
            vertices=self.vertices[vertex],
            vertex_degrees=self.vertex_degrees[vertex],
            vertex_start=offsets(counts),
            feature=self.feature[piece],
            street=self.street[piece],
            road_number=self.road_number[piece],
            road_class=self.road_class[piece],
            lanes=self.lanes[piece],
            lanes_given=self.lanes_given[piece],
            likely_lanes=self.likely_lanes[piece],
            capacity=self.capacity[piece],
            capacity_given=self.capacity_given[piece],
            two_way=self.two_way[piece] | backwards,
            roundabout=self.roundabout[piece],
            as_drawn=self.as_drawn[piece] ^ backwards,
            piece_m=np.where(step > 0, self.piece_m[piece], 0.0),
            piece_seconds=np.where(step > 0, self.piece_seconds[piece], 0.0),
        )
