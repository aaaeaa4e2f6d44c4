"""Junction ids, and numbers for each junction, as a program gives them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Callable

import numpy as np

from ..base.arrays import AnyArray, FloatArray, IntArray
from ..base.messages import InputError

_OVERFLOWING = 1e300  # In a sum.


def id_text(name: Any) -> str:
    """Spell a junction's id, so that 7, 7.0 and "7" are the same junction."""
    if isinstance(name, (float, np.floating)) and float(name).is_integer():
        return str(int(name))
    return str(name)


def junction_positions(ids: Iterable[str], wanted: Iterable[Any]) -> IntArray:
    """Give the position among `ids` of each wanted id."""
    position = {name: index for index, name in enumerate(ids)}
    try:
        return np.array([position[id_text(name)] for name in wanted], dtype=np.intp)
    except KeyError as error:
        raise InputError(
            "The junction {junction} is not in the network.",
            cure="Check its id against the network's, or add it to the junctions.",
            junction=error.args[0],
        ) from None


def checked_numbers(
    values: Any, what: str, place_of: Callable[[int], str], *, positive: bool = False
) -> FloatArray:
    """Give finite numbers of 0 or more. `place_of(row)` names the place of a bad one."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            "A {what} is not a number ({reason}).",
            cure="Give only numbers.",
            what=what,
            reason=str(error),
        ) from None
    if array.ndim > 1:
        raise InputError("A {what} is a list.", cure="Give one number for each.", what=what)
    if positive:  # Such as a capacity, which may be vast to stand for no limit.
        in_range = (array > 0) & np.isfinite(array)
    else:
        in_range = (array >= 0) & (array < _OVERFLOWING)
    bad_rows = np.flatnonzero(~in_range)
    if len(bad_rows):
        row = int(bad_rows[0])
        cure = "Give a number above 0." if positive else "Give a number of 0 or more."
        if array.flat[row] >= _OVERFLOWING:
            cure = "Give a smaller number."
        raise InputError(
            "{owner} has a {what} of {value:g}.",
            cure=cure,
            owner=place_of(row),
            what=what,
            value=array.flat[row],
        )
    return array


def per_junction(
    ids: AnyArray, values: Any, what: str, *, missing: Any, positive: bool = False
) -> FloatArray:
    """Give a value for each junction, from one number, an array, or a mapping by id.

    A junction that a mapping lacks gets `missing`, which is one number or an array.
    """
    size = len(ids)
    if hasattr(values, "keys"):
        given = dict(values)
        values = np.array(np.broadcast_to(missing, size), dtype=object)
        for position, value in zip(junction_positions(ids, given), given.values()):
            values[position] = value
    elif np.array(values, dtype=object).ndim == 0:
        values = [values] * size
    elif np.array(values, dtype=object).shape != (size,):
        raise InputError(
            "There are {count} values of {what} for {size} junctions.",
            cure="Give one for each of the network's ids, in their order, or a mapping by id.",
            count=np.array(values, dtype=object).size,
            what=what,
            size=size,
        )
    return checked_numbers(values, what, lambda row: f"Junction {ids[row]}", positive=positive)


def spell_position(longitude: float, latitude: float) -> str:
    """Spell one position, as in an id."""
    north_south = "S" if latitude < 0 else "N"
    east_west = "W" if longitude < 0 else "E"
    return f"{north_south}{abs(latitude):.7f}{east_west}{abs(longitude):.7f}"
