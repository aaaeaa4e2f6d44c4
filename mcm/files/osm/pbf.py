"""Take an extract from an .osm.pbf, with one block in memory at a time."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import IO, Callable

from .extract import Extract
from .pbf_blobs import data_blobs, unpack
from .pbf_block import Block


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


def _blocks(
    file: IO[bytes], numbers: Collection[int], check_cancelled: Callable[[], None]
) -> Iterator[Block]:
    for number, blob in enumerate(data_blobs(file, check_cancelled)):
        if number in numbers:
            yield Block(unpack(blob))
