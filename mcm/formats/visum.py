"""Read Visum's text matrices, which SUMO reads too: the square $V and the list $O."""

from __future__ import annotations

import re
from itertools import takewhile
from pathlib import Path

import numpy as np

from ..base.arrays import AnyArray
from ..base.messages import InputError, Note, note, warning
from ..files.ids import KnownIds
from ..files.reading import first_text
from .format import Format
from .number_lines import NumberLines
from .od_matrix import Demands, OdMatrix, TripChoices, ZoneNumbers, only_demand

# The letters after it say that a line names the mode (M), or that none gives the time (N).
_FIRST_LINE = re.compile(r"\$(?P<shape>[VO])(?P<flags>[MNR]*)\s*(;.*)?", re.IGNORECASE)
# Any comments, and then the letter of one of its formats with some flags.
_START = re.compile(r"(\s*\*.*\n)*\s*\$[VOES][A-Z]{0,3}\s*[;\r\n]", re.IGNORECASE)
_COMMENT = "*"
_PAIR = re.compile(r"([^\s;]+)[\s;]+([^\s;]+)[\s;]")
_LONG_HOURS = 4.0  # The mean hour of a longer time is no peak.


def is_visum(path: Path) -> bool:
    """Tell whether a file starts as a matrix of Visum does. Its suffix may be anything."""
    return _START.match(first_text(path)) is not None


def read_matrix(source: Path, known: KnownIds, _: TripChoices, notes: list[Note]) -> Demands:
    """Read the trips, and turn them into trips an hour by the file's own time and factor."""
    file = NumberLines.read(source, _COMMENT)
    first, *rest = file.lines
    kind = _FIRST_LINE.fullmatch(file.lines[first])
    if not kind:
        raise file.bad_line(first, "Save the matrix from Visum in the format $V or $O, or as OMX.")
    lines = list(takewhile(lambda line: not file.lines[line].startswith("$"), rest))  # To $NAMES.
    flags = kind["flags"].upper()
    if "M" in flags:
        lines = lines[1:]
    per_hour = 1.0
    if "N" not in flags:
        per_hour = _hourly_factor(file, lines[:2], notes)
        lines = lines[2:]

    read_pairs = _pairs_of_square if kind["shape"].upper() == "V" else _pairs_of_list
    zones = ZoneNumbers(known)
    origins, destinations, trips = read_pairs(file, lines, zones)
    return only_demand(OdMatrix(zones.zones, origins, destinations, per_hour * trips))


FORMAT = Format(is_visum, read_demands=read_matrix)


def _hourly_factor(file: NumberLines, lines: list[int], notes: list[Note]) -> float:
    if len(lines) < 2:
        raise file.cut_off()
    begin, end = _times(file, lines[0])
    (factor,) = file.numbers(lines[1], least=1, most=1)
    hours = end - begin if end >= begin else end + 24 - begin
    if hours <= 0:
        template = "{file} names no time, so its trips are those of an hour, times {factor:g}."
        notes.append(note(template, file=file.name, factor=factor))
        return factor
    make_note = warning if hours > _LONG_HOURS else note
    template = (
        "{file} covers {hours:.3g} h with a factor of {factor:g}, so its trips were multiplied by "
        "{per_hour:.3g} to give those of its mean hour."
    )
    values = {"hours": hours, "factor": factor, "per_hour": factor / hours}
    notes.append(make_note(template, file=file.name, **values))
    return factor / hours


def _times(file: NumberLines, line: int) -> list[float]:
    """Read the hours at which the matrix begins and ends. Dashes stand for none."""
    clocks = file.lines[line]
    if clocks.split() == ["-", "-"]:
        return [0.0, 0.0]
    with_points = NumberLines(file.name, {line: clocks.replace(":", ".")})
    return [_hours(clock) for clock in with_points.numbers(line, least=2, most=2)]


def _hours(clock: float) -> float:
    """Read 7.30, which is half past seven."""
    hours, minutes = divmod(round(100 * clock), 100)
    return hours + minutes / 60


def _pairs_of_list(file: NumberLines, lines: list[int], zones: ZoneNumbers) -> list[AnyArray]:
    """Read an origin, a destination and the trips from each line. SUMO's zones may have names."""
    ids: list[str] = []
    trips: list[float] = []
    for line in lines:
        pair = _PAIR.match(file.lines[line])
        if not pair:
            raise file.bad_line(line, "It should hold two zones and their trips. Correct it.")
        ids += pair.groups()
        trips += file.numbers(line, least=1, most=1, skip=pair.end())
    names = list(dict.fromkeys(ids))
    zone_of = dict(zip(names, zones.of_names(names)))
    ends = np.array([zone_of[name] for name in ids], dtype=np.int32)
    return [ends[::2], ends[1::2], np.array(trips)]


def _pairs_of_square(file: NumberLines, lines: list[int], zones: ZoneNumbers) -> list[AnyArray]:
    """Read the number of zones, their ids and then the cells. Lines may break anywhere."""
    numbers = np.concatenate([np.zeros(0), *(file.numbers(line) for line in lines)])
    size = int(numbers[0]) if len(numbers) else 0
    wanted = 1 + size + size**2
    if len(numbers) < wanted:
        raise file.cut_off()
    if len(numbers) > wanted:
        raise InputError(
            "{file} has more numbers than a square of its {size:,} zones.",
            cure="Correct its number of zones, or save it again.",
            file=file.name,
            size=size,
        )
    ids = zones.of_numbers(numbers[1 : 1 + size])
    return [np.repeat(ids, size), np.tile(ids, size), numbers[1 + size :]]
