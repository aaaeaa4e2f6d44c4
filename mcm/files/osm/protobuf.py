"""The part of Protocol Buffers that an .osm.pbf needs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...base.arrays import AnyArray, IntArray
from .extract import DamageError

NUMBER = 0  # The ways in which a field is stored.
BYTES = 2
_FIXED_SIZES = {1: 8, 5: 4}

# A number has seven bits to a byte, the lowest first. The eighth says that another byte follows.
MORE = 0x80
LOW_BITS = 0x7F
LONGEST_NUMBER = 10
_ALL_64_BITS = 2**64 - 1
_MOST_FIELDS = 1_000_000  # A block usually has 8,000 things. Far more would hold up a cancel.

CUT_SHORT = "a value is cut short"
_TOO_LONG = "a number is too long"


class Message:
    """The fields of a message, by their numbers. Of one that is repeated, the last counts."""

    def __init__(self, data: bytes) -> None:
        self._fields = dict(fields(data))

    def __contains__(self, field: int) -> bool:
        return field in self._fields

    def number(self, field: int, default: int = 0) -> int:
        """Give a field that holds a number with no sign."""
        value = self._fields.get(field, default)
        if not isinstance(value, int):
            raise DamageError("a number is expected")
        return value

    def data(self, field: int) -> bytes:
        """Give a field that holds text, a message or a list of numbers."""
        return _as_bytes(self._fields.get(field, b""))


def fields(data: bytes) -> Iterator[tuple[int, int | bytes]]:
    """Give the number and the value of each field of a message."""
    at = 0
    value: int | bytes
    for _ in range(_MOST_FIELDS):
        if at == len(data):
            return
        key, at = _read_number(data, at)
        storage = key & 7
        if storage == NUMBER:
            value, at = _read_number(data, at)
        else:
            if storage == BYTES:
                size, at = _read_number(data, at)
            elif storage in _FIXED_SIZES:
                size = _FIXED_SIZES[storage]
            else:
                raise DamageError("a field is of no known kind")
            if at + size > len(data):
                raise DamageError(CUT_SHORT)
            value = data[at : at + size]
            at += size
        yield key >> 3, value
    raise DamageError("a block holds too many things")


def repeated(data: bytes, field: int) -> Iterator[bytes]:
    """Give each text or message that a field holds."""
    for number, value in fields(data):
        if number == field:
            yield _as_bytes(value)


def first_number(data: bytes, field: int) -> int:
    """Give a field's number, and read no further."""
    for number, value in fields(data):
        if number == field and isinstance(value, int):
            return value
    raise DamageError("a number is missing")


def _as_bytes(value: int | bytes) -> bytes:
    if isinstance(value, int):
        raise DamageError("a number stands in place of a list")
    return value


def _read_number(data: bytes, at: int) -> tuple[int, int]:
    """Give the number that starts at a byte, and the byte after it."""
    if at < len(data) and data[at] < MORE:  # The quick way, for most numbers.
        return data[at], at + 1
    number = 0
    for place, byte in enumerate(data[at : at + LONGEST_NUMBER]):
        number |= (byte & LOW_BITS) << (7 * place)
        if byte < MORE:
            return number & _ALL_64_BITS, at + place + 1
    raise DamageError(_TOO_LONG if at + LONGEST_NUMBER <= len(data) else CUT_SHORT)


def signed(number: int) -> int:
    """Read a number whose highest bit is its sign."""
    return number - 2**64 if number >= 2**63 else number


def zigzag(number: int) -> int:
    """Read a number whose lowest bit is its sign."""
    return (number >> 1) ^ -(number & 1)


def short_list(data: bytes) -> list[int]:
    """Read a list of a few numbers, for which numpy would be slower."""
    if len(data) > _MOST_FIELDS:
        raise DamageError("a list is too long")
    numbers = []
    at = 0
    while at < len(data):
        number, at = _read_number(data, at)
        numbers.append(number)
    return numbers


def long_list(data: bytes) -> AnyArray:
    """Read a list of numbers with no sign."""
    if data and data[-1] >= MORE:
        raise DamageError(CUT_SHORT)
    raw = np.frombuffer(data, dtype=np.uint8)
    # Each number is read from its last byte, which has the highest bits, back to its first.
    at = np.flatnonzero(raw < MORE)
    numbers: AnyArray = raw[at].astype(np.uint64)
    at -= 1  # Before the first number this wraps to the list's last byte, which ends one too.
    unfinished = np.flatnonzero(raw[at] >= MORE)
    at = at[unfinished]
    for _ in range(LONGEST_NUMBER):
        if not len(unfinished):
            return numbers
        numbers[unfinished] = (numbers[unfinished] << np.uint64(7)) | (raw[at] & LOW_BITS)
        at -= 1
        goes_on = raw[at] >= MORE
        unfinished = unfinished[goes_on]
        at = at[goes_on]
    raise DamageError(_TOO_LONG)


def running_sums(data: bytes) -> IntArray:
    """Read a list that holds each number's difference from the one before, in zigzag form."""
    numbers = long_list(data)
    is_negative = (numbers & np.uint64(1)).astype(bool)
    numbers >>= np.uint64(1)
    steps = numbers.view(np.int64)
    np.invert(steps, out=steps, where=is_negative)
    sums: IntArray = np.cumsum(steps, out=steps)
    return sums
