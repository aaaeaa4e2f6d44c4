"""The settings for what travel models say of a link: by direction, by end and by mode."""

from __future__ import annotations

from .options import FieldName, Text

_AGAINST = "Likewise, against the drawing."

AB_SPEED_FIELD = FieldName(
    "ab_speed_field",
    "Speed field, AB",
    help="The speed in the direction in which a line is drawn. A field such as AB_SPEED brings its "
    "twin BA_SPEED along.",
)
BA_SPEED_FIELD = FieldName("ba_speed_field", "Speed field, BA", help=_AGAINST)
AB_TIME_FIELD = FieldName(
    "ab_time_field", "Travel time field, AB", help="The time in the direction of the drawing."
)
BA_TIME_FIELD = FieldName("ba_time_field", "Travel time field, BA", help=_AGAINST)
AB_LANES_FIELD = FieldName(
    "ab_lanes_field", "Lanes field, AB", help="The lanes in the direction of the drawing."
)
BA_LANES_FIELD = FieldName("ba_lanes_field", "Lanes field, BA", help=_AGAINST)
LINK_CAPACITY_FIELD = FieldName(
    "link_capacity_field",
    "Link capacity field",
    help="Vehicles an hour in each direction, over all its lanes. It replaces the capacity by "
    "class and lanes.",
)
AB_CAPACITY_FIELD = FieldName(
    "ab_capacity_field",
    "Link capacity field, AB",
    help="Vehicles an hour in the direction of the drawing.",
)
BA_CAPACITY_FIELD = FieldName("ba_capacity_field", "Link capacity field, BA", help=_AGAINST)
START_LEVEL_FIELD = FieldName(
    "start_level_field",
    "Level field, at the start",
    help="The level of a line's first vertex, such as F_ELEV. Ends of different levels stay apart.",
)
END_LEVEL_FIELD = FieldName(
    "end_level_field", "Level field, at the end", help="Likewise, of its last vertex."
)
MODE_FIELD = FieldName(
    "mode_field", "Modes field", help="Lists who may use each line, as in walk;bike;auto."
)
CAR_MODES = Text(
    "car_modes",
    "Modes that are cars",
    help="Separated by commas. If empty: auto, car, all and the like. A single letter is also "
    "found among others, as c is in cwb.",
)
CLOSED_VALUES = Text(
    "closed_values",
    "Direction values for closed",
    help="Those of the direction field that mean no traffic either way. Separated by commas.",
)

LINK_SETTINGS = (
    AB_SPEED_FIELD,
    BA_SPEED_FIELD,
    AB_TIME_FIELD,
    BA_TIME_FIELD,
    AB_LANES_FIELD,
    BA_LANES_FIELD,
    LINK_CAPACITY_FIELD,
    AB_CAPACITY_FIELD,
    BA_CAPACITY_FIELD,
    START_LEVEL_FIELD,
    END_LEVEL_FIELD,
    MODE_FIELD,
    CAR_MODES,
    CLOSED_VALUES,
)
