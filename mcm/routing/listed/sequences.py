"""Many sequences of numbers in two flat arrays, and traffic that thins along them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from ...base.arrays import AnyArray, BoolArray, FloatArray, IntArray, offsets, ranges, sum_by


@dataclass(frozen=True, eq=False)
class Sequences:
    """Sequence i is `items[starts[i] : starts[i + 1]]`."""

    starts: IntArray
    items: IntArray

    @classmethod
    def of(cls, lengths: IntArray, items: IntArray) -> Sequences:
        """Cut items into sequences of these lengths."""
        return cls(offsets(lengths), items.astype(np.int32, copy=False))

    @classmethod
    def singles(cls, items: IntArray) -> Sequences:
        """Make a sequence of each item."""
        return cls.of(np.ones(len(items), dtype=np.intp), items)

    @classmethod
    def joined(cls, parts: list[Sequences]) -> Sequences:
        """List the sequences of one part after those of another."""
        lengths = np.concatenate([part.lengths for part in parts])
        return cls.of(lengths, np.concatenate([part.items for part in parts]))

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def lengths(self) -> IntArray:
        """The number of items in each."""
        return np.diff(self.starts)

    def take(self, chosen: IntArray) -> Sequences:
        """Give some of the sequences."""
        lengths = self.lengths.take(chosen)
        return Sequences.of(lengths, self.items.take(ranges(self.starts.take(chosen), lengths)))

    def renumbered(self, new_number: IntArray) -> Sequences:
        """Put a new number in the place of each item."""
        return Sequences(self.starts, new_number.astype(np.int32).take(self.items))

    def keeping(self, kept: BoolArray) -> Sequences:
        """Leave out all but some of the items."""
        places = np.flatnonzero(kept)
        return Sequences(np.searchsorted(places, self.starts), self.items.take(places))

    def spelled_out(self, parts: Sequences) -> Sequences:
        """Put in the place of each item the sequence that it is the number of."""
        spelled = parts.take(self.items)
        return Sequences(spelled.starts.take(self.starts), spelled.items)

    def after(self, others: Sequences) -> Sequences:
        """Put each sequence behind the one of the same number among others."""
        both = Sequences.joined([others, self])
        in_turn = np.arange(len(both)).reshape(2, -1).T.ravel()
        interleaved = both.take(in_turn)
        return Sequences(interleaved.starts[::2], interleaved.items)

    def matrix(self, item_count: int) -> csr_matrix:
        """Give a row for each sequence, with a 1 for each of its items."""
        ones = np.ones(len(self.items))
        shape = (len(self), item_count)
        # A copy, as scipy may sort the items.
        return csr_matrix((ones, self.items.copy(), self.starts.astype(np.int32)), shape)

    def distinct(self) -> tuple[Sequences, IntArray]:
        """Give each sequence only once, and the new number of each."""
        _, example, number = np.unique(self._fingerprints(), return_index=True, return_inverse=True)
        return self.take(example), number

    def _fingerprints(self) -> AnyArray:
        """Give like sequences the same 64 bits, and others almost surely not."""
        rng = np.random.default_rng(0)
        item_keys = rng.integers(0, 2**64, self.items.max(initial=0) + 1, dtype=np.uint64)
        place_keys = rng.integers(0, 2**64, self.lengths.max(initial=0), dtype=np.uint64)
        keys = item_keys.take(self.items)
        keys *= place_keys.take(ranges(np.zeros_like(self.lengths), self.lengths))
        totals = np.zeros(len(keys) + 1, dtype=np.uint64)
        np.cumsum(keys, out=totals[1:])
        return np.diff(totals.take(self.starts))

    @cached_property
    def steps(self) -> Steps:
        """The same, laid out to be followed side by side."""
        return Steps(self)


class Steps:
    """The first item of every sequence, then the second of those that have one, and so on."""

    def __init__(self, sequences: Sequences) -> None:
        lengths = sequences.lengths
        longest = int(lengths.max(initial=0))
        shortfall = (longest - lengths).astype(np.min_scalar_type(longest))  # Quick to sort.
        self._longest_first = np.argsort(shortfall, kind="stable")
        reaching = np.cumsum(np.bincount(shortfall, minlength=longest))[:longest][::-1]
        bounds = offsets(reaching).tolist()
        self._steps = [slice(start, stop) for start, stop in zip(bounds, bounds[1:])]

        self._items = np.empty(len(sequences.items), dtype=np.intp)
        starts = sequences.starts.take(self._longest_first)
        for number, step in enumerate(self._steps):
            self._items[step] = sequences.items[number:].take(starts[: step.stop - step.start])

    def products(self, factor: FloatArray) -> FloatArray:
        """Multiply the factors of each sequence's items."""
        product = np.ones(len(self._longest_first))
        for step in self._steps:
            product[: step.stop - step.start] *= factor.take(self._items[step])
        in_order = np.empty_like(product)
        in_order[self._longest_first] = product
        return in_order

    def reaching(self, starting: FloatArray, passing: FloatArray) -> FloatArray:
        """Give the traffic that reaches each item, if each lets only a share of it go on."""
        reached = np.empty(len(self._items))
        going_on = starting.take(self._longest_first)
        for step in self._steps:
            here = reached[step]
            here[:] = going_on[: len(here)]
            going_on = passing.take(self._items[step])
            going_on *= here
        return sum_by(self._items, reached, len(passing))
