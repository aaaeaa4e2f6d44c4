"""Read one field of thousands of messages at once, where reading each would be too slow."""

from __future__ import annotations

import numpy as np

from ...base.arrays import AnyArray, IntArray, offsets, ranges
from .extract import DamageError
from .protobuf import BYTES, CUT_SHORT, LONGEST_NUMBER, LOW_BITS, MORE, NUMBER, running_sums

_MOST_FIELDS = 32  # A way has seven at most.


class Batch:
    """Messages of one kind, which hold only numbers and lists."""

    def __init__(self, messages: list[bytes]) -> None:
        self._raw = np.frombuffer(b"".join(messages), dtype=np.uint8)
        self._bounds = offsets(np.array([len(message) for message in messages], dtype=np.intp))

    def numbers(self, field: int) -> IntArray:
        """Give each message's number, or 0."""
        numbers, _ = self._find(field, NUMBER, np.arange(len(self._bounds) - 1))
        return numbers

    def running_sums(self, field: int, rows: IntArray) -> tuple[IntArray, IntArray]:
        """Give the lengths of some messages' lists, and the lists end to end."""
        sizes, starts = self._find(field, BYTES, rows)
        data = self._raw[ranges(starts, sizes)]
        bounds = offsets((data < MORE).astype(np.intp))[offsets(sizes)]
        lengths = np.diff(bounds)
        sums = running_sums(data.tobytes())
        sum_before_list = np.append(0, sums)[bounds[:-1]]
        return lengths, sums - np.repeat(sum_before_list, lengths)

    def _find(self, field: int, storage: int, rows: IntArray) -> tuple[IntArray, IntArray]:
        """Give a field's number or its size in bytes, and where any such bytes start."""
        values = np.zeros(len(rows), dtype=np.int64)
        starts = np.zeros(len(rows), dtype=np.int64)
        at = self._bounds[rows]
        stop = self._bounds[rows + 1]
        searching = np.flatnonzero(at < stop)
        for _ in range(_MOST_FIELDS):
            if not len(searching):
                return values, starts
            key, after_key = _numbers_at(self._raw, at[searching])
            value, after_value = _numbers_at(self._raw, after_key)
            if not np.isin(key & 7, (NUMBER, BYTES)).all():
                raise DamageError("a field is of no known kind")
            size = np.where(key & 7 == BYTES, value, 0)
            if ((size < 0) | (size > stop[searching] - after_value)).any():
                raise DamageError(CUT_SHORT)

            found = key == (field << 3 | storage)
            values[searching[found]] = value[found]
            starts[searching[found]] = after_value[found]
            at[searching] = after_value + size
            searching = searching[~found & (at[searching] < stop[searching])]
        raise DamageError("a way has too many fields")


def _numbers_at(raw: AnyArray, start: IntArray) -> tuple[IntArray, IntArray]:
    """Give the numbers that start at some bytes, and the byte after each."""
    numbers = np.zeros(len(start), dtype=np.int64)
    after = start.copy()
    unfinished = np.arange(len(start))
    for place in range(LONGEST_NUMBER):
        if (after[unfinished] >= len(raw)).any():
            raise DamageError(CUT_SHORT)
        byte = raw[after[unfinished]].astype(np.int64)
        numbers[unfinished] |= (byte & LOW_BITS) << (7 * place)
        after[unfinished] += 1
        unfinished = unfinished[byte >= MORE]
        if not len(unfinished):
            return numbers, after
    raise DamageError("a number is too long")
