"""What each stretch's tags mean for cars: whether, which way, how fast, in how many lanes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray
from ..base.messages import Note, note, tally, warning
from ..declarations import road_classes
from ..declarations.settings import LOWEST_CLASS, SPEED_UNIT, TIME_UNIT
from ..declarations.values import SettingValues
from . import values
from .choices import FIELD_SETTING, VALUE_SETTINGS
from .drivable import mark_drivable, read_classes
from .tags import Tags

Parser = Callable[[str], "float | None"]

_END_LEVELS = ("layer:start", "layer:end")
_END_NODES = ("node:start", "node:end")
_OFTEN_UNREADABLE = 0.02  # Of a tag's values. More than this suggests a wrong setting.


@dataclass(frozen=True)
class Traffic:
    """A value for each stretch. Two columns stand for forward and backward along the line."""

    feature: IntArray
    drivable: BoolArray
    road_class: IntArray
    name: AnyArray
    road_number: AnyArray
    roundabout: BoolArray
    off_ground: BoolArray  # A bridge, a tunnel or another level.
    level: AnyArray  # Lines of one level may meet. 0 on the ground; NaN on bridges and in tunnels.
    end_level: FloatArray  # Of the line's first and last vertex; NaN where the layer does not say.
    end_node: AnyArray  # Likewise, the ids of a travel model's nodes there; or empty.
    allowed: BoolArray  # Two columns.
    access_only: BoolArray  # Two columns. Trips may start and end there, and do not cut through.
    direction_source: AnyArray  # "data", "implied" or "default".
    speed_kmh: FloatArray  # Two columns; NaN where the layer does not say.
    lanes: FloatArray  # Likewise.
    seconds: FloatArray  # Likewise, along the whole feature.
    capacity: FloatArray  # Likewise, in vehicles an hour over all the lanes.
    unreadable: list[tuple[int, str]]  # A stretch, and its tag and value.


def read_traffic(tags: Tags, settings: SettingValues, notes: list[Note]) -> Traffic:
    """Interpret the tags, adding to `notes` what was left out or could not be read."""
    road_class = read_classes(tags, notes)
    drivable = mark_drivable(tags, road_class, settings[LOWEST_CLASS], notes)
    reader = _TagReader(tags, drivable, notes)

    roundabout = tags["junction"].where(lambda text: text in ("roundabout", "circular"))
    implied_one_way = _implied_one_way(tags, road_class, roundabout)
    direction, direction_source = _directions(reader, implied_one_way)
    if not tags["oneway"].given.any() and not tags.schema.all_two_way:
        notes.append(note("No line has a direction, so ordinary streets run both ways."))

    speed_kmh = reader.read_each_way(
        "maxspeed", partial(values.parse_speed, unit=settings[SPEED_UNIT])
    )
    lanes = _lanes(reader, two_way=direction == values.BOTH)
    seconds = reader.read_each_way("time", partial(values.parse_time, unit=settings[TIME_UNIT]))
    level = _levels(tags)
    for_residents = tags["motor_vehicle"].where(lambda text: text == "destination")
    return Traffic(
        feature=tags.feature,
        drivable=drivable,
        road_class=road_class,
        name=tags["name"].or_else(tags["ref"]).translated(_one_name).texts,
        road_number=tags["ref"].texts,
        roundabout=roundabout,
        off_ground=level != 0,
        level=level,
        end_level=np.column_stack([tags[key].parse(values.parse_number) for key in _END_LEVELS]),
        end_node=np.column_stack([tags[key].texts for key in _END_NODES]),
        allowed=np.column_stack([direction != values.BACKWARD, direction != values.FORWARD]),
        access_only=np.column_stack([for_residents, for_residents]),
        direction_source=direction_source,
        speed_kmh=speed_kmh,
        lanes=lanes,
        seconds=seconds,
        capacity=reader.read_each_way("link_capacity", values.parse_capacity),
        unreadable=reader.unreadable,
    )


def nan_to_default(numbers: FloatArray, default: AnyArray) -> FloatArray:
    """Take the default wherever a number is NaN."""
    return np.where(np.isnan(numbers), default, numbers)


class _TagReader:
    """Parses tags, and keeps account of the values on drivable roads that cannot be read."""

    def __init__(self, tags: Tags, drivable: BoolArray, notes: list[Note]) -> None:
        self._tags = tags
        self._drivable = drivable
        self._notes = notes
        self.unreadable: list[tuple[int, str]] = []

    def read(self, key: str, parser: Parser) -> FloatArray:
        """Give a number for each stretch, or NaN."""
        column = self._tags[key]
        numbers = column.parse(parser)
        given = self._drivable & column.given
        unreadable_rows = np.flatnonzero(given & np.isnan(numbers))
        if len(unreadable_rows):
            texts = column.texts[unreadable_rows]
            for stretch, text in zip(unreadable_rows.tolist(), texts):
                self.unreadable.append((stretch, f"{key}={text}"))
            self._notes.append(_unreadable_note(key, texts, given_count=int(given.sum())))
        return numbers

    def read_by_direction(self, key: str, parser: Parser) -> FloatArray:
        """Give the two columns of a tag's :forward and :backward forms."""
        forward = self.read(f"{key}:forward", parser)
        backward = self.read(f"{key}:backward", parser)
        return np.column_stack([forward, backward])

    def read_each_way(self, key: str, parser: Parser) -> FloatArray:
        """Give each direction the value tagged for it, or else the road's."""
        by_direction = self.read_by_direction(key, parser)
        return nan_to_default(by_direction, self.read(key, parser)[:, None])


def _unreadable_note(key: str, texts: AnyArray, given_count: int) -> Note:
    template = "Lines whose {key} could not be read, and took the default: {tally}.{cure}"
    often = len(texts) > _OFTEN_UNREADABLE * given_count
    if often and key in VALUE_SETTINGS:
        cure = note(" Check {settings}.", settings=[FIELD_SETTING[key], *VALUE_SETTINGS[key]])
        return warning(template, key=key, tally=tally(texts), cure=cure)
    return note(template, key=key, tally=tally(texts), cure="")


def _implied_one_way(tags: Tags, road_class: IntArray, roundabout: BoolArray) -> BoolArray:
    """Mark the stretches that are one-way unless a tag says otherwise."""
    if tags.schema.all_two_way:
        return np.zeros(len(road_class), dtype=bool)
    motorway: BoolArray = road_class == road_classes.MOTORWAY
    return roundabout | motorway


def _directions(reader: _TagReader, implied_one_way: BoolArray) -> tuple[FloatArray, AnyArray]:
    """Give each stretch's direction, and a word for where that came from."""
    tagged = reader.read("oneway", values.parse_direction)
    untagged_direction = np.where(implied_one_way, values.FORWARD, values.BOTH)
    untagged_source = np.where(implied_one_way, "implied", "default")
    direction = nan_to_default(tagged, untagged_direction)
    source = np.where(np.isnan(tagged), untagged_source, "data")
    return direction, source


def _lanes(reader: _TagReader, two_way: BoolArray) -> FloatArray:
    """Give each direction the lanes tagged for it, or else what is left of the total."""
    total = reader.read("lanes", values.parse_lanes)[:, None]
    by_direction = reader.read_by_direction("lanes", values.parse_lanes)
    oncoming = nan_to_default(by_direction[:, ::-1], total / 2)
    left_over = np.maximum(total - oncoming, 1)
    from_total = np.where(two_way[:, None], left_over, total)
    return nan_to_default(by_direction, from_total)


def _levels(tags: Tags) -> FloatArray:
    """Give the ground 0, and each other level a number from 1, which says nothing of height."""
    level_names = tags["layer"].parse(_level_name, object)
    _, name_number = np.unique(level_names, return_inverse=True)
    on_other_level = tags["layer"].where(values.is_off_ground)
    level = np.where(on_other_level, name_number + 1.0, 0.0)
    # NaN equals nothing, so bridges and tunnels share a level with no road.
    level[tags["bridge"].where(values.is_off_ground)] = np.nan
    level[tags["tunnel"].where(values.is_off_ground)] = np.nan
    return level


def _level_name(text: str) -> str:
    """Spell 1, +1 and 1.0 alike."""
    return str(values.parse_number(text) or text)


def _one_name(text: str) -> str:
    """Of the names that OSMnx lists for a merged road, take the first in the alphabet."""
    if text.startswith("['"):
        return min(values.split_list(text), default="")
    return text
