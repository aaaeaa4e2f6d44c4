"""Who may drive on each stretch in each direction, by its access tags and its list of modes."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np

from ..base.arrays import AnyArray, BoolArray, IntArray
from ..base.messages import InputError, Note, note, tally, warning
from ..declarations import road_classes
from ..declarations.link_settings import CAR_MODES, MODE_FIELD
from ..declarations.values import SettingValues
from . import conditions
from .keys import ACCESS_KEYS, CONDITIONAL, HEADINGS, with_headings
from .tags import Tags
from .values import forbids_cars, is_for_access_only, split_modes

_CAR_MODES = "auto, car, cars, sov, passenger, drive, motor_vehicle, all, yes, y, true, 1"
_SMALLEST_MAIN_CLASS = road_classes.CLASS_NUMBER["tertiary_link"]
_MANY_PART_TIME = 0.01  # Of the roads.


@dataclass(frozen=True)
class Access:
    """Each array has two columns, for forward and backward."""

    closed: BoolArray
    access_only: BoolArray
    reason: AnyArray  # The tag that makes it either, such as access=private.


def read_access(tags: Tags, settings: SettingValues, notes: list[Note]) -> Access:
    """Let the narrowest tag decide: for the narrowest kind of vehicle, then for one direction."""
    shape = (len(tags.feature), len(HEADINGS))
    access = Access(np.zeros(shape, bool), np.zeros(shape, bool), np.full(shape, "", dtype=object))
    for direction, heading in enumerate(HEADINGS):
        keys = [key + suffix for key in ACCESS_KEYS for suffix in ("", heading)]
        for key in filter(tags.columns.__contains__, keys):
            rows = np.flatnonzero(tags[key].given)
            column = tags[key][rows]
            access.closed[rows, direction] = column.where(forbids_cars)
            access.access_only[rows, direction] = column.where(is_for_access_only)
            access.reason[rows, direction] = key + "=" + column.texts

    for_others = _for_other_modes(tags, settings, notes)
    access.closed[for_others] = True
    access.reason[for_others] = "for " + tags["allowed_uses"].texts[for_others, None]
    return access


def _for_other_modes(tags: Tags, settings: SettingValues, notes: list[Note]) -> BoolArray:
    """Mark the stretches that have a list of modes, with no car in it."""
    modes = tags["allowed_uses"]
    car_modes = split_modes((settings[CAR_MODES] or _CAR_MODES).lower())
    by_letter = bool(settings[CAR_MODES]) and all(map(_is_a_letter, car_modes))

    def has_cars(text: str) -> bool:
        listed = split_modes(text)
        if by_letter and len(listed) == 1:  # As in cwb.
            listed = list(text)
        return not set(listed).isdisjoint(car_modes)

    for_cars = modes.where(has_cars)
    if for_cars.any() or not modes.given.any():
        return modes.given & ~for_cars
    cause = "None of the lines' modes is known to mean cars: {tally}."
    cure = "Name those that do in {setting}."
    values = {"tally": tally(modes.texts[modes.given]), "setting": CAR_MODES}
    if settings[MODE_FIELD] or settings[CAR_MODES]:
        raise InputError(cause, cure=cure, **values)
    template = "{cause} So all are taken as open to cars. {cure}"
    notes.append(warning(template, cause=note(cause, **values), cure=note(cure, **values)))
    return for_cars


def _is_a_letter(mode: str) -> bool:
    return re.fullmatch("[a-z]", mode) is not None


def notes_on_access(access: Access, ways: BoolArray) -> list[Note]:
    """Count the roads that are open only in part. `ways` marks their directions of traffic."""
    notes = []
    templates = (
        (access.closed, "{count:# road is|# roads are} closed to cars in one direction: {tally}."),
        (
            access.access_only & ~access.closed,
            "{count:# road is|# roads are} for access only, and no trip cuts through: {tally}.",
        ),
    )
    for is_limited, template in templates:
        limited_ways = is_limited & ways
        rows = np.flatnonzero(limited_ways.any(axis=1))
        if len(rows):
            reasons = access.reason[rows, limited_ways[rows].argmax(axis=1)]
            notes.append(note(template, count=len(rows), tally=tally(reasons)))
    return notes


def notes_on_hours(tags: Tags, drivable: BoolArray, road_class: IntArray) -> list[Note]:
    """Point out the roads that were kept open, though they are closed for a part of the day."""
    rule = _ignored_rules(tags, conditions.may_hold_by_day)
    part_time = drivable & (rule != "")
    if not part_time.any():
        return []
    in_a_peak = part_time & (_ignored_rules(tags, conditions.holds_in_a_peak) != "")
    on_main_road = (road_class[in_a_peak] <= _SMALLEST_MAIN_CLASS).any()
    matters = on_main_road or part_time.sum() > _MANY_PART_TIME * drivable.sum()
    make_note = warning if matters else note
    template = (
        "{count:# road is|# roads are} closed or one-way only at some hours or seasons, which was "
        "ignored: {tally}. A conditional tag counts if it holds on weekdays at both {morning} and "
        "{evening}. To model another hour, set those roads' access or direction in a copy."
    )
    morning, evening = conditions.PEAKS
    counts = tally(rule[part_time], most=3)
    count = int(part_time.sum())
    return [make_note(template, count=count, tally=counts, morning=morning, evening=evening)]


def _ignored_rules(tags: Tags, matters: Callable[[str], bool]) -> AnyArray:
    """Give each stretch a limit whose condition `matters`, yet fails in a peak; or empty text."""

    def has_such_a_limit(text: str, is_limit: Callable[[str], bool]) -> bool:
        return any(
            is_limit(value) and matters(condition) and not conditions.holds_in_peaks(condition)
            for value, condition in conditions.clauses(text)
        )

    rule = np.full(len(tags.feature), "", dtype=object)
    for key in ("oneway", *with_headings(*ACCESS_KEYS)):
        if key + CONDITIONAL in tags.columns:
            column = tags[key + CONDITIONAL]
            is_limit = _is_one_way if key == "oneway" else _keeps_cars_out
            rows = column.where(partial(has_such_a_limit, is_limit=is_limit))
            rule[rows] = column.texts[rows]
    return rule


def _keeps_cars_out(access: str) -> bool:
    return forbids_cars(access) or is_for_access_only(access)


def _is_one_way(oneway: str) -> bool:
    return oneway != "no"
