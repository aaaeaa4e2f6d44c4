"""Draw queues from their stop lines, back along the roads."""

from __future__ import annotations

import numpy as np

from ..base.arrays import FloatArray, IntArray, offsets, pairs_by_key, ranges
from ..base.tables import Table
from ..geometry.plane import Plane
from ..geometry.wkb import polyline_shapes
from ..junctions.roads import direction_of, points_near_ends
from ..network.network import Network, shapes_of
from .layers import LONGEST_DRAWN_M

_ARM_M = 15.0  # A road's direction is taken over so much of it.
_ROUNDABOUT_WEIGHT = 0.25  # A queue leaves by an arm, and does not curl round the ring.


def queue_wkb(network: Network, flow: FloatArray, queues: Table) -> list[bytes]:
    """Spell a line for each row of `link`, `junction` and `queue_m`, given each link's flow."""
    shapes = shapes_of(network)
    link = queues["link"]
    if not len(link):
        return []
    at_lane_drop = network.junctions.lane_drop[queues["junction"]]
    stop_line = np.where(at_lane_drop, shapes.narrowings()[link], shapes.vertex_start[link + 1] - 1)
    along_m = np.cumsum(shapes.piece_m)  # With all the links laid end to end.
    room_m = along_m[stop_line] - along_m[shapes.vertex_start[link]]
    length_m = np.minimum(queues["queue_m"], LONGEST_DRAWN_M)

    feeders = _Feeders(network, flow)
    paths = [[first] for first in link.tolist()]
    on_last_link_m = length_m.copy()
    for row in np.flatnonzero(length_m > room_m).tolist():
        on_last_link_m[row] = feeders.extend(paths[row], length_m[row] - room_m[row])

    # A part is a queue's stretch of one link. It runs from a front vertex down to a back one.
    part_link = np.concatenate(paths)
    part_bounds = offsets(np.array([len(path) for path in paths]))
    last_part = part_bounds[1:] - 1
    front = shapes.vertex_start[part_link + 1] - 1
    front[part_bounds[:-1]] = stop_line
    back = shapes.vertex_start[part_link]
    tail_m = along_m[front[last_part]] - on_last_link_m
    before_tail = np.searchsorted(along_m, tail_m, side="right") - 1
    before_tail = np.clip(before_tail, back[last_part], front[last_part] - 1)
    back += 1  # The next part starts with that vertex.
    back[last_part] = before_tail

    counts = front - back + 1
    xy = shapes.vertices[-ranges(-front, counts)]
    bounds = offsets(counts)[part_bounds]
    share = (tail_m - along_m[before_tail]) / np.maximum(shapes.piece_m[before_tail + 1], 1e-9)
    span = shapes.vertices[before_tail + 1] - shapes.vertices[before_tail]
    xy[bounds[1:] - 1] += np.clip(share, 0, 1)[:, None] * span
    return polyline_shapes(xy, bounds[:-1], bounds[1:])


class _Feeders:
    """The roads that lead into each link, the likeliest to hold its queue first."""

    def __init__(self, network: Network, flow: FloatArray) -> None:
        link, feeder = pairs_by_key(network.tails, network.heads)
        is_connector = network.junctions.centroid[network.tails[feeder]]
        can_queue = (flow[feeder] > 0) & ~is_connector
        link, feeder = link[can_queue], feeder[can_queue]
        # Capped at the link's own flow, so that a main road across does not draw a side street's.
        supply = np.minimum(flow[feeder], flow[link])
        likelihood = supply * _straightness(network, feeder, link)
        order = np.lexsort((-likelihood, link))
        self._network = network
        self._feeder = feeder[order]
        self._start = np.searchsorted(link[order], np.arange(len(flow) + 1))

    def extend(self, path: list[int], beyond_m: float) -> float:
        """Add the links that so many more metres fill. Give the metres on the last of the path."""
        tails = self._network.tails
        passed = {self._network.heads[path[0]], tails[path[0]]}
        while True:
            feeders = self._feeder[self._start[path[-1]] : self._start[path[-1] + 1]].tolist()
            onward = next((link for link in feeders if tails[link] not in passed), None)
            if onward is None:  # The roads end.
                return np.inf
            path.append(onward)
            passed.add(tails[onward])
            link_m = self._network.links.length_m[onward]
            if beyond_m <= link_m:
                return beyond_m
            beyond_m -= link_m


def _straightness(network: Network, feeder: IntArray, link: IntArray) -> FloatArray:
    """Weigh some turns: 1 for straight on, a half for a right angle and 0 for a U-turn."""
    shapes = shapes_of(network)
    metres = Plane(shapes.degrees).metres(shapes.vertex_degrees)
    after_start, before_end = points_near_ends(shapes, metres, _ARM_M)
    last_vertex = shapes.vertex_start[1:] - 1
    leaving = direction_of(after_start - metres[shapes.vertex_start[:-1]])
    arriving = direction_of(metres[last_vertex] - before_end)
    weight: FloatArray = (1 + np.cos(np.radians(leaving[link] - arriving[feeder]))) / 2
    weight[shapes.roundabout[last_vertex[feeder]]] *= _ROUNDABOUT_WEIGHT
    return weight
