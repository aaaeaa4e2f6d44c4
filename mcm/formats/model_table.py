"""A travel model's network as a table of links, in which every node is a junction."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import FloatArray, IntArray, sum_by
from ..base.messages import InputError, Note, note, some
from ..declarations.settings import PAPER_CAPACITY
from ..network.network import Network
from ..network.tables import Junctions, Links
from .model_drawing import Projector, draw
from .model_network import ModelNetwork
from .model_times import link_seconds


def model_table(model: ModelNetwork, projector: Projector) -> Network:
    """Give the network of the nodes that have links, in their file's order."""
    notes = list(model.notes)
    needs_lengths = np.isnan(model.links.seconds).any()
    # Where the network lies does not matter here, so the notes on that are dropped.
    drawing = draw(model, projector, []) if needs_lengths and model.has_places else None
    seconds = link_seconds(model, drawing, notes)
    _refuse_unknown_times(model, seconds)

    links = model.links
    back = np.flatnonzero(links.two_way)
    link = np.concatenate([np.arange(len(seconds)), back])
    node, ends = np.unique(
        np.concatenate([links.tail, links.head[back], links.head, links.tail[back]]),
        return_inverse=True,
    )
    tails, heads = np.split(ends, 2)
    ids = model.nodes.id[node]
    network = Network.from_links(ids[tails], ids[heads], seconds[link], ids=ids)
    junctions = replace(
        Junctions.plain(len(node)),
        zone=model.nodes.zone[node],
        centroid=model.nodes.is_centroid[node],
        reported=~model.nodes.is_centroid[node],
        capacity=_junction_capacities(tails, heads, links.capacity[link], len(node), notes),
    )
    named_links = replace(Links.plain(len(link)), name=links.name[link])
    return replace(network, junctions=junctions, links=named_links).noting(*notes)


def _refuse_unknown_times(model: ModelNetwork, seconds: FloatArray) -> None:
    unknown = ~np.isfinite(seconds)
    if unknown.any():
        raise InputError(
            "{count:# link|# links} of {file} lack a length or a speed: {ids}.",
            cure="Fill them in. On a map, as with “mcm hotspots”, they take their class's speed.",
            count=int(unknown.sum()),
            file=model.file.name,
            ids=some(model.links.id[unknown]),
        )


def _junction_capacities(
    tails: IntArray, heads: IntArray, link_capacity: FloatArray, size: int, notes: list[Note]
) -> FloatArray:
    """Give each junction the less of what its links bring and take. A table has no angles."""
    if np.isnan(link_capacity).all():
        return np.full(size, PAPER_CAPACITY)
    sides = np.array([sum_by(end, link_capacity, size) for end in (tails, heads)])
    capacity = np.where(sides == 0, np.inf, sides).min(axis=0)
    unknown = ~np.isfinite(capacity)
    if unknown.any():
        template = "{count:# junction|# junctions} with a link of no capacity took {value:g} veh/h."
        notes.append(note(template, count=int(unknown.sum()), value=PAPER_CAPACITY))
    return np.where(unknown, PAPER_CAPACITY, capacity)
