"""What the junction model reads off each link: its two ends, its lanes and its opposite.

Left-hand traffic is mirrored here, so that all else can take traffic to keep to the right.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray
from ..capacity.lanes import lane_capacities
from ..capacity.movements import LEFT
from ..declarations import road_classes
from ..declarations.settings import CLASS_CAPACITY
from ..geometry.plane import Plane
from ..network.network import Network, shapes_of
from ..network.shapes import Shapes
from .usual_lanes import lanes_of_pieces

SATURATION_FLOW = 1800.0  # Vehicles an hour in a lane that nothing holds up.
MOTORWAY_SATURATION_FLOW = 2000.0
_ARM_M = 15.0  # A road's direction is taken over so much of it, as its last piece may be a kink.
_COURSE_M = 60.0


@dataclass(frozen=True, eq=False)
class LinkEnds:
    """One end of every link: all the approaches, or all the exits."""

    junction: IntArray
    point: FloatArray  # A little way along the link from there, in metres.
    heading: FloatArray  # Of its traffic: degrees, anticlockwise from east.
    lanes: FloatArray
    lane_flow: FloatArray  # The saturation flow of one lane.
    road_class: IntArray
    roundabout: BoolArray


@dataclass(frozen=True, eq=False)
class Roads:
    """A network's links, as they meet their junctions."""

    junction_metres: FloatArray
    approach: LinkEnds
    exit: LinkEnds
    course: FloatArray  # The heading of its last stretch, whatever swerve it ends with.
    opposite: IntArray  # The link that runs back along the same road, or −1.
    is_connector: BoolArray
    narrowest_flow: FloatArray  # The least given capacity, or else saturation flow, along the link.
    narrows_at_drop: BoolArray  # Whether that is at its lane drop.
    is_mirrored: bool

    def turn_degrees(self, approach: IntArray, exit_: IntArray) -> FloatArray:
        """Give the angle of some turns: positive across the oncoming traffic."""
        return signed_degrees(self.exit.heading[exit_] - self.approach.heading[approach])


def signed_degrees(angle: FloatArray) -> FloatArray:
    """Bring angles between −180 and 180."""
    return (angle + 180) % 360 - 180


def direction_of(span: FloatArray) -> FloatArray:
    """Give the degrees, anticlockwise from east, of some vectors."""
    degrees: FloatArray = np.degrees(np.arctan2(span[:, 1], span[:, 0]))
    return degrees


def measure_roads(network: Network) -> Roads:
    """Measure a network's links."""
    shapes = shapes_of(network)
    is_mirrored = shapes.driving_side == LEFT
    mirror = np.array([1.0, -1.0 if is_mirrored else 1.0])
    plane = Plane(shapes.degrees)
    vertices = plane.metres(shapes.vertex_degrees) * mirror
    first = shapes.vertex_start[:-1]
    last = shapes.vertex_start[1:] - 1

    opposite = _opposites(network, shapes)
    after_start, before_end = points_near_ends(shapes, vertices, _ARM_M)
    is_two_way = opposite >= 0
    before_end[is_two_way] = after_start[opposite[is_two_way]]  # Exactly, so that they sort alike.

    _, well_before_end = points_near_ends(shapes, vertices, _COURSE_M)

    lanes = lanes_of_pieces(shapes, shapes.likely_lanes)
    # A link's given capacity often allows for its signals already. So it limits the link, and is
    # no saturation flow at the stop line, unless it is higher than the usual one.
    given_lane_flow = np.where(shapes.capacity_given, shapes.capacity / lanes, 0.0)
    lane_flow = np.maximum(_lane_flows(shapes)[shapes.road_class], given_lane_flow)

    def ends(junction: IntArray, vertex: IntArray, point: FloatArray, span: FloatArray) -> LinkEnds:
        return LinkEnds(
            junction=junction,
            point=point,
            heading=direction_of(span),
            lanes=lanes[vertex],
            lane_flow=lane_flow[vertex],
            road_class=shapes.road_class[vertex],
            roundabout=shapes.roundabout[vertex],
        )

    flow = np.where(shapes.capacity_given, shapes.capacity, lanes * lane_flow)
    narrowest_flow = np.minimum.reduceat(flow, first)
    drop_vertex = shapes.narrowings()
    falls_to_narrowest = (flow[drop_vertex + 1] == narrowest_flow) & (
        flow[drop_vertex] > narrowest_flow
    )
    centroid = network.junctions.centroid
    return Roads(
        junction_metres=plane.metres(shapes.degrees) * mirror,
        approach=ends(network.heads, last, before_end, vertices[last] - before_end),
        exit=ends(network.tails, first, after_start, after_start - vertices[first]),
        course=direction_of(vertices[last] - well_before_end),
        opposite=opposite,
        is_connector=centroid[network.tails] | centroid[network.heads],
        narrowest_flow=narrowest_flow,
        narrows_at_drop=(network.links.drop >= 0) & falls_to_narrowest,
        is_mirrored=is_mirrored,
    )


def points_near_ends(
    shapes: Shapes, vertices: FloatArray, metres: float
) -> tuple[FloatArray, FloatArray]:
    """Give the points so far after each link's start and before its end, or else its middle."""
    # The links are laid end to end, a metre apart.
    step_m = shapes.piece_m.copy()
    step_m[shapes.vertex_start[:-1]] = 1.0
    along_m = np.cumsum(step_m)
    start_m = along_m[shapes.vertex_start[:-1]]
    end_m = along_m[shapes.vertex_start[1:] - 1]
    reach_m = np.minimum(metres, (end_m - start_m) / 2)

    def points_at(place_m: FloatArray) -> FloatArray:
        return np.column_stack([np.interp(place_m, along_m, axis) for axis in vertices.T])

    return points_at(start_m + reach_m), points_at(end_m - reach_m)


def _opposites(network: Network, shapes: Shapes) -> IntArray:
    """Find the link that leaves each link's end by the piece on which that arrives."""
    link_count = len(network.tails)
    second = shapes.vertex_degrees[shapes.vertex_start[:-1] + 1]
    last_but_one = shapes.vertex_degrees[shapes.vertex_start[1:] - 2]
    leaving = np.column_stack([network.tails, second])
    arriving = np.column_stack([network.heads, last_but_one])
    _, arm = np.unique(np.concatenate([leaving, arriving]), axis=0, return_inverse=True)
    exit_arm, approach_arm = arm.reshape(2, link_count)
    exit_of_arm = np.full(2 * link_count, -1)
    exit_of_arm[exit_arm] = np.arange(link_count)
    opposite: IntArray = exit_of_arm[approach_arm]
    return opposite


def _lane_flows(shapes: Shapes) -> FloatArray:
    usual = np.full(len(road_classes.CLASSES), SATURATION_FLOW)
    usual[road_classes.MOTORWAY] = MOTORWAY_SATURATION_FLOW
    return lane_capacities(shapes.settings[CLASS_CAPACITY], [], usual)
