"""Keep apart the roads that share a vertex where one passes over the other.

An *arm* is one end of a segment, and so a way out of a point. A bridge that ends on a road has
one arm there, or several to one side of it, and stays joined.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import BoolArray, FloatArray, IntArray, run_starts
from . import values
from .nodes import has_nodes
from .segments import Segments
from .tag_reader import nan_to_default
from .tags import Tags
from .traffic import Traffic

_FIRST_NAMED_LEVEL = 1000  # Levels that are words count from here, clear of those that are numbers.


class Flyover(NamedTuple):
    """A point at which some levels pass by the one nearest to the ground."""

    point: int
    levels: list[IntArray]  # The arms of each of those.
    is_stated: bool  # By the levels of the lines' ends.
    is_in_mid_line: bool  # Both roads go on through it, in one line each.


@dataclass(frozen=True)
class _Arms:
    """Segment i has the arms 2i and 2i + 1."""

    number: IntArray
    point: IntArray
    towards: IntArray  # The segment's other point.
    height: FloatArray
    is_stated: BoolArray
    in_mid_line: BoolArray

    def __getitem__(self, chosen: IntArray | BoolArray) -> _Arms:
        return _Arms(**{name: array[chosen] for name, array in vars(self).items()})


def find_flyovers(segments: Segments, traffic: Traffic, tags: Tags) -> list[Flyover]:
    """Find them among segments that are still in the order of their lines."""
    arms = _arms(segments, traffic, tags)
    arms = arms[~has_nodes(traffic)[segments.stretch].repeat(2)]
    flyovers = []
    for levels in _levels_at_points(arms, len(segments.xy)):
        roads = [level for level in levels if level.is_stated.any() or _goes_on(level)]
        if len(roads) < 2:
            continue
        lowest, *others = sorted(roads, key=lambda level: abs(level.height[0]))
        apart = [other for other in others if _passes_by(other, lowest, segments.metres)]
        if apart:
            is_stated = any(level.is_stated.any() for level in roads)
            in_mid_line = all(level.in_mid_line.any() for level in (lowest, *apart))
            numbers = [level.number for level in apart]
            flyovers.append(Flyover(int(lowest.point[0]), numbers, is_stated, in_mid_line))
    return flyovers


def part(segments: Segments, flyovers: list[Flyover]) -> Segments:
    """Give each level that passes by a point of its own, on a higher tier."""
    point_of_arm = segments.ends.flatten()
    copied = list(range(len(segments.xy)))
    tier = segments.tier.tolist()
    for flyover in flyovers:
        for higher, arms in enumerate(flyover.levels, 1):
            point_of_arm[arms] = len(copied)
            copied.append(flyover.point)
            tier.append(tier[flyover.point] + higher)
    return replace(
        segments,
        xy=segments.xy[copied],
        degrees=segments.degrees[copied],
        tier=np.array(tier),
        ends=point_of_arm.reshape(-1, 2),
    )


def _arms(segments: Segments, traffic: Traffic, tags: Tags) -> _Arms:
    feature = traffic.feature[segments.stretch]
    starts_feature = run_starts(feature)
    starts_line = starts_feature | (segments.ends[:, 0] != np.roll(segments.ends[:, 1], 1))
    at_feature_end = np.column_stack([starts_feature, np.roll(starts_feature, -1)])
    at_line_end = np.column_stack([starts_line, np.roll(starts_line, -1)])

    # Between its ends, a line that gives their levels lies between those.
    between_ends = traffic.end_level.mean(axis=1)
    own_height = _heights(traffic, tags)
    line_height = np.where(own_height == 0, np.nan_to_num(between_ends), own_height)
    stated = np.where(at_feature_end, traffic.end_level[segments.stretch], np.nan)
    return _Arms(
        number=np.arange(segments.ends.size),
        point=segments.ends.ravel(),
        towards=segments.ends[:, ::-1].ravel(),
        height=nan_to_default(stated, line_height[segments.stretch, None]).ravel(),
        is_stated=~np.isnan(stated).ravel(),
        in_mid_line=~at_line_end.ravel(),
    )


def _heights(traffic: Traffic, tags: Tags) -> FloatArray:
    """Give each stretch its level. With none, a bridge is on 1 and a tunnel on −1."""
    number = np.nan_to_num(tags["layer"].parse(values.parse_number))
    of_structure = np.where(tags["tunnel"].where(values.is_off_ground), -1.0, 1.0)
    without_number = nan_to_default(_FIRST_NAMED_LEVEL + traffic.level, of_structure)
    height = np.where(number != 0, number, without_number)
    return np.where(traffic.off_ground, height, 0.0)


def _levels_at_points(arms: _Arms, point_count: int) -> Iterator[list[_Arms]]:
    """Give the arms of each level, at each point where several levels may be whole roads."""
    touches_other_level = np.bincount(arms.point[arms.height != 0], minlength=point_count) > 0
    arms = arms[touches_other_level[arms.point]]
    arms = arms[np.lexsort((arms.height, arms.point))]
    level = np.cumsum(run_starts(arms.point, arms.height)) - 1
    arms = arms[(np.bincount(level)[level] > 1) | arms.is_stated]

    level_starts = run_starts(arms.point, arms.height)
    level_count = np.bincount(arms.point[level_starts], minlength=point_count)
    arms = arms[level_count[arms.point] > 1]
    if not len(arms.point):
        return
    for rows in np.split(np.arange(len(arms.point)), np.flatnonzero(run_starts(arms.point))[1:]):
        heights = arms.height[rows]
        yield [arms[rows[heights == height]] for height in np.unique(heights)]


def _goes_on(level: _Arms) -> bool:
    """Tell whether a level has two ways out. A street that is drawn twice has one."""
    return len(set(level.towards.tolist())) > 1


def _passes_by(level: _Arms, lowest: _Arms, metres: FloatArray) -> bool:
    if level.is_stated.any() or lowest.is_stated.any():
        return True
    if level.in_mid_line.any() and lowest.in_mid_line.any():
        return True
    # The arms of one road cut the circle into sectors. A road that crosses it lies in several.
    sector_bounds = np.sort(_angles(lowest, metres))
    sector = np.searchsorted(sector_bounds, _angles(level, metres)) % len(sector_bounds)
    return len(set(sector.tolist())) > 1


def _angles(arms: _Arms, metres: FloatArray) -> FloatArray:
    east, north = (metres[arms.towards] - metres[arms.point]).T
    angles: FloatArray = np.arctan2(north, east)
    return angles
