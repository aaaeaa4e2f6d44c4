"""Read the files of the Transportation Networks for Research: _net, _node and _trips.tntp."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.arrays import FloatArray
from ..base.messages import InputError, Note, note, rounded, warning
from ..files.ids import KnownIds
from ..files.layer_files import file_of
from ..files.reading import first_text
from .format import Format
from .model_network import ModelLinks, ModelNetwork, ModelNodes
from .number_lines import NumberLines
from .od_matrix import Demands, OdMatrix, TripChoices, ZoneNumbers, only_demand

_METADATA = re.compile(r"<(?P<key>[^>]*)>(?P<value>.*)")
_COMMENT = "~"
_TAIL, _HEAD, _CAPACITY, _LENGTH, _MINUTES = range(5)  # The first columns of a link.
_PRINTED_SUM_ERROR = 0.001


def is_tntp(path: Path) -> bool:
    """Tell whether a file is named as TNTP's are, or starts with their metadata."""
    return path.suffix.lower() == ".tntp" or "<NUMBER OF ZONES>" in first_text(path).upper()


def read_network(source: Path) -> ModelNetwork:
    """Read the links, and any nodes beside them. The first nodes are the zones."""
    file = NumberLines.read(source, _COMMENT)
    metadata, lines = _split(file)
    if "total od flow" in metadata or not lines:
        raise _wrong_file(file, note("links"), "_net.tntp")
    if len(lines) > 1 and file.lines[lines[0]][0].isalpha():  # A header that lacks its ~.
        lines = lines[1:]
    rows = np.array([file.numbers(line, least=_MINUTES + 1)[: _MINUTES + 1] for line in lines])
    if metadata.get("number of links", len(rows)) > len(rows):
        raise file.cut_off()
    template = "Read {file} as a TNTP network, with its free-flow times in minutes."
    notes = [note(template, file=file.name)]
    first_through = metadata.get("first thru node", 0)
    rows = _without_closed_links(rows, first_through, notes)

    numbers, ends = np.unique(rows[:, [_TAIL, _HEAD]], return_inverse=True)
    tail, head = ends.reshape(-1, 2).T
    links = replace(
        ModelLinks.between(tail, head),
        seconds=60 * rows[:, _MINUTES],
        capacity=np.where(rows[:, _CAPACITY] > 0, rows[:, _CAPACITY], np.nan),
    )
    ids = np.array([f"{number:.15g}" for number in numbers], dtype=object)
    nodes = ModelNodes(
        id=ids,
        xy=_places(_beside(file_of(source), "node"), numbers),
        zone=np.where(numbers <= metadata.get("number of zones", 0), ids, ""),
        is_centroid=numbers < first_through,
    )
    model = ModelNetwork(file_of(source), nodes, links, "", "metres", tuple(notes))
    return model.pointing_out(_beside(file_of(source), "trips"))


def _without_closed_links(rows: FloatArray, first_through: float, notes: list[Note]) -> FloatArray:
    """Leave out the roads with neither capacity nor time, as the far side of a one-way street."""
    is_road = rows[:, [_TAIL, _HEAD]].min(axis=1) >= first_through
    is_closed = is_road & (rows[:, _CAPACITY] == 0) & (rows[:, _MINUTES] == 0)
    if is_closed.all() or not is_closed.any():
        return rows
    template = "Left out {count:# link|# links} with a capacity and a time of 0, as closed."
    notes.append(note(template, count=int(is_closed.sum())))
    open_rows: FloatArray = rows[~is_closed]
    return open_rows


def read_trips(source: Path, known: KnownIds, _: TripChoices, notes: list[Note]) -> Demands:
    """Read each “Origin 1”, and the pairs such as “2 : 120.0;” below it."""
    file = NumberLines.read(source, _COMMENT)
    metadata, lines = _split(file)
    if not lines or not file.lines[lines[0]].lower().startswith("origin"):
        raise _wrong_file(file, note("trips"), "_trips.tntp")
    pairs = []
    origin = 0.0
    for line in lines:
        if file.lines[line].lower().startswith("origin"):
            (origin,) = file.numbers(line, least=1, most=1, skip=len("origin"))
            continue
        numbers = file.numbers(line)
        if len(numbers) != 2 * file.lines[line].count(":"):
            raise file.bad_line(line, "Write each destination as in 2 : 120.0;")
        pairs += [(origin, *pair) for pair in zip(numbers[::2], numbers[1::2])]

    origins, destinations, trips = np.array(pairs).reshape(-1, 3).T
    stated = metadata.get("total od flow", trips.sum())
    if abs(trips.sum() - stated) > _PRINTED_SUM_ERROR * stated:
        template = "{file} holds {found} trips, and says that it has {stated}. It may be cut off."
        values = {"found": rounded(trips.sum()), "stated": rounded(stated)}
        notes.append(warning(template, file=file.name, **values))
    zones = ZoneNumbers(known)
    ends = zones.of_numbers(origins), zones.of_numbers(destinations)
    return only_demand(OdMatrix(zones.zones, *ends, trips))


def _beside(path: Path, kind: str) -> Path:
    """Name another file of the same network: town_node.tntp for town_net.tntp."""
    stem = re.sub("(?i)_?net(work)?$", "", path.stem)
    spellings = [f"{stem}_{word}{path.suffix}" for word in (kind, f"{kind}s", kind.title())]
    files = [path.parent / name for name in spellings]
    return next(filter(os.path.isfile, files), files[0])


FORMAT = Format(is_tntp, read_network, read_trips, lambda path: [_beside(path, "node")])


def _split(file: NumberLines) -> tuple[dict[str, float], list[int]]:
    """Give the metadata that are numbers, and the other lines."""
    metadata = {}
    lines = []
    for line, text in file.lines.items():
        match = _METADATA.fullmatch(text)
        if not match:
            lines.append(line)
        elif re.fullmatch(r"\d+(\.\d*)?(e\+?\d\d?)?", match["value"].strip().lower()):
            metadata[match["key"].strip().lower()] = float(match["value"])
    return metadata, lines


def _wrong_file(file: NumberLines, wanted: Note, ending: str) -> InputError:
    return InputError(
        "{file} is a TNTP file that lists no {wanted}.",
        cure="Give the one whose name ends in {ending}.",
        file=file.name,
        wanted=wanted,
        ending=ending,
    )


def _places(path: Path, nodes: FloatArray) -> FloatArray:
    """Give the x and y of some nodes, or NaN."""
    place_of = {}
    if path.is_file():
        file = NumberLines.read(path, _COMMENT)
        for line, text in file.lines.items():
            if text[0].isdigit():  # The header is in words.
                node, x, y = file.numbers(line, least=3, signed=True)[:3]
                place_of[node] = (x, y)
    return np.array([place_of.get(node, (np.nan, np.nan)) for node in nodes])
