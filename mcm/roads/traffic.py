"""What each stretch's tags mean for cars: whether, which way, how fast, in how many lanes."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray
from ..base.messages import Note, note
from ..declarations import road_classes
from ..declarations.settings import LOWEST_CLASS, SPEED_UNIT, TIME_UNIT
from ..declarations.values import SettingValues
from . import values
from .access import notes_on_access, notes_on_hours, read_access
from .car_lanes import read_car_lanes
from .drivable import mark_drivable, read_classes
from .keys import HEADINGS
from .plausible import notes_on_capacities
from .tag_reader import Parser, TagReader, nan_to_default
from .tags import Tags

_END_LEVELS = ("layer:start", "layer:end")
_END_NODES = ("node:start", "node:end")


@dataclass(frozen=True)
class Traffic:
    """A value for each stretch. Two columns stand for forward and backward along the line."""

    feature: IntArray
    drivable: BoolArray
    closed_by: AnyArray  # The tag that closes a road of a class that is kept, or empty.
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
    access = read_access(tags, settings, notes)
    drivable, closed_by = mark_drivable(tags, road_class, access, settings[LOWEST_CLASS], notes)
    reader = TagReader(tags, drivable, notes)

    roundabout = tags["junction"].where(lambda text: text in ("roundabout", "circular"))
    direction, direction_source = _directions(
        reader, _implied_direction(tags, road_class, roundabout)
    )
    if not tags["oneway"].given.any() and not tags.schema.all_two_way:
        notes.append(note("No line has a direction, so ordinary streets run both ways."))
    ways = np.column_stack([direction != values.BACKWARD, direction != values.FORWARD])
    notes += notes_on_access(access, ways & drivable[:, None])
    allowed = ways & ~access.closed
    drivable = drivable & allowed.any(axis=1)
    notes += notes_on_hours(tags, drivable, road_class)

    reader.ways = allowed & drivable[:, None]
    speed_kmh = reader.read_each_way(
        "maxspeed", partial(values.parse_speed, unit=settings[SPEED_UNIT])
    )
    lanes = read_car_lanes(reader, ways, notes)
    seconds = reader.read_each_way("time", partial(values.parse_time, unit=settings[TIME_UNIT]))
    capacity = reader.read_each_way("link_capacity", values.parse_capacity)
    notes += notes_on_capacities(capacity[reader.ways], lanes[reader.ways])
    level = _levels(tags)
    return Traffic(
        feature=tags.feature,
        drivable=drivable,
        closed_by=closed_by,
        road_class=road_class,
        name=tags["name"].or_else(tags["ref"]).translated(_one_name).texts,
        road_number=tags["ref"].texts,
        roundabout=roundabout,
        off_ground=level != 0,
        level=level,
        end_level=_end_levels(reader),
        end_node=np.column_stack([tags[key].texts for key in _END_NODES]),
        allowed=allowed,
        access_only=access.access_only & allowed,
        direction_source=direction_source,
        speed_kmh=speed_kmh,
        lanes=lanes,
        seconds=seconds,
        capacity=capacity,
        unreadable=reader.unreadable,
    )


def _implied_direction(tags: Tags, road_class: IntArray, roundabout: BoolArray) -> IntArray:
    """Give the direction that each stretch has unless `oneway` says otherwise."""
    direction = np.full(len(road_class), values.BOTH)
    if tags.schema.all_two_way:
        return direction
    lanes = np.column_stack([tags["lanes" + way].parse(values.parse_number) for way in HEADINGS])
    forward, backward = lanes.T
    has_lanes_each_way = (forward > 0) & (backward > 0)
    usually_one_way = roundabout | (road_class == road_classes.MOTORWAY)
    direction[usually_one_way & ~has_lanes_each_way] = values.FORWARD
    direction[(forward > 0) & (backward == 0)] = values.FORWARD
    direction[(forward == 0) & (backward > 0)] = values.BACKWARD
    return direction


def _directions(reader: TagReader, implied: IntArray) -> tuple[FloatArray, AnyArray]:
    """Give each stretch's direction, and a word for where that came from."""
    tagged = reader.read("oneway", values.parse_direction)
    untagged_source = np.where(implied == values.BOTH, "default", "implied")
    return nan_to_default(tagged, implied), np.where(np.isnan(tagged), untagged_source, "data")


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


def _end_levels(reader: TagReader) -> FloatArray:
    """Read numbers; or letters, of which the commonest is the ground, as in New York's LION."""
    columns = [reader.tags[key] for key in _END_LEVELS]
    parse_level: Parser = values.parse_number
    codes = {text.lower() for column in columns for text in column.vocabulary} - {""}
    if any(map(str.isalpha, codes)) and all(len(code) == 1 for code in codes):
        texts = np.concatenate([column.texts[column.given] for column in columns])
        ((ground, _),) = Counter(texts).most_common(1)
        parse_level = partial(_letters_above, ground=ground.lower()[0])
    return np.column_stack([reader.read(key, parse_level) for key in _END_LEVELS])


def _letters_above(text: str, ground: str) -> float | None:
    return ord(text) - ord(ground) if text.isalpha() and ground.isalpha() else None


def _level_name(text: str) -> str:
    """Spell 1, +1 and 1.0 alike."""
    return str(values.parse_number(text) or text)


def _one_name(text: str) -> str:
    """Of the names that OSMnx lists for a merged road, take the first in the alphabet."""
    if text.startswith("['"):
        return min(values.split_list(text), default="")
    return text
