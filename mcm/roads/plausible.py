"""Warn of speeds and capacities that seem to be in another unit than they were read in."""

from __future__ import annotations

import re

import numpy as np

from ..base.arrays import BoolArray, FloatArray
from ..base.messages import Note, rounded, warning
from ..declarations.link_settings import LINK_CAPACITY_FIELD
from ..declarations.settings import CAPACITY, SPEED_FIELD, SPEED_UNIT
from ..geometry.features import Features
from ..geometry.plane import Plane
from ..geometry.wkb import read_vertices
from .columns import Column
from .keys import with_headings
from .values import KMH_PER_METRE_A_SECOND, KMH_PER_UNIT, parse_number

_SLOWEST_USUAL_KMH = 18.0  # For the median road,
_FASTEST_USUAL_KMH = 135.0  # as is this.
_FASTEST_MPH = 85.0
_NEARLY_ALL = 0.9
_MANY_ODD_FIVES = 1 / 3  # Limits in km/h are whole tens, and those in mph mostly 25, 35 or 45.
_FOOT_M = 0.3048
_BRITAIN_DEGREES = ((-5.4, 50.2), (1.5, 61.0))  # Corners that leave out Ireland and France.
_SAMPLED_LINES = 100
_USUAL_LANE_CAPACITY = (100.0, 3000.0)
_USUAL_LINK_CAPACITY = (100.0, 12_000.0)


def notes_on_speeds(
    layer: Features, columns: dict[str, Column], field_names: list[str], unit: str
) -> list[Note]:
    """Judge the speeds that name no unit, if most are such. They come from these fields."""
    speed_columns = [columns[key] for key in with_headings("maxspeed") if key in columns]
    if not speed_columns:
        return []
    numbers = np.concatenate([column.parse(parse_number)[column.given] for column in speed_columns])
    speeds = numbers[numbers > 0]
    if len(speeds) <= np.isnan(numbers).sum():
        return []

    usual = float(np.median(speeds))
    usual_kmh = usual * KMH_PER_UNIT[unit]
    names_kmh = any(re.search("km.?h|kph", name.lower()) for name in field_names)
    likely_unit = None
    if unit == "km/h" and _are_metres_a_second(speeds):
        likely_unit = "m/s"
        template = "Speeds such as {usual} were read in km/h, but look like m/s. If so, set {unit}."
    elif usual_kmh < _SLOWEST_USUAL_KMH:
        template = (
            "The usual speed is {kmh} km/h, which is very slow. If the speeds are in m/s or mph, "
            "set {unit}; if they are codes, choose another {field}."
        )
    elif unit == "km/h" and field_names and not names_kmh and _are_all_slow(speeds):
        template = (
            "Speeds such as {usual} were read in km/h, and no road is much faster. If they are in "
            "m/s or mph, set {unit}."
        )
    elif usual_kmh > _FASTEST_USUAL_KMH:
        template = "The usual speed is {kmh} km/h, which is very fast. Check {unit} and {field}."
    elif unit == "km/h" and not names_kmh and _are_mph(speeds, layer):
        likely_unit = "mph"
        template = "Speeds such as {usual} were read in km/h, but look like mph. If so, set {unit}."
    else:
        return []
    settings = {"unit": SPEED_UNIT, "field": SPEED_FIELD}
    doubt = warning(template, usual=rounded(usual), kmh=rounded(usual_kmh), **settings)
    return [doubt.cured_by(SPEED_UNIT, likely_unit) if likely_unit else doubt]


def _are_multiples(numbers: FloatArray, step: float) -> BoolArray:
    are_multiples: BoolArray = np.abs(numbers - step * np.round(numbers / step)) < 0.2
    return are_multiples


def _are_metres_a_second(speeds: FloatArray) -> bool:
    """Tell whether they are round limits in km/h once converted, and not as they stand."""
    round_if_converted = _are_multiples(speeds * KMH_PER_METRE_A_SECOND, 10).mean()
    return bool(round_if_converted > _NEARLY_ALL and (speeds % 1 > 0).mean() > 0.5)


def _are_all_slow(speeds: FloatArray) -> bool:
    """Tell whether even the fastest could be m/s, and they are no town's round limits."""
    could_be_metres = speeds.max() * KMH_PER_METRE_A_SECOND <= _FASTEST_USUAL_KMH
    return bool(could_be_metres and np.ptp(speeds) > 0 and _are_multiples(speeds, 5).mean() < 0.5)


def _are_mph(speeds: FloatArray, layer: Features) -> bool:
    are_limits = _are_multiples(speeds, 5) & (speeds <= _FASTEST_MPH)
    if are_limits.mean() < _NEARLY_ALL:
        return False
    are_odd_fives = are_limits & ~_are_multiples(speeds, 10) & (speeds > 20)
    return bool(are_odd_fives.mean() > _MANY_ODD_FIVES) or _is_where_miles_are_used(layer)


def _is_where_miles_are_used(layer: Features) -> bool:
    """Tell whether a layer lies in Britain, or has its coordinates in feet."""
    sample = np.arange(min(len(layer.wkb), _SAMPLED_LINES))
    xy = read_vertices(layer.wkb, sample, check_cancelled=lambda: None).xy
    degrees = layer.to_degrees(xy) if layer.crs and len(xy) else np.zeros((0, 2))
    if not len(degrees) or not np.isfinite(degrees).all():
        return False  # The network's builder explains that.
    south_west, north_east = _BRITAIN_DEGREES
    if ((degrees > south_west) & (degrees < north_east)).all():
        return True
    span_m = np.hypot(*np.ptp(Plane(degrees).metres(degrees), axis=0))
    span_in_units = np.hypot(*np.ptp(xy, axis=0))
    return bool(abs(span_m - _FOOT_M * span_in_units) < 0.05 * span_m)


def notes_on_capacities(capacity: FloatArray, lanes: FloatArray) -> list[Note]:
    """Judge the links' capacities, by their lanes where those are given."""
    per_lane = capacity / lanes
    per_lane = per_lane[~np.isnan(per_lane)]
    if not len(per_lane):
        return _notes_on_whole_links(capacity[~np.isnan(capacity)])
    usual = float(np.median(per_lane))
    least, most = _USUAL_LANE_CAPACITY
    if least <= usual <= most:
        return []
    template = (
        "The links' capacities come to {usual} veh/h for the usual lane, which cannot be. They may "
        "be for a day or a longer period. Give vehicles an hour in {setting}."
    )
    return [warning(template, usual=rounded(usual), setting=LINK_CAPACITY_FIELD)]


def _notes_on_whole_links(capacity: FloatArray) -> list[Note]:
    least, most = _USUAL_LINK_CAPACITY
    if not len(capacity) or least <= np.median(capacity) <= most:
        return []
    template = (
        "The usual link's capacity is {usual}, which cannot be vehicles an hour. It may be for a "
        "day, or stand for none. Give vehicles an hour in {field}, or set {setting}."
    )
    usual = rounded(float(np.median(capacity)))
    return [warning(template, usual=usual, field=LINK_CAPACITY_FIELD, setting=CAPACITY)]
