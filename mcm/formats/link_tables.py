"""A network as two tables, links.csv and junctions.csv."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..base.arrays import FloatArray
from ..base.messages import InputError, Note, note, tally, warning
from ..declarations.settings import CAPACITY, PAPER_CAPACITY
from ..files.csv_text import csv_text
from ..files.ids import KnownIds, id_keys
from ..files.tables import read_table
from ..files.text_files import encoding_hint
from ..files.text_table import TextTable
from ..files.writing import Drafts
from ..network.lane_drops import links_lacking_a_drop
from ..network.network import Network
from ..network.values import junction_positions

_AMOUNTS = ("generation", "attraction", "capacity")
_DESCRIPTIVE = ("x", "y", "name")


@dataclass(frozen=True)
class JunctionAmounts:
    """The columns that a table of junctions has, in the order of its network's ids."""

    generation: FloatArray | None = None
    attraction: FloatArray | None = None
    capacity: FloatArray | None = None


def read_links(path: Path) -> Network:
    """Read from, to and seconds. Junctions are in the order in which they first appear."""
    table = read_table(path, ["from", "to", "seconds"], is_data=_leads_to_a_junction)
    tails = table.names("from")
    heads = table.names("to")
    (seconds,) = table.numbers("seconds")
    table.refuse("seconds", ~(seconds >= 0), "Enter a travel time of 0 or more.")
    ids = dict.fromkeys(end for link in zip(tails, heads) for end in link)
    return Network.from_links(tails, heads, seconds, ids=ids).noting(*table.notes)


def _leads_to_a_junction(link: Mapping[str, str], above: Mapping[str, Sequence[str]]) -> bool:
    is_known_tail = link["from"] in above["to"] and bool(link["to"])
    return is_known_tail or link["to"] in above["from"] or link["to"] in above["to"]


def add_junctions(
    network: Network, path: Path, capacity: float | None
) -> tuple[Network, JunctionAmounts]:
    """Add a table of junctions. `capacity` fills its empty cells, or else replaces them all."""
    table = read_table(path, ["id"], _AMOUNTS, is_data=lambda row, _: row["id"] in network.ids)
    id_of_key = dict(zip(id_keys(network.ids), network.ids))
    names = table.names("id")
    keys = KnownIds(id_of_key).keys_of(names)
    ids = [id_of_key.get(key, name) for key, name in zip(keys, names)]
    table.refuse_repeats("id", ids)
    network = _in_table_order(network, ids, table)

    notes = list(table.notes)
    amounts = {}
    columns = [column for column in _AMOUNTS if column in table.columns]
    for column, cells in zip(columns, table.numbers(*columns)):
        values = np.full(len(network.ids), np.nan)
        values[junction_positions(network.ids, ids)] = cells
        if column == "capacity":
            table.refuse(column, cells <= 0, "Enter a number above 0, or leave the cell empty.")
            amounts[column] = _filled_capacities(network, values, capacity, notes)
        else:
            table.refuse(column, cells < 0, "Enter a number of 0 or more.")
            cure = "Enter a number, or leave the cell empty for 0."
            table.refuse(column, table.says_unknown(column), cure)
            amounts[column] = _filled(column, values, 0.0, notes)

    ignored = [column for column in table.ignored if column not in _DESCRIPTIVE]
    if ignored:
        template = "Ignored these columns of {file}: {ignored}. Those that count are {known}."
        notes.append(warning(template, file=table.file, ignored=ignored, known=_AMOUNTS))
    return network.noting(*notes), JunctionAmounts(**amounts)


def _in_table_order(network: Network, ids: list[str], table: TextTable) -> Network:
    """Put a table's junctions first. Roads and a model's nodes keep their order, and gain none."""
    linked = set(network.ids)
    unlinked = [name for name in ids if name not in linked]
    is_settled = network.shapes is not None or network.junctions.are_described
    if len(unlinked) == len(ids) or (unlinked and is_settled):
        raise InputError(
            "The junction {junction} of {file} is not in the network.",
            cure="Use the ids of the links' ends, such as {example}.{encoding}",
            junction=unlinked[0],
            file=table.file,
            example=network.ids[0],
            encoding=encoding_hint(table.encoding),
        )
    if is_settled:
        return network

    notes = list(network.notes)
    if unlinked:
        template = "Junctions of {file} on no link: {all}.{encoding}"
        hint = encoding_hint(table.encoding)
        notes.append(warning(template, file=table.file, all=tally(unlinked), encoding=hint))
    reordered = Network.from_links(
        network.ids[network.tails],
        network.ids[network.heads],
        network.seconds,
        ids=dict.fromkeys([*ids, *network.ids]),
    )
    return reordered.noting(*notes)


def _filled_capacities(
    network: Network, values: FloatArray, capacity: float | None, notes: list[Note]
) -> FloatArray:
    if capacity is None:
        usual = network.junctions.capacity
        if network.shapes is None and not network.junctions.are_described:
            return _filled("capacity", values, PAPER_CAPACITY, notes)
        return _filled("capacity", values, usual, notes)
    if np.isnan(values).any():
        return _filled("capacity", values, capacity, notes)
    notes.append(note("{setting} replaces the table's capacities.", setting=CAPACITY))
    return np.full(len(values), capacity)


def _filled(
    column: str, values: FloatArray, default: float | FloatArray, notes: list[Note]
) -> FloatArray:
    empty = np.isnan(values)
    if empty.any():
        taken = note("that of their roads") if np.ndim(default) else f"{default:g}"
        template = "Junctions with no {column} in the table took {taken}: {count:,} of {size:,}."
        notes.append(note(template, column=column, taken=taken, count=empty.sum(), size=len(empty)))
    return np.where(empty, default, values)


def draft_network(drafts: Drafts, network: Network, folder: Path) -> None:
    """Draft links.csv and junctions.csv. x and y are in the road layer's CRS."""
    ids = network.ids
    links = {"from": ids[network.tails], "to": ids[network.heads], "seconds": network.seconds}
    junctions = {"id": ids}
    if network.shapes:
        x, y = network.shapes.xy.T
        junctions.update(capacity=network.junctions.capacity, x=x, y=y)
    drafts.text(folder / "links.csv", csv_text(links))
    drafts.text(folder / "junctions.csv", csv_text(junctions))
    if narrowing := len(links_lacking_a_drop(network)):
        template = (
            "The tables leave out {count:# lane drop|# lane drops}, so solving them can give "
            "other hotspots than the roads do."
        )
        drafts.notes.append(warning(template, count=narrowing))
