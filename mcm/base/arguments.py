"""Checks on the kind of thing that a program gives to a public function."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from .messages import InputError


def wrong_kind(name: str, value: object, wanted: str) -> InputError:
    """Make the error for an argument that is not what `wanted` describes."""
    found = "None" if value is None else f"of the type {type(value).__name__}"
    return InputError(
        "`{name}` is {found}.", cure="Give {wanted}.", name=name, found=found, wanted=wanted
    )


def check_kind(name: str, value: object, kinds: Any, wanted: str) -> None:
    """Refuse an argument that is of none of some types."""
    if not isinstance(value, kinds):
        raise wrong_kind(name, value, wanted)


def check_path(name: str, value: object) -> None:
    """Refuse an argument that cannot name a file."""
    check_kind(name, value, (str, os.PathLike), "the path of a file")
    if value == "" or "\0" in str(value):
        raise InputError(
            "`{name}` is empty, or holds a NUL.", cure="Give the path of a file.", name=name
        )


def check_optional_paths(**values: object) -> None:
    """Do the same for each argument that is not empty."""
    for name, value in values.items():
        if not is_empty(value):
            check_path(name, value)


def is_empty(value: object) -> bool:
    """Tell whether an argument stands for nothing. 0 does not, as it may be an id."""
    if isinstance(value, (bool, str, list, tuple, dict)):
        return not value
    return value is None


def as_list(name: str, values: Iterable[Any]) -> list[Any]:
    """List the items of an argument, or refuse one that has none to list."""
    try:
        items = iter(values)
    except TypeError:
        raise wrong_kind(name, values, "a list") from None
    return list(items)
