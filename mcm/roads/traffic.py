"""What each feature's tags mean for cars: whether, which way, how fast, in how many lanes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..arrays import AnyArray, BoolArray, FloatArray, IntArray
from ..messages import Note, note, warning
from . import classes, values
from .tags import Column

_ACCESS_KEYS = ("access", "vehicle", "motor_vehicle", "motorcar")  # The narrowest last.
_CLOSED = frozenset("no private agricultural forestry emergency psv bus permit delivery".split())
_LEFT_OUT, _NOT_A_CLASS = -1, -2


@dataclass(frozen=True)
class Traffic:
    """A value for each feature. Two columns stand for forward and backward along the line."""

    drivable: BoolArray
    road_class: IntArray
    name: AnyArray
    allowed: BoolArray  # Two columns.
    speed_kmh: FloatArray  # Two columns; NaN where the layer does not say.
    lanes: FloatArray  # Likewise.


def read_traffic(tags: Mapping[str, Column], notes: list[Note]) -> Traffic:
    """Interpret the tags, adding to `notes` what was left out or could not be read."""
    road_class = _classes(tags["highway"], notes)
    drivable = road_class != _LEFT_OUT
    drivable &= _open_to_cars(tags, drivable, notes)

    def read(key: str, parser: Callable[[str], float | None]) -> FloatArray:
        parsed = tags[key].parse(parser)
        unread = drivable & np.isnan(parsed) & tags[key].given
        if unread.any():
            template = "Lines whose {key} could not be read, and took the default: {tally}."
            notes.append(note(template, key=key, tally=tally(tags[key].text[unread])))
        return parsed

    def each_way(key: str, parser: Callable[[str], float | None], both: FloatArray) -> FloatArray:
        own = np.column_stack([read(f"{key}:{way}", parser) for way in ("forward", "backward")])
        return np.where(np.isnan(own), both[:, None], own)

    def lanes_each_way(direction: FloatArray) -> FloatArray:
        total = read("lanes", values.parse_lanes)
        own = each_way("lanes", values.parse_lanes, np.full(len(total), np.nan))
        rest = total[:, None] - np.where(np.isnan(own), total[:, None] / 2, own)[:, ::-1]
        rest = np.where(direction[:, None] == values.BOTH, np.maximum(rest, 1), total[:, None])
        return np.where(np.isnan(own), rest, own)

    circular = tags["junction"].parse(lambda text: text in ("roundabout", "circular"), bool)
    usual = np.where(circular | (road_class == classes.MOTORWAY), values.FORWARD, values.BOTH)
    tagged = read("oneway", values.parse_direction)
    direction = np.where(np.isnan(tagged), usual, tagged)
    if not tags["oneway"].given.any():
        notes.append(note("No line has a oneway tag, so ordinary streets run both ways."))
    return Traffic(
        drivable=drivable,
        road_class=road_class,
        name=np.where(tags["name"].given, tags["name"].text, tags["ref"].text),
        allowed=np.column_stack([direction != values.BACKWARD, direction != values.FORWARD]),
        speed_kmh=each_way("maxspeed", values.parse_speed, read("maxspeed", values.parse_speed)),
        lanes=lanes_each_way(direction),
    )


def _classes(highway: Column, notes: list[Note]) -> IntArray:
    road_class = highway.parse(_class_number, np.intp)
    if not (highway.given & (road_class != _NOT_A_CLASS)).any():
        template = (
            "The layer has no road classes (a highway tag), so every line is taken as a road."
        )
        notes.append(warning(template))
        return np.full(len(road_class), classes.UNKNOWN)
    left_out, strange = road_class == _LEFT_OUT, road_class == _NOT_A_CLASS
    if left_out.any():
        names = [text or "no highway tag" for text in highway.text[left_out]]
        template = "Left out {count:# line|# lines} not meant for through traffic: {tally}."
        notes.append(note(template, count=len(names), tally=tally(names)))
    if strange.any():
        template = "Lines of an unknown class, kept as minor roads: {tally}."
        notes.append(note(template, tally=tally(highway.text[strange])))
    return np.where(strange, classes.UNKNOWN, road_class)


def _class_number(text: str) -> int:
    """Read `highway`. A list means its largest road."""
    items = values.split_list(text)
    known = [classes.CLASS_NUMBER[item] for item in items if item in classes.CLASS_NUMBER]
    if known:
        return min(known)
    return _LEFT_OUT if classes.NOT_FOR_CARS.issuperset(items) else _NOT_A_CLASS


def _open_to_cars(tags: Mapping[str, Column], roads: BoolArray, notes: list[Note]) -> BoolArray:
    reason = np.full(len(roads), "", dtype=object)
    for key in _ACCESS_KEYS:
        given = tags[key].given
        closed = tags[key].parse(lambda text: _CLOSED.issuperset(values.split_list(text)), bool)
        reason[given] = np.where(closed[given], key + "=" + tags[key].text[given], "")
    reason[tags["area"].parse(lambda text: text == "yes", bool)] = "area=yes"
    shut = roads & (reason != "")
    if shut.any():
        template = "Left out {count:# road|# roads} closed to cars, or drawn as an area: {tally}."
        notes.append(note(template, count=int(shut.sum()), tally=tally(reason[shut])))
    return ~shut


def tally(texts: Iterable[str], most: int = 8) -> list[Note]:
    """Count each text, the commonest first."""
    counts = sorted(Counter(texts).items(), key=lambda item: (-item[1], item[0]))
    shown = [note("{text} ({count:,})", text=text[:40], count=n) for text, n in counts[:most]]
    rest = sum(count for _, count in counts[most:])
    return [*shown, note("others ({count:,})", count=rest)] if rest else shown
