"""A network as two tables, links.csv and junctions.csv."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..base.arrays import FloatArray
from ..base.messages import InputError, Note, note, tally, warning
from ..declarations.settings import CAPACITY, PAPER_CAPACITY
from ..demand.patterns import Demand
from ..files.tables import read_table
from ..files.writing import replacing, write_csv
from ..network.network import Network, junction_positions

_AMOUNTS = ("generation", "attraction", "capacity")


@dataclass(frozen=True)
class Inputs:
    """What a model is made from."""

    network: Network
    demand: Demand | None = None
    capacity: FloatArray | None = None


def read_links(path: Path) -> Network:
    """Read from, to and seconds. Junctions are in the order in which they first appear."""
    table = read_table(path, ["from", "to", "seconds"])
    tails, heads = table.names("from"), table.names("to")
    (seconds,) = table.numbers("seconds")
    table.refuse("seconds", ~(seconds >= 0), "Enter a travel time of 0 or more.")
    ids = dict.fromkeys(end for link in zip(tails, heads) for end in link)
    return Network.from_links(tails, heads, seconds, ids=ids)


def add_junctions(network: Network, path: Path, capacity: float | None) -> Inputs:
    """Add a table of junctions. `capacity` fills its empty cells, or else replaces them all."""
    table = read_table(path, ["id"], _AMOUNTS)
    ids = table.names("id")
    table.refuse_repeats("id", ids)
    notes: list[Note] = []
    network = _in_table_order(network, ids, path.name, notes)
    columns = [name for name in _AMOUNTS if name in table.columns]
    amounts = {}
    for name, given in zip(columns, table.numbers(*columns)):
        if name == "capacity":
            table.refuse(name, given <= 0, "Enter a number above 0, or leave the cell empty.")
        table.refuse(name, given < 0, "Enter a number of 0 or more.")
        values = np.full(len(network.ids), np.nan)
        values[junction_positions(network.ids, ids)] = given
        amounts[name] = _filled(network, name, values, capacity, notes)
    ignored = [name for name in table.ignored if name not in ("x", "y", "name")]
    if ignored:
        template = "Ignored these columns of {file}: {ignored}. Those that count are {known}."
        notes.append(warning(template, file=path.name, ignored=ignored, known=_AMOUNTS))
    network.notes += tuple(notes)
    demand = None
    if "generation" in amounts or "attraction" in amounts:
        demand = Demand.weighted(amounts.get("generation"), amounts.get("attraction"))
    return Inputs(network, demand, amounts.get("capacity"))


def _in_table_order(network: Network, ids: list[str], file: str, notes: list[Note]) -> Network:
    linked = set(network.ids)
    alone = [name for name in ids if name not in linked]
    if len(alone) == len(ids) or (alone and network._map):
        raise InputError(
            "The junction {junction} of {file} is not in the network.",
            cure="Use the ids of the links' ends, such as {example}.",
            junction=alone[0],
            file=file,
            example=network.ids[0],
        )
    if network._map:
        return network
    if alone:
        notes.append(warning("Junctions of {file} on no link: {all}.", file=file, all=tally(alone)))
    ends = network.ids[network.tails], network.ids[network.heads]
    notes[:0] = network.notes
    return Network.from_links(*ends, network.seconds, ids=dict.fromkeys([*ids, *network.ids]))


def _filled(
    network: Network, name: str, values: FloatArray, capacity: float | None, notes: list[Note]
) -> FloatArray:
    empty = np.isnan(values)
    default: float | FloatArray = 0.0
    if name == "capacity":
        if capacity and not empty.any():
            notes.append(note("{setting} replaces the table's capacities.", setting=CAPACITY))
            return np.full(len(values), capacity)
        default = capacity or (network._map.capacity if network._map else PAPER_CAPACITY)
    if empty.any():
        taken = note("that of their roads") if np.ndim(default) else f"{default:g}"
        template = "Junctions with no {column} in the table took {taken}: {count:,} of {size:,}."
        notes.append(note(template, column=name, taken=taken, count=empty.sum(), size=len(empty)))
    return np.where(empty, default, values)


def write_network(network: Network, folder: Path) -> None:
    """Write links.csv and junctions.csv. x and y are in the road layer's CRS."""
    ids = network.ids
    links = {"from": ids[network.tails], "to": ids[network.heads], "seconds": network.seconds}
    junctions = {"id": ids}
    if network._map:
        x, y = network._map.xy.T
        junctions.update(capacity=network._map.capacity, x=x, y=y)
    with replacing(folder / "links.csv") as one, replacing(folder / "junctions.csv") as other:
        write_csv(one, links)
        write_csv(other, junctions)
