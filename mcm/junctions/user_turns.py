"""The user's own turn bans: lines that are drawn through them, or rows that name them."""

from __future__ import annotations

import re
from collections import Counter
from functools import cached_property
from pathlib import Path

from ..base.messages import InputError, Note, note, some, warning
from ..files.cells import as_text
from ..geometry.features import Features
from ..network.network import Network, shapes_of
from ..network.rules import NEAR_THE_LINE_M, Ban, StreetRules, UnusedBan
from .user_turn_links import LEFT, RIGHT, STRAIGHT, U_TURN, Road, Turn, TurnFinder
from .user_turn_rows import (
    JUNCTION_ENDS,
    PLAIN_ENDS,
    ROAD_ENDS,
    TYPE_COLUMNS,
    VIA,
    TurnRows,
    read_turn_rows,
)

# Why a row is not used.
INCOMPLETE = "with no line or a missing id"
UNKNOWN_JUNCTION = "with an unknown junction"
UNKNOWN_ROAD = "with an unknown road"
NOT_LINKED = "whose junctions are not linked that way"
NOT_MEETING = "whose roads do not meet that way"

_CURES = {
    INCOMPLETE: "Draw a line, or fill in from_jid, via_jid and to_jid, or from_road and to_road.",
    UNKNOWN_JUNCTION: "Copy each `jid` from a result for the same roads.",
    UNKNOWN_ROAD: "Give street names as “{roads}” spells them, or its feature ids ($id in QGIS). "
    "Those are OpenStreetMap's way ids only in an .osm or .osm.pbf file.",
    NOT_LINKED: "Give neighbouring junctions, in the direction of travel.",
    NOT_MEETING: "Give roads that meet at a junction, in the direction of travel.",
}

# The forms of a row, as a note counts them.
_DRAWN = "{count:,} drawn as {count:a line|lines}"
_BY_JUNCTIONS = "{count:,} by junction ids"
_BY_ROADS = "{count:,} by the feature ids or street names of “{roads}”"

_DIRECTIONS = {
    "left": LEFT,
    "right": RIGHT,
    "u": U_TURN,
    "uturn": U_TURN,
    **dict.fromkeys(("straight", "ahead", "through"), STRAIGHT),
}
_WORDS_FOR_BAN = frozenset("no ban banned prohibited forbidden".split())
_IDLE_WORDS = frozenset("turn turns on entry exit".split())
_ANY_RESTRICTION = "restriction"  # The `type` of OpenStreetMap's, beside a column that says more.
_TYPE_CURE = "Leave it empty for a ban, or enter a word such as no, no_left_turn or only."


class _UnusableError(Exception):
    """A row names no turn of the network. The argument is the reason."""


def read_turns(source: Features | Path, network: Network) -> StreetRules:
    """Read a table or a layer of bans. Refuse it if a row is ambiguous, or none can be used."""
    rows = read_turn_rows(source)
    reader = _BanReader(rows, network)
    bans: list[Ban] = []
    unused: list[UnusedBan] = []
    forms: Counter[str] = Counter()
    for index in range(len(rows.table.rows)):
        form = reader.form_of(index)
        try:
            bans += reader.bans_of(index, form)
            forms[form] += 1
        except _UnusableError as error:
            unused.append(UnusedBan(rows.name(index), str(error)))
    if not bans:
        raise _none_usable(rows, unused, network)
    notes = _notes(rows, forms, network)
    if reader.contrary_rows:
        template = (
            "In {file}, these say left for a right turn, or right for a left turn: {rows}. The "
            "turn that they name was taken. Check the order of “from” and “to”."
        )
        notes.append(warning(template, file=rows.table.file, rows=some(reader.contrary_rows)))
    return StreetRules(bans=tuple(bans), unused_bans=tuple(unused), notes=tuple(notes))


class _BanReader:
    """Makes bans of one row after another."""

    def __init__(self, rows: TurnRows, network: Network) -> None:
        self.contrary_rows: list[str] = []  # Those whose turn goes against their type.
        self._rows = rows
        self._network = network
        self._junction_ends = JUNCTION_ENDS
        self._road_ends = ROAD_ENDS
        columns = set(rows.table.columns)
        if columns.issuperset(PLAIN_ENDS):
            if not columns.issuperset(JUNCTION_ENDS) and self._plain_ends_are_junctions():
                self._junction_ends = PLAIN_ENDS
            elif not columns.issuperset(ROAD_ENDS):
                self._road_ends = PLAIN_ENDS

    @cached_property
    def _finder(self) -> TurnFinder:
        return TurnFinder(self._network)

    def _plain_ends_are_junctions(self) -> bool:
        cells = [cell for column in PLAIN_ENDS for cell in self._rows.table.columns[column]]
        if any(self._finder.junction(cell) is not None for cell in cells):
            return True
        # They may be the junctions of other roads, and the message should then say so.
        has_via = VIA in self._rows.table.columns
        return has_via and not self._rows.lines and not any(map(self._finder.roads, cells))

    def form_of(self, index: int) -> str:
        """Tell how a row gives its turn. Junction ids are exact, and roads may be ambiguous."""
        if all(self._cells(index, *self._junction_ends, VIA)):
            return _BY_JUNCTIONS
        return _DRAWN if index in self._rows.lines else _BY_ROADS

    def bans_of(self, index: int, form: str) -> list[Ban]:
        """Give a row's bans: several, if it has several lines or its links are parallel."""
        name = self._rows.name(index)
        only, direction = self._type_of(index)
        if form == _DRAWN:
            return [Ban(name, line, only, NEAR_THE_LINE_M) for line in self._rows.lines[index]]
        if form == _BY_JUNCTIONS:
            turns = self._by_junctions(index)
        else:
            turns = self._by_roads(index, direction)
        if {direction, self._finder.direction(turns[0])} == {LEFT, RIGHT}:
            self.contrary_rows.append(name)
        return [Ban(name, self._finder.path(turn), only) for turn in turns]

    def _cells(self, index: int, *columns: str) -> list[str]:
        return [as_text(self._rows.cell(column, index)) for column in columns]

    def _type_of(self, index: int) -> tuple[bool, str | None]:
        """Tell whether a row's turn is the only one allowed, and any way that it says it goes."""
        only = None
        direction = None
        for column, cell in zip(TYPE_COLUMNS, self._cells(index, *TYPE_COLUMNS)):
            if cell.lower() in ("", _ANY_RESTRICTION):
                continue
            words = set(re.split(r"[\s_-]+", cell.lower())) - _IDLE_WORDS
            directions = {_DIRECTIONS[word] for word in words if word in _DIRECTIONS}
            verbs = words - set(_DIRECTIONS)
            says_only = verbs == {"only"}
            says_ban = len(verbs) == 1 and verbs <= _WORDS_FOR_BAN
            if not (says_only or says_ban) or len(directions) > 1:
                raise self._rows.table.bad_cell(column, index, _TYPE_CURE)
            if only is not None and only != says_only:
                cure = "Another of its columns says the opposite. Keep one of them."
                raise self._rows.table.bad_cell(column, index, cure)
            only = says_only
            direction = directions.pop() if directions else direction
        return bool(only), direction

    def _by_junctions(self, index: int) -> list[Turn]:
        start, end = map(self._junction, self._cells(index, *self._junction_ends))
        turns = self._finder.through_junctions([start, *self._via(index), end])
        if not turns:
            raise _UnusableError(NOT_LINKED)
        return turns

    def _by_roads(self, index: int, direction: str | None) -> list[Turn]:
        if not all(self._cells(index, *self._road_ends)):
            raise _UnusableError(INCOMPLETE)
        start, end = (self._road(index, column) for column in self._road_ends)
        turns = self._finder.between_roads(start, end, self._via(index))
        if not turns:
            raise _UnusableError(NOT_MEETING)
        if _are_one_turn(turns):
            return turns
        that_way = [turn for turn in turns if self._finder.direction(turn) == direction]
        if _are_one_turn(that_way):
            return that_way
        raise self._ambiguous(index, that_way or turns)

    def _via(self, index: int) -> list[int]:
        (cell,) = self._cells(index, VIA)
        return [self._junction(text) for text in re.findall(r"[^\s;,]+", cell)]

    def _junction(self, text: str) -> int:
        junction = self._finder.junction(text)
        if junction is None:
            raise _UnusableError(UNKNOWN_JUNCTION)
        return junction

    def _road(self, index: int, column: str) -> Road:
        roads = self._finder.roads(self._rows.cell(column, index))
        if not roads:
            raise _UnusableError(UNKNOWN_ROAD)
        if len(roads) > 1:
            cure = "That is both a feature's id and a street's name. Give the turn's junction ids."
            raise self._rows.table.bad_cell(column, index, cure)
        return roads[0]

    def _ambiguous(self, index: int, turns: list[Turn]) -> InputError:
        ids_of_turns = [self._finder.junction_ids(turn) for turn in turns]
        junctions = sorted({ids[1] for ids in ids_of_turns})
        if len(junctions) > 1:
            cause = "In {file}, {row} is ambiguous: “{start}” meets “{end}” at {count} junctions."
            cure = "Draw the turn as a line, or add the column via_jid with one of: {choices}."
            choices = junctions
        else:
            cause = "In {file}, {row} is ambiguous: {count} turns lead from “{start}” into “{end}”."
            cure = "Draw the turn as a line, or give from_jid, via_jid and to_jid: {choices}."
            choices = [" → ".join(ids) for ids in ids_of_turns]
        start, end = self._cells(index, *self._road_ends)
        return InputError(
            cause,
            cure=cure,
            file=self._rows.table.file,
            row=self._rows.name(index),
            start=start,
            end=end,
            count=len(choices),
            choices=some(choices, 4),
        )


def _are_one_turn(turns: list[Turn]) -> bool:
    """Tell whether some ways through a junction all come in and go out by the same links."""
    return len({(turn[0], turn[-1]) for turn in turns}) == 1


def _none_usable(rows: TurnRows, unused: list[UnusedBan], network: Network) -> InputError:
    counts = Counter(ban.reason for ban in unused).most_common()
    commonest_reason, _ = counts[0]
    return InputError(
        "No turn ban of {file} can be used: {reasons}.",
        cure=_CURES[commonest_reason],
        file=rows.table.file,
        reasons=[
            note("{count:,} {reason}", count=count, reason=reason) for reason, count in counts
        ],
        roads=shapes_of(network).layer,
    )


def _notes(rows: TurnRows, forms: Counter[str], network: Network) -> list[Note]:
    table = rows.table
    roads = shapes_of(network).layer
    read = note(
        "Read {count:# turn ban|# turn bans} from {file}: {forms}.",
        count=sum(forms.values()),
        file=table.file,
        forms=[note(form, count=count, roads=roads) for form, count in forms.items()],
    )
    notes = [*table.notes, read]
    if table.ignored:
        template = "Each ban of {file} binds all cars at all times. These were not read: {ignored}."
        notes.append(note(template, file=table.file, ignored=some(table.ignored)))
    return notes
