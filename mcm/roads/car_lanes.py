"""The lanes that cars have in each direction: not those for buses, nor a centre turn lane."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.arrays import BoolArray, FloatArray
from ..base.messages import Note, note
from . import values
from .keys import ACCESS_PATTERN_KEYS, BUS_COUNT_KEYS, BUS_PATTERN_KEYS, BUSWAY_SIDE_KEYS, HEADINGS
from .tag_reader import Parser, TagReader, nan_to_default
from .tags import Tags


def read_car_lanes(reader: TagReader, ways: BoolArray, notes: list[Note]) -> FloatArray:
    """Give two columns of lanes, NaN where unknown. `ways` marks the directions of traffic."""
    tags = reader.tags
    two_way = ways[:, 0] & ways[:, 1]
    total = reader.read("lanes", values.parse_lanes)
    tagged = reader.read_by_direction("lanes", values.parse_lanes)
    through = total - _centre_lanes(tags) * two_way
    painted = _painted_lanes(through, tagged, two_way)

    for_buses = np.column_stack([_bus_lanes(tags, heading) for heading in HEADINGS])
    on_either_side = np.fmax(_bus_lanes(tags, ""), _busway_lanes(tags, two_way))
    unplaced = np.maximum(on_either_side - for_buses.sum(axis=1), 0)
    placed = _without_bus_lanes(painted, for_buses, unplaced, two_way)
    # Unless the lanes of a direction are tagged, it is the cars' lanes that are evenly split.
    shared = (through - for_buses.sum(axis=1) - unplaced) / np.where(two_way, 2, 1)
    lanes = np.where(np.isnan(tagged).all(axis=1, keepdims=True), shared[:, None], placed)
    lanes = np.maximum(np.minimum(lanes, _open_lanes(tags, two_way)), 1)

    lose_lanes = (reader.ways & (lanes < painted)).any(axis=1)
    if lose_lanes.any():
        template = "On {count:# road|# roads}, lanes for buses and others are not counted."
        notes.append(note(template, count=int(lose_lanes.sum())))
    has_centre_lane = reader.ways.any(axis=1) & (through < total)
    if has_centre_lane.any():
        template = "On {count:# road|# roads}, a centre turn lane is not counted."
        notes.append(note(template, count=int(has_centre_lane.sum())))
    return lanes


def _centre_lanes(tags: Tags) -> FloatArray:
    is_marked = tags["centre_turn_lane"].where(lambda text: text == "yes")
    is_marked = is_marked | tags["turn:lanes:both_ways"].given
    return nan_to_default(tags["lanes:both_ways"].parse(values.parse_lanes), is_marked)


def _painted_lanes(total: FloatArray, tagged: FloatArray, two_way: BoolArray) -> FloatArray:
    """Give each direction the lanes tagged for it, or else what is left of the total."""
    usual_oncoming = np.where(two_way, total / 2, 0)
    oncoming = nan_to_default(tagged[:, ::-1], usual_oncoming[:, None])
    left_over = np.maximum(total[:, None] - oncoming, 1)
    return nan_to_default(tagged, left_over)


def _without_bus_lanes(
    painted: FloatArray, for_buses: FloatArray, unplaced: FloatArray, two_way: BoolArray
) -> FloatArray:
    """Take off each direction's own bus lanes. Of the others, an odd one is on the wider side."""
    lanes = painted - for_buses
    share_of_odd_lane = (np.sign(np.nan_to_num(lanes - lanes[:, ::-1])) + 1) / 2
    pair_count, odd_count = np.divmod(unplaced[:, None], 2)
    of_two_way = pair_count + odd_count * share_of_odd_lane
    left: FloatArray = lanes - np.where(two_way[:, None], of_two_way, unplaced[:, None])
    return left


def _bus_lanes(tags: Tags, heading: str) -> FloatArray:
    """Count those of one direction, or of the whole road. Several tags may tell of the same."""
    counted = _parsed(tags, BUS_COUNT_KEYS, heading, values.parse_lanes)
    in_patterns = _parsed(tags, BUS_PATTERN_KEYS, heading, _count_designated)
    most = np.zeros(len(tags.feature))
    for lanes in counted + in_patterns:
        most = np.fmax(most, lanes)
    return most


def _parsed(tags: Tags, keys: Sequence[str], heading: str, parser: Parser) -> list[FloatArray]:
    return [tags[key + heading].parse(parser) for key in keys if key + heading in tags.columns]


def _count_designated(pattern: str) -> float:
    return sum(lane.strip() == "designated" for lane in pattern.split("|"))


def _busway_lanes(tags: Tags, two_way: BoolArray) -> FloatArray:
    """Count the lanes that the older tag `busway` tells of."""

    def has_lane(key: str) -> BoolArray:
        return tags[key].where(lambda text: text in ("lane", "opposite_lane"))

    by_side = sum(has_lane(key) | has_lane("busway:both") for key in BUSWAY_SIDE_KEYS)
    direction_count = np.where(two_way, 2.0, 1.0)
    lanes: FloatArray = np.maximum(by_side, has_lane("busway") * direction_count)
    return lanes


def _open_lanes(tags: Tags, two_way: BoolArray) -> FloatArray:
    """Count the lanes that a pattern such as no|yes|yes leaves open, or give infinity.

    Its closed ones are no measure, as a pattern lists cycle lanes too and `lanes` does not.
    """
    open_lanes = np.full((len(two_way), len(HEADINGS)), np.inf)
    direction_count = np.where(two_way, 2, 1)
    for direction, heading in enumerate(HEADINGS):
        of_road = _parsed(tags, ACCESS_PATTERN_KEYS, "", _count_open)
        of_direction = _parsed(tags, ACCESS_PATTERN_KEYS, heading, _count_open)
        for lanes in [both / direction_count for both in of_road] + of_direction:
            open_lanes[:, direction] = np.fmin(open_lanes[:, direction], lanes)
    return open_lanes


def _count_open(pattern: str) -> float | None:
    is_open = [not values.forbids_cars(lane) for lane in pattern.split("|")]
    return None if all(is_open) else sum(is_open)
