"""Tell which columns of a list hold origins, destinations and trips."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import combinations, islice, permutations

import numpy as np

from ..base.messages import InputError, Note, Option, note, some, warning
from ..declarations.settings import ZONE_FIELD
from ..declarations.table_settings import DESTINATION_COLUMN, ORIGIN_COLUMN, TRIPS_COLUMN
from ..files.ids import KnownIds, unmatched_hint
from ..files.text_table import TextTable
from .od_matrix import TripChoices
from .period_names import names_a_period

USUAL_HEADINGS = {
    **dict.fromkeys("from o orig from_zone o_zone_id origin_zone origin_id".split(), "origin"),
    **dict.fromkeys(
        "to d dest to_zone d_zone_id destination_zone destination_id".split(), "destination"
    ),
    **dict.fromkeys("flow volume demand count vehicles".split(), "trips"),
}
# What a word of a heading may be. Commuters are taken to go from home to work.
_ORIGIN_WORD = re.compile(r"[ohi]|o(taz|zone)|ori.*|from.*|home.*|resid.*|source|start.*")
_DESTINATION_WORD = re.compile(r"[dwj]|d(taz|zone)|dest.*|to(taz.*|zone.*)?|work.*|target|end")
_YEAR_OR_DATE = re.compile(r"(19|20)\d\d(\d{4})?")
_TELLING_ROWS = 1000


def named_column(table: TextTable, name: str, setting: Option) -> str:
    """Find the column that a setting names, by its heading or else by its number."""
    columns = list(table.columns)
    heading = name.strip().lower()
    if heading in columns:
        return heading
    if heading.isdecimal() and 1 <= int(heading[:9]) <= len(columns):
        return columns[int(heading) - 1]
    raise InputError(
        "{file} has no column “{name}”.",
        cure="Set {setting} to one of: {columns}.",
        file=table.file,
        name=name,
        setting=setting,
        columns=columns[:50],
    )


def columns_of_zones(
    table: TextTable, known: KnownIds, choices: TripChoices, taken: Sequence[str], notes: list[Note]
) -> tuple[str, str]:
    """Give the columns of origins and of destinations: as named, or else by what they hold."""
    origin = destination = None
    if choices.origin_column:
        origin = named_column(table, choices.origin_column, ORIGIN_COLUMN)
    if choices.destination_column:
        destination = named_column(table, choices.destination_column, DESTINATION_COLUMN)
    free = [name for name in table.columns if name not in (origin, destination, *taken)]
    origin = origin or _usually_named("origin", free)
    destination = destination or _usually_named("destination", free)
    if origin and origin == destination:
        raise InputError(
            "The column “{name}” is to hold both origins and destinations.",
            cure="Check {settings}.",
            name=origin,
            settings=[ORIGIN_COLUMN, DESTINATION_COLUMN],
        )
    if origin and destination:
        return origin, destination

    zones_in = _zones_by_column(table, free, known)
    pairs = [
        (start, end)
        for start in ([origin] if origin else zones_in)
        for end in ([destination] if destination else zones_in)
        if start != end
    ]
    if pairs and not (origin or destination or any(map(end_named, zones_in))):
        # Where the first headings leave no doubt, small numbers of trips only happen to be ids.
        for start, end in permutations(free[:2], 2):
            if end_named(start) == "origin" and end_named(end) == "destination":
                return start, end
    if not pairs:
        raise _no_zones(table)
    return _likeliest_pair(table, pairs, zones_in, notes)


def _usually_named(role: str, columns: Sequence[str]) -> str | None:
    if role in columns:
        return role
    return next((name for name in columns if USUAL_HEADINGS.get(name) == role), None)


def _zones_by_column(
    table: TextTable, columns: Sequence[str], known: KnownIds
) -> dict[str, set[str]]:
    """Give the zones of each column in which half or more of the rows name one."""
    zones_in = {}
    for column in columns:
        names, name_of_row = table.distinct_cells(column)
        is_zone = np.array(known.knows(names))
        if is_zone[name_of_row].mean() >= 0.5:
            zones_in[column] = {name for name, is_one in zip(names, is_zone) if is_one}
    return zones_in


def _likeliest_pair(
    table: TextTable, pairs: list[tuple[str, str]], zones_in: dict[str, set[str]], notes: list[Note]
) -> tuple[str, str]:
    """Go by the headings, and then take neighbours that have the same zones, from the left."""
    place = {name: number for number, name in enumerate(table.columns)}

    def telling_headings(pair: tuple[str, str]) -> int:
        origin, destination = pair
        says_origin = origin not in zones_in or _has_word(origin, _ORIGIN_WORD)
        says_destination = destination not in zones_in or _has_word(destination, _DESTINATION_WORD)
        return says_origin + says_destination

    def likelihood(pair: tuple[str, str]) -> tuple[float, ...]:
        origin, destination = pair
        origins, destinations = (zones_in.get(name, set()) for name in pair)
        shared = len(origins & destinations) / len(origins | destinations)
        leaves_trips = max(place[origin], place[destination]) < len(place) - 1
        is_next = place[destination] == place[origin] + 1
        # Where each end has a code and a name, one's name must not go with the other's code.
        is_one_kind = telling_headings(pair) > 0 and shared > 0
        return telling_headings(pair), is_one_kind, leaves_trips, is_next, shared, -place[origin]

    origin, destination = max(pairs, key=likelihood)
    if not telling_headings((origin, destination)):
        template = (
            "The headings of {file} do not say which way its trips run, so they were taken to run "
            "from “{origin}” to “{destination}”. Name the columns with {settings}."
        )
        settings = [ORIGIN_COLUMN, DESTINATION_COLUMN]
        values = {"origin": origin, "destination": destination, "settings": settings}
        notes.append(warning(template, file=table.file, **values))
    return origin, destination


def end_named(heading: str) -> str | None:
    """Give “origin” or “destination”, by the first word of a heading that says either."""
    for word in _words(heading):
        if _ORIGIN_WORD.fullmatch(word):
            return "origin"
        if _DESTINATION_WORD.fullmatch(word):
            return "destination"
    return None


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", heading.lower())


def _has_word(heading: str, word: re.Pattern[str]) -> bool:
    return any(map(word.fullmatch, _words(heading)))


def _no_zones(table: TextTable) -> InputError:
    return InputError(
        "{file} has no header row with the columns origin, destination and trips, and no two of "
        "its columns hold the ids of zones on the map.",
        cure="Check the zones and {zone_field}, or set {settings} to two of: {columns}.{encoding}",
        file=table.file,
        zone_field=ZONE_FIELD,
        settings=[ORIGIN_COLUMN, DESTINATION_COLUMN],
        columns=list(table.columns)[:50],
        encoding=unmatched_hint((cells[0] for cells in table.columns.values()), table.encoding),
    )


def columns_of_trips(table: TextTable, taken: Sequence[str], notes: list[Note]) -> list[str]:
    """Give the one column that holds the trips, or else all that could."""
    free = [name for name in table.columns if name not in taken]
    if usual := _usually_named("trips", free):
        return [usual]
    numeric = [name for name in free if table.holds_numbers(name) and not _counts_rows(table, name)]
    if not numeric:
        raise InputError(
            "{file} has no column of numbers beside its origins and destinations.",
            cure="Add a column “trips”, or set {setting} to one of: {columns}.",
            file=table.file,
            setting=TRIPS_COLUMN,
            columns=list(table.columns)[:50],
        )
    # A date of issue, say, is the same in every row.
    varying = [name for name in numeric if names_a_period(name) or _varies(table, name)] or numeric
    if len(varying) > 2 and sum(map(names_a_period, varying)) < 2:
        total = _column_of_totals(table, varying)
        if total:
            template = (
                "“{total}” of {file} adds up other columns, and is taken for the trips of an hour. "
                "If those are periods or modes, name one with {setting}."
            )
            notes.append(note(template, total=total, file=table.file, setting=TRIPS_COLUMN))
            return [total]
    passed_over = [name for name in numeric if name not in varying]
    if len(varying) == 1 and not all(_holds_a_date(table, name) for name in passed_over):
        template = (
            "“{name}” of {file} is taken for the trips, and not {others}, where all rows are "
            "alike. Name the right column with {setting}."
        )
        others = some(f"“{name}”" for name in passed_over)
        values = {"name": varying[0], "others": others, "setting": TRIPS_COLUMN}
        notes.append(warning(template, file=table.file, **values))
    return varying


def _holds_a_date(table: TextTable, column: str) -> bool:
    return _YEAR_OR_DATE.fullmatch(table.columns[column][0]) is not None


def _first_cells(table: TextTable, column: str) -> list[str]:
    return list(islice(table.columns[column], _TELLING_ROWS))


def _varies(table: TextTable, column: str) -> bool:
    return len(set(table.columns[column])) > 1


def _counts_rows(table: TextTable, column: str) -> bool:
    """Tell whether the first column only numbers the rows, as pandas and R write it."""
    cells = _first_cells(table, column)
    numberings = ([str(start + row) for row in range(len(cells))] for start in (0, 1))
    return column == next(iter(table.columns)) and cells in numberings


def _column_of_totals(table: TextTable, columns: list[str]) -> str | None:
    """Find a column that is the sum of two or more just before or after it."""
    numbers = np.nan_to_num([column[:_TELLING_ROWS] for column in table.numbers(*columns)])
    running = np.cumsum(np.vstack([np.zeros_like(numbers[0]), numbers]), axis=0)
    totals: set[int] = set()
    for first, last in combinations(range(len(columns)), 2):
        if last - first >= 2:
            half = (running[last + 1] - running[first]) / 2
            totals.update(end for end in (first, last) if np.allclose(numbers[end], half))
    largest = max(totals, key=lambda column: numbers[column].sum(), default=None)
    return None if largest is None else columns[largest]
