"""The one way in which a job's settings choose roads, or junctions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..base.messages import InputError
from ..declarations.options import Setting
from ..declarations.selection import AT, JUNCTION, LINK, SELECTED_ROADS, WHERE
from ..geometry.features import Features


def listed(text: str | None) -> list[str]:
    """Split a list of junctions."""
    return [item.strip() for item in (text or "").split(";") if item.strip()]


def road_selection(selected: Features | None, matching: Features | None, link: str | None) -> Any:
    """Give the roads as `choose_roads` takes them, or None."""
    ends = tuple(end.strip() for end in link.split(",")) if link else None
    return only_choice({SELECTED_ROADS: selected, WHERE: matching, LINK: ends})


def junction_selection(names: str | None, points: Features | None) -> Any:
    """Give the junctions as `choose_junctions` takes them, or None."""
    return only_choice({JUNCTION: listed(names) or None, AT: points})


def only_choice(values: Mapping[Setting, Any]) -> Any:
    """Give the one value that is set, or None. Refuse several, and a layer with no features."""
    used = [setting for setting, value in values.items() if value is not None]
    if not used:
        return None
    if len(used) > 1:
        raise InputError("These are set together: {settings}.", cure="Keep one.", settings=used)
    value = values[used[0]]
    if isinstance(value, Features) and not len(value.wkb):
        raise InputError(
            "{setting} chooses nothing: no feature of “{layer}” is selected or fits.",
            cure="Select some features, or correct the expression.",
            setting=used[0],
            layer=value.name,
        )
    return value
