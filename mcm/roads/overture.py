"""Overture's nested rules, as tags on the stretches of a feature for which they hold."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Callable

from ..files.cells import as_text
from .conditions import holds_in_peaks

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
    """Tell whether a rule is for any car, just after a share of the length."""
    start, stop = _extent(rule)
    conditions = _conditions(rule)
    modes = conditions.get("mode")
    for_cars = not modes or not CAR_MODES.isdisjoint(modes)
    return start <= share < stop and for_cars and not conditions.get("vehicle")


def _holds_in_peaks(rule: Rule) -> bool:
    hours = _conditions(rule).get("during")
    return not hours or holds_in_peaks(hours)


def _tags(row: Row, all_rules: Rules) -> dict[str, str]:
    rules = {field: list(filter(_holds_in_peaks, all_rules[field])) for field in all_rules}
    flags: set[str] = set()
    for rule in rules["road_flags"]:
        flags.update(rule.get("values") or ())
    subclass = as_text(row.get("subclass"))
    access = _access_by_heading(rules["access_restrictions"])
    return {
        "highway": _highway(row, subclass, flags),
        "service": subclass,
        "name": _name(row),
        "bridge": "yes" if "is_bridge" in flags else "",
        "tunnel": "yes" if "is_tunnel" in flags else "",
        "layer": ";".join(as_text(rule["value"]) for rule in rules["level_rules"]),
        **_access_tags(access),
        "access:conditional": _part_time_closures(all_rules["access_restrictions"]),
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


def _access_by_heading(access_rules: list[Rule]) -> dict[str, str]:
    """Give each heading its value of `access`. A later rule overrides an earlier one."""
    access = {"forward": "yes", "backward": "yes"}
    wrong_ways: set[str] = set()  # Leave to drive is not leave to drive against these.
    for rule in access_rules:
        value = _access_value(rule)
        heading = _conditions(rule).get("heading")
        if not value:
            continue
        if not heading:
            access.update(dict.fromkeys(access.keys() - wrong_ways, value))
            continue
        access[heading] = value
        if value == "no":
            wrong_ways.add(heading)
    return access


def _access_value(rule: Rule) -> str:
    """Say what a rule means for ordinary cars. It is empty if the rule is about others."""
    conditions = _conditions(rule)
    allows = rule["access_type"] != "denied"
    for_some_drivers = conditions.get("recognized") or conditions.get("using")
    if not for_some_drivers:
        return "yes" if allows else "no"
    if not allows:
        return ""
    # "Allowed for private use" is how Overture says that others are kept out.
    purposes = conditions.get("using") or ()
    return "destination" if "at_destination" in purposes or "as_customer" in purposes else "no"


def _access_tags(access: dict[str, str]) -> dict[str, str]:
    open_headings = [heading for heading, value in access.items() if value != "no"]
    if not open_headings:
        return {"access": "no"}
    tags = {f"access:{heading}": access[heading] for heading in open_headings}
    if len(open_headings) > 1:
        return {**tags, "oneway": "no"}
    return {**tags, "oneway": "yes" if "forward" in open_headings else "-1"}


def _part_time_closures(access_rules: list[Rule]) -> str:
    """Spell the closures that were passed over as OpenStreetMap would, so they are reported."""
    part_time = [rule for rule in access_rules if not _holds_in_peaks(rule)]
    closures = [rule for rule in part_time if _access_value(rule) == "no"]
    return "; ".join(f"no @ ({_conditions(rule)['during']})" for rule in closures)


def _speed_tags(speed_rules: list[Rule]) -> dict[str, str]:
    tags = {}
    for rule in speed_rules:
        heading = _conditions(rule).get("heading")
        limit = rule.get("max_speed")
        if limit:
            key = f"maxspeed:{heading}" if heading else "maxspeed"
            tags[key] = f"{limit['value']} {limit['unit']}"
    return tags
