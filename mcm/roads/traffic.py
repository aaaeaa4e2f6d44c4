"""What each stretch's tags mean for cars: whether, which way, how fast, in how many lanes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray
from ..base.messages import Note, note, tally, warning
from ..declarations import road_classes
from ..declarations.settings import (
    CLASS_FIELD,
    CLASS_VALUES,
    LOWEST_CLASS,
    SPEED_UNIT,
    TIME_UNIT,
)
from ..declarations.values import SettingValues
from . import values
from .choices import COMPANIONS, TAG_SETTINGS
from .tags import Tags

Parser = Callable[[str], "float | None"]

_ACCESS_KEYS = ("access", "vehicle", "motor_vehicle", "motorcar")  # The narrowest last.
_CLOSED = frozenset(
    """no private restricted permit military agricultural forestry delivery emergency
    emergency_access psv bus taxi""".split()
)
_NO_THROUGH_SERVICE = frozenset(
    "parking_aisle parking driveway drive-through emergency_access private".split()
)
_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600}
_LEFT_OUT, _NOT_A_CLASS = -1, -2
_OFTEN_UNREAD = 0.02


@dataclass(frozen=True)
class Traffic:
    """A value for each stretch. Two columns stand for forward and backward along the line."""

    feature: IntArray
    drivable: BoolArray
    road_class: IntArray
    name: AnyArray
    roundabout: BoolArray
    off_ground: BoolArray  # A bridge, a tunnel or another level.
    level: AnyArray  # Lines of one level may meet. NaN on bridges and in tunnels.
    allowed: BoolArray  # Two columns.
    direction_source: AnyArray  # "data", "implied" or "default".
    speed_kmh: FloatArray  # Two columns; NaN where the layer does not say.
    lanes: FloatArray  # Likewise.
    seconds: FloatArray  # Along the whole feature, or NaN.
    unreadable: list[tuple[int, str]]  # A stretch, and its tag and value.


def read_traffic(tags: Tags, settings: SettingValues, notes: list[Note]) -> Traffic:
    """Interpret the tags, adding to `notes` what was left out or could not be read."""
    road_class = _classes(tags, notes)
    drivable = _large_enough(road_class, settings[LOWEST_CLASS], notes)
    drivable &= _open_to_cars(tags, drivable, notes)
    reader = _Reader(tags, drivable, notes)

    roundabout = tags["junction"].parse(lambda text: text in ("roundabout", "circular"), bool)
    implied = (roundabout | (road_class == road_classes.MOTORWAY)) & (not tags.schema.two_way)
    tagged = reader.read("oneway", values.parse_direction)
    direction = np.where(np.isnan(tagged), np.where(implied, values.FORWARD, values.BOTH), tagged)
    if not tags["oneway"].given.any() and not tags.schema.two_way:
        notes.append(note("No line has a direction, so ordinary streets run both ways."))
    speed = partial(values.parse_speed, unit=settings[SPEED_UNIT])
    own_speeds = reader.each_way("maxspeed", speed)
    built = tags["bridge"].parse(values.is_off_ground, bool)
    built |= tags["tunnel"].parse(values.is_off_ground, bool)
    raised = tags["layer"].parse(values.is_off_ground, bool)
    level = np.unique(tags["layer"].parse(_level_name, object), return_inverse=True)[1] + 1.0
    names = tags["name"].or_else(tags["ref"]).translated(_first_name)
    source = np.where(np.isnan(tagged), np.where(implied, "implied", "default"), "data")
    return Traffic(
        feature=tags.feature,
        drivable=drivable,
        road_class=road_class,
        name=names.text,
        roundabout=roundabout,
        off_ground=built | raised,
        level=np.where(built, np.nan, np.where(raised, level, 0.0)),
        allowed=np.column_stack([direction != values.BACKWARD, direction != values.FORWARD]),
        direction_source=source,
        speed_kmh=np.where(
            np.isnan(own_speeds), reader.read("maxspeed", speed)[:, None], own_speeds
        ),
        lanes=_lanes(reader, direction == values.BOTH),
        seconds=reader.read("time", values.parse_time) * _SECONDS[settings[TIME_UNIT]],
        unreadable=reader.unreadable,
    )


class _Reader:
    """Parses tags, and keeps account of the values that cannot be read."""

    def __init__(self, tags: Tags, roads: BoolArray, notes: list[Note]) -> None:
        self._tags = tags
        self._roads = roads
        self._notes = notes
        self.unreadable: list[tuple[int, str]] = []

    def read(self, key: str, parser: Parser) -> FloatArray:
        column = self._tags[key]
        parsed, given = column.parse(parser), self._roads & column.given
        unread = np.flatnonzero(given & np.isnan(parsed))
        if len(unread):
            texts = column.text[unread]
            self.unreadable += [(row, f"{key}={text}") for row, text in zip(unread.tolist(), texts)]
            often = len(unread) > _OFTEN_UNREAD * given.sum() and key in COMPANIONS
            cure = [TAG_SETTINGS[key], *COMPANIONS[key]] if often else []
            self._notes.append(
                (warning if often else note)(
                    "Lines whose {key} could not be read, and took the default: {tally}.{cure}",
                    key=key,
                    tally=tally(texts),
                    cure=note(" Check {settings}.", settings=cure) if cure else "",
                )
            )
        return parsed

    def each_way(self, key: str, parser: Parser) -> FloatArray:
        return np.column_stack([self.read(f"{key}:{x}", parser) for x in ("forward", "backward")])


def _lanes(reader: _Reader, two_way: BoolArray) -> FloatArray:
    """Give each direction its own lanes, or else what is left of the total."""
    total = reader.read("lanes", values.parse_lanes)[:, None]
    own = reader.each_way("lanes", values.parse_lanes)
    rest = total - np.where(np.isnan(own), total / 2, own)[:, ::-1]
    return np.where(np.isnan(own), np.where(two_way[:, None], np.maximum(rest, 1), total), own)


def _level_name(text: str) -> str:
    return str(values.parse_number(text) or text)


def _first_name(text: str) -> str:
    return min(values.split_list(text), default="") if text.startswith("['") else text


def _classes(tags: Tags, notes: list[Note]) -> IntArray:
    if "highway" not in tags.columns:
        template = "The layer has no road classes, so every line is a minor road. See {setting}."
        notes.append(warning(template, setting=CLASS_FIELD))
        return np.full(len(tags.feature), road_classes.UNKNOWN)
    highway = tags["highway"]
    road_class = highway.parse(_class_number, np.intp)
    left_out, strange = road_class == _LEFT_OUT, road_class == _NOT_A_CLASS
    if left_out.any():
        names = [text or "no class" for text in highway.text[left_out]]
        template = "Left out {count:# line|# lines} not meant for cars: {tally}."
        notes.append(note(template, count=len(names), tally=tally(names)))
    if strange.any():
        say = warning if strange.mean() > _OFTEN_UNREAD else note
        template = "Lines of an unknown class, kept as minor roads: {tally}. See {setting}."
        notes.append(say(template, tally=tally(highway.text[strange]), setting=CLASS_VALUES))
    return np.where(strange, road_classes.UNKNOWN, road_class)


def _class_number(text: str) -> int:
    """Read `highway`. A list means its largest road."""
    items = [item.replace(" ", "_") for item in values.split_list(text)]
    known = [road_classes.CLASS_NUMBER[item] for item in items if item in road_classes.CLASS_NUMBER]
    if known:
        return min(known)
    return _LEFT_OUT if road_classes.NOT_FOR_CARS.issuperset(items) else _NOT_A_CLASS


def _large_enough(road_class: IntArray, lowest: str, notes: list[Note]) -> BoolArray:
    small = road_class > road_classes.last_kept(lowest)
    if small.any():
        names = tally(road_classes.CLASSES[number].name for number in road_class[small].tolist())
        template = "Left out {count:# road|# roads} below {setting}: {tally}."
        notes.append(note(template, count=int(small.sum()), setting=LOWEST_CLASS, tally=names))
    return (road_class != _LEFT_OUT) & ~small


def _open_to_cars(tags: Tags, roads: BoolArray, notes: list[Note]) -> BoolArray:
    reason = np.full(len(roads), "", dtype=object)
    for key in _ACCESS_KEYS:
        given = tags[key].given
        closed = tags[key].parse(lambda text: _CLOSED.issuperset(values.split_list(text)), bool)
        reason[given] = np.where(closed[given], key + "=" + tags[key].text[given], "")
    aisles = tags["service"].parse(_NO_THROUGH_SERVICE.__contains__, bool)
    reason[aisles] = "service=" + tags["service"].text[aisles]
    reason[tags["area"].parse(lambda text: text in ("yes", "true", "1"), bool)] = "area=yes"
    shut = roads & (reason != "")
    if shut.any():
        template = "Left out {count:# road|# roads} closed to through traffic: {tally}."
        notes.append(note(template, count=int(shut.sum()), tally=tally(reason[shut])))
    return ~shut
