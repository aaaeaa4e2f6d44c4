"""Take an extract from an .osm.pbf, with one block in memory at a time."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import IO, Callable

import numpy as np

from ...base.arrays import IntArray
from .extract import Extract
from .pbf_blobs import data_blobs, unpack
from .pbf_block import Block
from .ways import Ways, are_among, joined


def read_pbf(
    file: IO[bytes], signs: Collection[str], check_cancelled: Callable[[], None]
) -> Extract:
    """Go through the file up to three times, as a thing comes after those that it is made of."""
    extract = Extract()
    blocks_with_ways = set()
    blocks_with_nodes = set()
    for number, blob in enumerate(data_blobs(file, check_cancelled)):
        block = Block(unpack(blob))
        extract.points.update(block.points(signs))
        extract.restrictions.update(block.restrictions())
        if block.has_ways:
            blocks_with_ways.add(number)
        if block.has_nodes:
            blocks_with_nodes.add(number)

    wanted_ways = extract.wanted_ways()
    if not wanted_ways:
        return extract
    for block in _blocks(file, blocks_with_ways, check_cancelled):
        extract.ways.update(block.ways(wanted_ways))

    wanted_nodes = extract.wanted_nodes()
    for block in _blocks(file, blocks_with_nodes, check_cancelled):
        for ids, degrees in block.nodes():
            extract.add_places(ids, degrees, wanted_nodes)
    return extract


def scan_pbf(file: IO[bytes], wanted: IntArray, check_cancelled: Callable[[], None]) -> Ways:
    """List the ways with some ids."""
    wanted = np.sort(wanted)
    node_batches: list[IntArray] = []
    way_batches = []
    for blob in data_blobs(file, check_cancelled):
        block = Block(unpack(blob))
        node_batches.extend(block.node_ids())
        if block.has_ways:
            way_batches.append(block.way_lists(wanted))
    ids, node_count, nodes = (joined([batch[part] for batch in way_batches]) for part in range(3))
    has_place = are_among(nodes, np.sort(joined(node_batches)))
    return Ways(ids, node_count, nodes, has_place, deleted=joined([]))


def _blocks(
    file: IO[bytes], numbers: Collection[int], check_cancelled: Callable[[], None]
) -> Iterator[Block]:
    for number, blob in enumerate(data_blobs(file, check_cancelled)):
        if number in numbers:
            yield Block(unpack(blob))
