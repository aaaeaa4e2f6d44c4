"""Choose among the demands of one file. They are never added up unasked."""

from __future__ import annotations

from collections.abc import Collection

from ..base.messages import InputError, Note, Option, note, some
from ..declarations.table_settings import PERIOD_COLUMN, TABLE_PERIOD, TRIPS_COLUMN
from ..files.ids import KnownIds
from .od_matrix import Demands, OdMatrix, TripChoices, added_up

_ALL = "*"
_MOST_LISTED = 30


def chosen_matrix(demands: Demands, choices: TripChoices, file: str, notes: list[Note]) -> OdMatrix:
    """Read the demand that the user chose. For a run by periods, that is the busiest."""
    names = list(listed_demands(demands, choices, file))
    if choices.by_period:
        names = [max(names, key=lambda name: demands[name]().trips.sum())]
    elif len(names) > 1 and not choices.table_period:
        raise InputError(
            "{file} holds several demands: {names}.",
            cure="Choose one with {setting}, or list some to add them up. The job of periods runs "
            "each in turn. If only one column holds trips, name it with {column}.",
            column=TRIPS_COLUMN,
            file=file,
            names=some(names, _MOST_LISTED),
            setting=TABLE_PERIOD,
        )
    if len(demands) > 1 or names != [""]:
        template = "Took {count:the demand|the sum of the demands} {names} of {file}."
        quoted = some(f"“{name}”" for name in names)
        notes.append(note(template, count=len(names), names=quoted, file=file))
    return added_up([read_demand(demands, name, choices) for name in names])


def read_demand(demands: Demands, name: str, choices: TripChoices) -> OdMatrix:
    """Read one demand, in the direction that the user asked for."""
    matrix = demands[name]().with_trips()
    return matrix.reversed() if choices.reverse_trips else matrix


def listed_demands(demands: Demands, choices: TripChoices, file: str) -> dict[str, str]:
    """Give the demands that the user listed, or else all, each with any time given for it."""
    text = choices.table_period
    if not text or text == _ALL:
        return dict.fromkeys(demands, "")
    if list(demands) == [""]:
        raise InputError(
            "{setting} is set, and only one demand was found in {file}.",
            cure="Name its column of periods with {period}, or that of its trips with {trips}.",
            setting=TABLE_PERIOD,
            file=file,
            period=PERIOD_COLUMN,
            trips=TRIPS_COLUMN,
        )
    items = [item.partition("=") for item in text.split(",") if item.strip()] or [(text, "", "")]
    return {find_demand(demands, name, TABLE_PERIOD, file): time.strip() for name, _, time in items}


def find_demand(names: Collection[str], wanted: str, setting: Option, file: str) -> str:
    """Find a demand by its name, in any letter case, and with or without leading zeros."""
    if wanted.strip() in names:
        return wanted.strip()
    name_of_key = {name.casefold(): name for name in names}
    (key,) = KnownIds(name_of_key).keys_of([wanted.strip()])
    if key not in name_of_key:
        raise InputError(
            "{file} has no demand “{name}”.",
            cure="Set {setting} to one of: {names}.",
            file=file,
            name=wanted.strip(),
            setting=setting,
            names=some(names, _MOST_LISTED),
        )
    return name_of_key[key]
