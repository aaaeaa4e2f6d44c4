"""Array types, and the few array idioms that several modules share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    AnyArray = NDArray[Any]
    BoolArray = NDArray[np.bool_]
    FloatArray = NDArray[np.float64]
    IntArray = NDArray[np.integer[Any]]
else:  # numpy 1.20 has no NDArray.
    AnyArray = BoolArray = FloatArray = IntArray = np.ndarray

# Before numpy 1.25, np.add.at was twenty times slower. It paid only for few places in many totals.
_ADD_AT_IS_QUICK = np.lib.NumpyVersion(np.__version__) >= "1.25.0"
_MANY_TOTALS_PER_PLACE = 40


def sum_by(group: IntArray, values: AnyArray, size: int) -> FloatArray:
    """Add up the values of each of `size` groups."""
    # With no values at all, bincount answers in integers.
    return np.bincount(group, values, size).astype(np.float64, copy=False)


def add_at(totals: FloatArray, places: IntArray, values: FloatArray) -> None:
    """Add values to the totals at places that may repeat."""
    if _ADD_AT_IS_QUICK or len(totals) > _MANY_TOTALS_PER_PLACE * len(places):
        np.add.at(totals, places, values)
    else:
        totals += sum_by(places, values, len(totals))


def offsets(counts: IntArray) -> IntArray:
    """Give where each of some runs starts, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.intp)])


def ranges(starts: IntArray, counts: IntArray) -> IntArray:
    """Join `range(start, start + count)` for each pair."""
    bounds = offsets(counts)
    shift = starts - bounds[:-1]  # From a range's place in the result to its values.
    return np.repeat(shift, counts) + np.arange(bounds[-1])


def pairs_by_key(keys: IntArray, other_keys: IntArray) -> tuple[IntArray, IntArray]:
    """Give every row with every other row that has the same key, in order."""
    by_key = np.argsort(other_keys, kind="stable")
    first = np.searchsorted(other_keys[by_key], keys)
    counts = np.searchsorted(other_keys[by_key], keys, side="right") - first
    return np.repeat(np.arange(len(keys)), counts), by_key[ranges(first, counts)]


def max_by(group: IntArray, values: AnyArray, size: int) -> FloatArray:
    """Give the largest value of each of `size` groups, and at least 0."""
    largest = np.zeros(size)
    np.maximum.at(largest, group, values)
    return largest


def run_starts(*keys: AnyArray) -> BoolArray:
    """Mark the rows that differ from the row before in any key."""
    starts = np.zeros(len(keys[0]), dtype=bool)
    starts[:1] = True
    for key in keys:
        starts[1:] |= key[1:] != key[:-1]
    return starts


def follow_chains(following: IntArray, length: AnyArray) -> tuple[IntArray, AnyArray]:
    """Find the end of each item's chain, and the length from the item to there.

    An end follows itself and has length 0; all other lengths are above 0. Items on a cycle
    get some item of that cycle.
    """
    end = following
    # Each pass doubles how far along its chain an item has looked.
    for _ in range(len(following).bit_length()):
        length_beyond = length.take(end)
        if not length_beyond.any():
            break
        length = length + length_beyond
        end = end.take(end)
    return end, length
