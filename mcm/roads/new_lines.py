"""Join some new lines to a network, as if they had been drawn into its road layer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, offsets
from ..base.progress import Progress
from ..capacity.from_network import arms_of
from ..capacity.from_roads import capacity_by_roads
from ..capacity.movements import Movements
from ..declarations.settings import CLASS_CAPACITY, LOWEST_CLASS, ROAD_DEFAULTS
from ..declarations.values import SettingValues
from ..geometry.features import Features
from ..geometry.plane import Plane
from ..geometry.wkb import polyline_shapes
from ..network.network import Network, shapes_of
from ..network.rules import NEAR_THE_LINE_M
from ..network.splicing import junction_on_road, nearest_spots, with_links_of
from .assembly import assemble, junction_points
from .pins import Pins
from .survey import between_pins, survey_roads

_PINNED_M = 0.01  # The ends are moved onto their junctions first.
_MOST_STREETS = 3  # In a junction's name.


@dataclass(frozen=True)
class Joined:
    """Some lines with their ends moved onto what they touch."""

    network: Network  # Cut where they join it, and still without them.
    lines: list[FloatArray]  # In degrees.
    junction: IntArray  # Two columns: that of the network at each line's start and end, or −1.
    is_loose: BoolArray  # Likewise: whether it joins neither a road nor another line.


def join_ends(network: Network, lines: Sequence[FloatArray]) -> Joined:
    """Move each end onto the nearest road in reach, or else onto the nearest other line."""
    moved = [line.copy() for line in lines]
    junction = np.full((len(lines), 2), -1)
    for number, side in np.ndindex(*junction.shape):
        network, junction[number, side] = junction_on_road(network, moved[number][-side])
        if junction[number, side] >= 0:
            moved[number][-side] = shapes_of(network).degrees[junction[number, side]]

    plane = Plane(shapes_of(network).degrees)
    is_loose = junction < 0
    for number, side in np.argwhere(is_loose).tolist():
        is_loose[number, side] = not _join_to_line(moved, number, side, plane)
    return Joined(network, moved, junction, is_loose)


def touched_line(
    lines: Sequence[FloatArray], number: int, side: int, plane: Plane
) -> tuple[int, int, float] | None:
    """Give the nearest other line in reach of an end, its segment, and the share along that."""
    spot = plane.metres(lines[number][[-side]])[0]
    metres = plane.metres(np.concatenate(lines))
    counts = np.array([len(line) for line in lines])
    line_of = np.repeat(np.arange(len(lines)), counts)
    along, gap_m = nearest_spots(spot, metres[:-1], metres[1:])
    gap_m[(line_of[:-1] != line_of[1:]) | (line_of[1:] == number)] = np.inf
    nearest = gap_m.argmin()
    if gap_m[nearest] > NEAR_THE_LINE_M:
        return None
    other = int(line_of[nearest])
    return other, int(nearest - offsets(counts)[other]), float(along[nearest])


def _join_to_line(lines: list[FloatArray], number: int, side: int, plane: Plane) -> bool:
    """Let an end share a vertex with another line, if one is in reach."""
    touched = touched_line(lines, number, side, plane)
    if touched is None:
        return False
    other, segment, along = touched
    ends = lines[other][[0, -1]]
    end_gap_m = np.hypot(*(plane.metres(ends) - plane.metres(lines[number][[-side]])).T)
    if end_gap_m.min() <= NEAR_THE_LINE_M:
        lines[number][-side] = ends[end_gap_m.argmin()]
        return True
    start, end = lines[other][segment : segment + 2]
    lines[number][-side] = start + along * (end - start)
    lines[other] = np.insert(lines[other], segment + 1, lines[number][-side], axis=0)
    return True


def build_lines(joined: Joined, tags: Mapping[str, Sequence[str]]) -> tuple[Network, BoolArray]:
    """Add the lines, which have OpenStreetMap's tags. Also mark those that traffic can use."""
    shapes = shapes_of(joined.network)
    bounds = offsets(np.array([len(line) for line in joined.lines]))
    wkb = polyline_shapes(np.concatenate(joined.lines), bounds[:-1], bounds[1:])
    layer = Features("the new roads", range(len(wkb)), wkb, tags, "EPSG:4326", np.asarray)
    settings = SettingValues().changed(
        {
            CLASS_CAPACITY: shapes.settings[CLASS_CAPACITY],
            ROAD_DEFAULTS: shapes.settings[ROAD_DEFAULTS],
            LOWEST_CLASS: "service",
        }
    )

    joints = np.unique(joined.junction[joined.junction >= 0])
    pins = Pins(shapes.degrees[joints], _PINNED_M)
    progress = Progress(None)
    survey = between_pins(survey_roads(layer, settings, [], progress, pins, shapes.learnt))
    is_used = np.isin(layer.ids, survey.traffic.feature[survey.pieces.stretch[survey.used]])
    if not is_used.any():
        return joined.network, is_used
    no_centroids = np.zeros(0, dtype=np.intp)
    with np.errstate(invalid="ignore"):  # A junction with no way in has no capacity.
        built = assemble(survey, settings, None, no_centroids, progress, shapes.driving_side)

    joint_at = np.full(len(survey.is_junction) + 1, -1)  # The last is for a pin with no point.
    joint_at[survey.pinned] = joints
    network = with_links_of(joined.network, built.network, joint_at[junction_points(survey)])
    return network, is_used


def with_junctions_remade(network: Network, junctions: IntArray) -> Network:
    """Give some junctions the capacity of their present roads, and a name if they lack one."""
    shapes = shapes_of(network)
    first = shapes.vertex_start[:-1]
    last = shapes.vertex_start[1:] - 1
    approaches = arms_of(network, network.heads, last, last - 1)
    exits = arms_of(network, network.tails, first, first + 1)
    with np.errstate(invalid="ignore"):
        movements = Movements(len(network.ids), approaches, exits)
        by_roads, _ = capacity_by_roads(movements, shapes.driving_side)
    capacity = network.junctions.capacity.copy()
    served = junctions[by_roads[junctions] > 0]
    capacity[served] = by_roads[served]

    names = network.junctions.name.copy()
    for junction in junctions[names[junctions] == ""]:
        arms = np.concatenate([first[network.tails == junction], last[network.heads == junction]])
        largest_first = sorted(zip(shapes.road_class[arms], shapes.street[arms]))
        streets = list(dict.fromkeys(street for _, street in largest_first if street))
        names[junction] = " / ".join(streets[:_MOST_STREETS])
    return replace(network, junctions=replace(network.junctions, capacity=capacity, name=names))
