"""A column of text that takes no more memory than its file does."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

_BETWEEN_CELLS = "\r"  # No cell has one, as all line ends are read as "\n".
_CELLS_PER_BATCH = 50_000


class PackedCells(Sequence[str]):
    """Cells joined into a few long texts. As a string of its own, each would cost 60 bytes more.

    Going through them is quick, and looking one up is not.
    """

    def __init__(self) -> None:
        self._packs: list[str] = []
        self._count = 0

    def extend(self, cells: Sequence[str]) -> None:
        """Add some cells."""
        if cells:
            self._packs.append(_BETWEEN_CELLS.join(cells))
            self._count += len(cells)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(pack.split(_BETWEEN_CELLS) for pack in self._packs)

    def __getitem__(self, index: Any) -> Any:
        return next(islice(self, range(self._count)[index], None))


def in_batches(cells: Iterable[str]) -> Iterator[list[str]]:
    """Give a column's cells in lists, each small enough to work on as a whole."""
    remaining = iter(cells)
    while batch := list(islice(remaining, _CELLS_PER_BATCH)):
        yield batch
