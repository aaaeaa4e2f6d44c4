"""Join the lines of a travel model as its node ids say, wherever they are drawn.

Such a line meets others only at its ends. Its inner vertices belong to its *road*: the line
itself, and any that runs back between the same nodes through the same vertices.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, ranges, run_starts
from ..base.messages import Note, note, some, warning
from .segments import Segments
from .sorting import first_in_groups, pair_keys, rows_in_order
from .traffic import Traffic

_NO_NODE = -1
_FAR_M = 100.0  # Between two ends of one node. Surveyed shapes miss it by less.
_DIGITS = 8  # Of degrees: about a millimetre.


class _Lines(NamedTuple):
    """The features that have node ids."""

    stretch: IntArray
    segment: IntArray  # The first.
    vertex: IntArray  # Two columns: the first and the last.
    node: IntArray  # Likewise, in the order of the ids.


def has_nodes(traffic: Traffic) -> BoolArray:
    """Mark the stretches that have a node id at either end."""
    is_numbered: BoolArray = (traffic.end_node != "").any(axis=1)
    return is_numbered


def join_at_nodes(segments: Segments, traffic: Traffic, notes: list[Note]) -> Segments:
    """Give each node and each road a tier of its own. The segments are not yet welded."""
    lines, ids = _numbered_lines(segments, traffic)
    if not len(ids):
        return segments
    template = "{count:# line has|# lines have} node ids, and joined only at ends with the same id."
    notes.append(note(template, count=len(lines.stretch)))

    road = _roads(segments, lines, traffic)
    first_road_tier = 1 + len(ids)
    tier = _tiers(segments, lines, first_road_tier + road)
    segments = _gathered(replace(segments, tier=tier), ids, notes)

    # Two straight roads between the same nodes would be one, so each gets a vertex of its own.
    is_straight = lines.vertex[:, 1] - lines.vertex[:, 0] == 1
    straight = np.flatnonzero(is_straight & _has_parallel(lines, road))
    segment = lines.segment[straight]
    middles = segments.metres[segments.ends[segment]].mean(axis=1)
    halves = np.full(len(segment), 0.5)
    return segments.split(segment, halves, middles, first_road_tier + road[straight])


def end_points(segments: Segments, traffic: Traffic) -> tuple[IntArray, IntArray]:
    """Give the stretch of each line with node ids, and its first and last point."""
    lines, _ = _numbered_lines(segments, traffic)
    return lines.stretch, lines.vertex


def _numbered_lines(segments: Segments, traffic: Traffic) -> tuple[_Lines, list[str]]:
    """Give the lines, and their nodes' ids in order."""
    numbered = np.flatnonzero(has_nodes(traffic)[segments.stretch])
    feature = traffic.feature[segments.stretch[numbered]]
    first = numbered[run_starts(feature)]
    last = numbered[run_starts(feature[::-1])[::-1]]
    stretch = segments.stretch[first]

    end_ids = traffic.end_node[stretch].ravel().tolist()
    ids = sorted(set(end_ids) - {""})
    node_of_id = {node_id: node for node, node_id in enumerate(ids)}
    node = np.array([node_of_id.get(node_id, _NO_NODE) for node_id in end_ids], dtype=np.intp)
    vertex = np.column_stack([segments.ends[first, 0], segments.ends[last, 1]])
    return _Lines(stretch, first, vertex, node.reshape(-1, 2)), ids


def _roads(segments: Segments, lines: _Lines, traffic: Traffic) -> IntArray:
    """Give each line its road. Of parallel lines, the fastest each way pair up, then the next."""
    forward, backward = traffic.allowed[lines.stretch].T
    two_way = (forward & backward).tolist()
    speed_kmh = traffic.speed_kmh[lines.stretch, 0]
    degrees = segments.degrees.round(_DIGITS) + 0.0  # Adding turns −0 into 0.

    road = np.empty(len(lines.stretch), dtype=np.intp)
    earlier_lines: Counter[object] = Counter()
    road_numbers: dict[object, int] = {}
    order = rows_in_order(traffic.road_class[lines.stretch], -speed_kmh)
    for line in order.tolist():
        first, last = lines.vertex[line].tolist()
        start, end = lines.node[line].tolist()
        inner = degrees[first + 1 : last]
        as_drawn = (start, end, inner.tobytes())
        turned = (end, start, inner[::-1].tobytes())
        kind = (as_drawn if forward[line] else turned, two_way[line])
        key = (min(as_drawn, turned), two_way[line], earlier_lines[kind])
        earlier_lines[kind] += 1
        road[line] = road_numbers.setdefault(key, len(road_numbers))
    return road


def _tiers(segments: Segments, lines: _Lines, road_tier: IntArray) -> IntArray:
    """Give each vertex the tier of its node or road, or 0."""
    counts = lines.vertex[:, 1] - lines.vertex[:, 0] + 1
    vertex = ranges(lines.vertex[:, 0], counts)
    line = np.repeat(np.arange(len(counts)), counts)
    node_tier = lines.node + 1
    tier = np.zeros(len(segments.xy), dtype=np.intp)
    tier[vertex] = road_tier[line]
    for side in (0, 1):  # An end may be drawn twice.
        at_end = segments.spot[vertex] == segments.spot[lines.vertex[line, side]]
        tier[vertex[at_end]] = node_tier[line[at_end], side]
    tier[lines.vertex] = node_tier
    return tier


def _gathered(segments: Segments, ids: list[str], notes: list[Note]) -> Segments:
    """Move each node's ends to where most of them lie. Other lines there join the node."""
    ends = np.flatnonzero((segments.tier > 0) & (segments.tier <= len(ids)))
    node = segments.tier[ends] - 1
    spots, spot = np.unique(segments.spot[ends], return_inverse=True)
    _, group, end_count = np.unique(
        pair_keys(node, spot, len(spots)), return_inverse=True, return_counts=True
    )
    anchor_of_node = ends[first_in_groups(node, -end_count[group], spot)]
    anchor = np.arange(len(segments.xy))
    anchor[ends] = anchor_of_node[node]

    node_at_spot = node[first_in_groups(spot, node)]
    others = np.flatnonzero((segments.tier == 0) & np.isin(segments.spot, spots))
    anchor[others] = anchor_of_node[node_at_spot[np.searchsorted(spots, segments.spot[others])]]

    moved_m = np.hypot(*(segments.metres[anchor[ends]] - segments.metres[ends]).T)
    _warn_if_far(ids, node, moved_m, notes)
    return replace(
        segments,
        xy=segments.xy[anchor],
        degrees=segments.degrees[anchor],
        tier=segments.tier[anchor],
    )


def _warn_if_far(ids: list[str], node: IntArray, moved_m: FloatArray, notes: list[Note]) -> None:
    far_nodes = np.unique(node[moved_m > _FAR_M]).tolist()
    if far_nodes:
        template = (
            "At {count:# node|# nodes}, ends with the same id lie up to {metres:,.0f} m apart, and "
            "were joined: {ids}. Check the ids, and that lines are drawn from their first node."
        )
        far_ids = some([ids[far] for far in far_nodes])
        notes.append(warning(template, count=len(far_nodes), metres=moved_m.max(), ids=far_ids))


def _has_parallel(lines: _Lines, road: IntArray) -> BoolArray:
    """Mark the lines between whose nodes there is more than one road."""
    lower, higher = np.sort(lines.node + 1, axis=1).T
    _, pair = np.unique(pair_keys(lower, higher, higher.max() + 1), return_inverse=True)
    _, line_of_road = np.unique(road, return_index=True)
    road_count = np.bincount(pair[line_of_road])
    has_parallel: BoolArray = road_count[pair] > 1
    return has_parallel
