"""Rules that hold at some hours. A run has no clock, so those count that hold in both peaks."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

PEAKS = ("8:00", "17:00")
_PEAK_MINUTES = (8 * 60, 17 * 60)
_DAYTIME_MINUTES = range(7 * 60, 19 * 60, 15)
_DAY_MINUTES = 24 * 60
_DAYS = ("mo", "tu", "we", "th", "fr", "sa", "su")
_WORKING_DAYS = range(5)
_MOST_WORKING_DAYS = 3

# As in: no @ (Mo-Fr 07:00-19:00; PH off); destination @ 19:00-07:00
_CLAUSE = re.compile(r"(?:^|(?<=;))([^@;]*)@\s*(\([^()]*\)[^;@]*|[^;]*)")
_DAY = "|".join(_DAYS)
_TOKEN = re.compile(
    rf"(?P<first_day>{_DAY})\b(?:\s*-\s*(?P<last_day>{_DAY})\b)?"
    r"|(?P<start>\d\d?([:.]\d\d)?)\s*[-–]\s*(?P<stop>\d\d?([:.]\d\d)?)"
    r"|(?P<holiday>[ps]h)\b|(?P<off>off|closed)\b|24/7|(?P<end>;)|(?P<other>[^\s,()])",
    re.ASCII,
)
_ABOUT_VEHICLES = re.compile("[<>=]")  # As in weight>7.5.


@dataclass
class _Rule:
    """Some hours of some days. With no days named it is for all, and likewise with no hours."""

    days: set[int] = field(default_factory=set)
    spans: list[tuple[int, int]] = field(default_factory=list)  # In minutes from midnight.
    names_holidays: bool = False
    is_off: bool = False

    def covers(self, day: int, minute: int) -> bool:
        on_every_day = not self.days and not self.names_holidays
        in_hours = not self.spans or any(_is_within(minute, *span) for span in self.spans)
        return (on_every_day or day in self.days) and in_hours


def _is_within(minute: int, start: int, stop: int) -> bool:
    if start < stop:
        return start <= minute < stop
    return minute >= start or minute < stop  # Over midnight.


def clauses(text: str) -> list[tuple[str, str]]:
    """Split the value of a conditional tag into its values, each with its condition."""
    found: list[tuple[str, str]] = []
    for value, condition in _CLAUSE.findall(text):
        value, condition = value.strip(), condition.strip()
        # Each peak may have a clause of its own.
        if found and found[-1][0] == value and _can_join(found[-1][1], condition):
            condition = f"{found.pop()[1]}; {condition}"
        found.append((value, condition))
    return found


def _can_join(*conditions: str) -> bool:
    """Tell whether they are all plain hours, of which none takes any back."""
    all_rules = map(_read_hours, conditions)
    return all(rules and not any(rule.is_off for rule in rules) for rules in all_rules)


def value_in_peaks(text: str) -> str:
    """Give the value that a conditional tag has in both peaks, or the empty text."""
    holding = [value for value, condition in clauses(text) if holds_in_peaks(condition)]
    return holding[-1] if holding else ""


def holds_in_peaks(condition: str) -> bool:
    """Tell whether a condition is met in both peaks of most working days, all the year."""
    rules = _read_hours(condition)
    return rules is not None and all(_holds_at(rules, minute) for minute in _PEAK_MINUTES)


def holds_in_a_peak(condition: str) -> bool:
    """Tell the same of either peak."""
    rules = _read_hours(condition)
    return rules is not None and any(_holds_at(rules, minute) for minute in _PEAK_MINUTES)


def may_hold_by_day(condition: str) -> bool:
    """Tell whether a condition can hold for a car in the daytime of most working days."""
    if _ABOUT_VEHICLES.search(condition):
        return False
    rules = _read_hours(condition)
    return rules is None or any(_holds_at(rules, minute) for minute in _DAYTIME_MINUTES)


def _holds_at(rules: list[_Rule], minute: int) -> bool:
    day_count = 0
    for day in _WORKING_DAYS:
        covering = [rule for rule in rules if rule.covers(day, minute)]
        if covering and not covering[-1].is_off:
            day_count += 1
    return day_count >= _MOST_WORKING_DAYS


def _read_hours(condition: str) -> list[_Rule] | None:
    """Read days and hours. Give None if there is anything else, such as dates or the weather."""
    rules: list[_Rule] = []
    has_ended = True
    for token in _TOKEN.finditer(condition.lower()):
        if token["other"]:
            return None
        if token["end"]:
            has_ended = True
            continue
        names_days = token["first_day"] or token["holiday"]
        if has_ended or (names_days and (rules[-1].spans or rules[-1].is_off)):
            rules.append(_Rule())
        has_ended = False
        _add_token(token, rules[-1])
    return rules or None


def _add_token(token: re.Match[str], rule: _Rule) -> None:
    if token["first_day"]:
        first = _DAYS.index(token["first_day"])
        last = _DAYS.index(token["last_day"] or token["first_day"])
        day_count = (last - first) % len(_DAYS) + 1
        rule.days.update((first + step) % len(_DAYS) for step in range(day_count))
    elif token["start"]:
        rule.spans.append((_minutes(token["start"]), _minutes(token["stop"])))
    elif token["holiday"]:
        rule.names_holidays = True
    elif token["off"]:
        rule.is_off = True


def _minutes(clock: str) -> int:
    hours, _, minutes = clock.replace(".", ":").partition(":")
    return (60 * int(hours) + int(minutes or 0)) % _DAY_MINUTES
