"""Overture's nested rules, as tags on the stretches of a feature for which they hold."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Callable

from ..files.cells import as_text

_RULES = ("access_restrictions", "speed_limits", "road_flags", "level_rules")
_CARS = frozenset(["vehicle", "motor_vehicle", "car"])
_LINKED = ("motorway", "trunk", "primary", "secondary", "tertiary")
Rules = dict[str, list[dict[str, Any]]]


def stretches(
    fields: Mapping[str, Sequence[Any]], tick: Callable[[], None]
) -> Iterator[tuple[int, float, dict[str, str]]]:
    """Give each stretch's feature, its start as a share of the length, and its tags."""
    for feature in range(len(fields["class"])):
        if feature % 2000 == 0:
            tick()
        row = {name: values[feature] for name, values in fields.items()}
        try:
            rules = {key: [dict(rule) for rule in _nested(row.get(key)) or ()] for key in _RULES}
            cuts = {float(at) for some in rules.values() for rule in some for at in _between(rule)}
            starts = sorted({0.0, *(at for at in cuts if 0 < at < 1)})
            found = [(at, _tags(row, _holding(rules, at))) for at in starts]
        except (ValueError, TypeError, KeyError, AttributeError):
            # Reported with the other values that cannot be read.
            found = [(0.0, {"highway": as_text(row["class"]), "oneway": "damaged rules"})]
        for start, tags in found:
            yield feature, start, tags


def _nested(value: Any) -> Any:
    """GDAL gives nested values as JSON text, and QGIS as lists and dictionaries."""
    return json.loads(value or "null") if isinstance(value, str) else value


def _between(rule: dict[str, Any]) -> tuple[float, float]:
    start, stop = rule.get("between") or (0.0, 1.0)
    return start, stop


def _holding(rules: Rules, at: float) -> Rules:
    """Keep the rules that hold for any car, at all hours, just after a point."""

    def holds(rule: dict[str, Any]) -> bool:
        when = rule.get("when") or {}
        start, stop = _between(rule)
        for_cars = not when.get("mode") or not _CARS.isdisjoint(when["mode"])
        return start <= at < stop and for_cars and not (when.get("during") or when.get("vehicle"))

    return {key: list(filter(holds, some)) for key, some in rules.items()}


def _tags(row: Mapping[str, Any], rules: Rules) -> dict[str, str]:
    flags = {flag for rule in rules["road_flags"] for flag in rule.get("values") or ()}
    highway, subclass = as_text(row["class"]), as_text(row.get("subclass"))
    if as_text(row.get("subtype")) not in ("", "road"):
        highway = "no"
    elif flags & {"is_under_construction", "is_abandoned"}:
        highway = "construction"
    elif highway in _LINKED and (subclass == "link" or "is_link" in flags):
        highway += "_link"
    tags = {
        "highway": highway,
        "service": subclass,
        "name": as_text(
            row.get("names.primary") or (_nested(row.get("names")) or {}).get("primary")
        ),
        "bridge": "yes" if "is_bridge" in flags else "",
        "tunnel": "yes" if "is_tunnel" in flags else "",
        "layer": ";".join(as_text(rule["value"]) for rule in rules["level_rules"]),
    }
    is_open = {"forward": True, "backward": True}
    for rule in rules["access_restrictions"]:  # A later rule overrides an earlier one.
        when = rule.get("when") or {}
        allowed = rule["access_type"] != "denied"
        if when.get("recognized") or when.get("using"):
            # "Allowed for private use" is how Overture says that others are kept out.
            if not allowed or "at_destination" in (when.get("using") or ()):
                continue
            allowed = "as_customer" in (when.get("using") or ())
            if allowed:
                continue
        elif allowed and not when.get("heading") and any(is_open.values()):
            continue  # Leave to drive is not leave to drive against a one-way street.
        is_open.update(
            dict.fromkeys([when["heading"]] if when.get("heading") else is_open, allowed)
        )
    tags["access"] = "" if any(is_open.values()) else "no"
    tags["oneway"] = "no" if all(is_open.values()) else "yes" if is_open["forward"] else "-1"
    for rule in rules["speed_limits"]:
        heading = (rule.get("when") or {}).get("heading")
        if limit := rule.get("max_speed"):
            tags[f"maxspeed:{heading}" if heading else "maxspeed"] = "{value} {unit}".format(
                **limit
            )
    return tags
