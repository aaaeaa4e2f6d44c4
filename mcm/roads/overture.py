"""Overture's nested rules, as tags on the stretches of a feature for which they hold."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Callable

from ..files.cells import as_text

RULE_FIELDS = ("access_restrictions", "speed_limits", "road_flags", "level_rules")
CAR_MODES = frozenset(["vehicle", "motor_vehicle", "car"])
_CLASSES_WITH_RAMPS = ("motorway", "trunk", "primary", "secondary", "tertiary")
_FEATURES_PER_TICK = 2000

Row = Mapping[str, Any]  # One feature's attributes.
Rule = dict[str, Any]
Rules = dict[str, list[Rule]]  # By their field.


def stretches(
    fields: Mapping[str, Sequence[Any]], check_cancelled: Callable[[], None]
) -> Iterator[tuple[int, float, dict[str, str]]]:
    """Give each stretch's feature, its start as a share of the length, and its tags."""
    for feature in range(len(fields["class"])):
        if feature % _FEATURES_PER_TICK == 0:
            check_cancelled()
        row = {name: values[feature] for name, values in fields.items()}
        for start, tags in _tags_by_start(row).items():
            yield feature, start, tags


def _tags_by_start(row: Row) -> dict[float, dict[str, str]]:
    try:
        rules = {field: _read_rules(row.get(field)) for field in RULE_FIELDS}
        return {start: _tags(row, _rules_at(start, rules)) for start in _stretch_starts(rules)}
    except (ValueError, TypeError, KeyError, AttributeError):
        # This is no direction, so it is reported with the other values that cannot be read.
        return {0.0: {"highway": as_text(row["class"]), "oneway": "damaged rules"}}


def nested(value: Any) -> Any:
    """Read a nested value. GDAL gives it as JSON text, and QGIS as lists and dictionaries."""
    if isinstance(value, str):
        return json.loads(value or "null")
    return value


def _read_rules(value: Any) -> list[Rule]:
    return [dict(rule) for rule in nested(value) or ()]


def _extent(rule: Rule) -> tuple[float, float]:
    """Give the shares of the feature's length between which a rule holds."""
    start, stop = rule.get("between") or (0.0, 1.0)
    return start, stop


def _conditions(rule: Rule) -> dict[str, Any]:
    return rule.get("when") or {}


def _stretch_starts(rules: Rules) -> list[float]:
    """Start a stretch wherever a rule starts or stops."""
    starts = {0.0}
    for rules_of_field in rules.values():
        for rule in rules_of_field:
            for share in map(float, _extent(rule)):
                if 0 < share < 1:
                    starts.add(share)
    return sorted(starts)


def _rules_at(share: float, rules: Rules) -> Rules:
    return {field: [rule for rule in rules[field] if _holds(rule, share)] for field in rules}


def _holds(rule: Rule, share: float) -> bool:
    """Tell whether a rule holds for any car, at all hours, just after a share of the length."""
    start, stop = _extent(rule)
    conditions = _conditions(rule)
    modes = conditions.get("mode")
    for_cars = not modes or not CAR_MODES.isdisjoint(modes)
    for_some_hours_or_vehicles = conditions.get("during") or conditions.get("vehicle")
    return start <= share < stop and for_cars and not for_some_hours_or_vehicles


def _tags(row: Row, rules: Rules) -> dict[str, str]:
    flags: set[str] = set()
    for rule in rules["road_flags"]:
        flags.update(rule.get("values") or ())
    subclass = as_text(row.get("subclass"))
    is_open = _open_headings(rules["access_restrictions"])
    return {
        "highway": _highway(row, subclass, flags),
        "service": subclass,
        "name": _name(row),
        "bridge": "yes" if "is_bridge" in flags else "",
        "tunnel": "yes" if "is_tunnel" in flags else "",
        "layer": ";".join(as_text(rule["value"]) for rule in rules["level_rules"]),
        "access": "" if any(is_open.values()) else "no",
        "oneway": _oneway(is_open),
        **_speed_tags(rules["speed_limits"]),
    }


def _highway(row: Row, subclass: str, flags: set[str]) -> str:
    if as_text(row.get("subtype")) not in ("", "road"):  # A railway or a waterway.
        return "no"
    if "is_under_construction" in flags or "is_abandoned" in flags:
        return "construction"
    road_class = as_text(row["class"])
    is_ramp = subclass == "link" or "is_link" in flags
    if is_ramp and road_class in _CLASSES_WITH_RAMPS:
        return road_class + "_link"
    return road_class


def _name(row: Row) -> str:
    name = row.get("names.primary")
    if not name:
        names = nested(row.get("names")) or {}
        name = names.get("primary")
    return as_text(name)


def _open_headings(access_rules: list[Rule]) -> dict[str, bool]:
    """Tell for each heading whether cars may drive so. A later rule overrides an earlier one."""
    is_open = {"forward": True, "backward": True}
    for rule in access_rules:
        conditions = _conditions(rule)
        heading = conditions.get("heading")
        allows = rule["access_type"] != "denied"
        for_some_drivers = conditions.get("recognized") or conditions.get("using")
        if for_some_drivers:
            # "Allowed for private use" is how Overture says that others are kept out.
            keeps_others_out = allows and not _admits_visitors(conditions)
            if not keeps_others_out:
                continue
            allows = False
        elif allows and not heading and any(is_open.values()):
            continue  # Leave to drive is not leave to drive against a one-way street.
        if heading:
            is_open[heading] = allows
        else:
            is_open = dict.fromkeys(is_open, allows)
    return is_open


def _admits_visitors(conditions: dict[str, Any]) -> bool:
    purposes = conditions.get("using") or ()
    return "at_destination" in purposes or "as_customer" in purposes


def _oneway(is_open: dict[str, bool]) -> str:
    if all(is_open.values()):
        return "no"
    return "yes" if is_open["forward"] else "-1"


def _speed_tags(speed_rules: list[Rule]) -> dict[str, str]:
    tags = {}
    for rule in speed_rules:
        heading = _conditions(rule).get("heading")
        limit = rule.get("max_speed")
        if limit:
            key = f"maxspeed:{heading}" if heading else "maxspeed"
            tags[key] = f"{limit['value']} {limit['unit']}"
    return tags
