"""The vehicle classes or lanes into which a count is split."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ...base.arrays import BoolArray, FloatArray, IntArray
from ...files.text_table import TextTable
from .groups import group_by, group_sizes, group_sums, splits

_MOST_LABELS = 40
_TOTAL = re.compile(r"(all|total|sum|grand total|combined|both)\b|.*\btotal$")
_NO_MOTOR = re.compile(r"bicycl|pedal|pedest|^peds?$|walk|foot|non.?motor|^(push ?)?(bike|cycl)")
_VEHICLE_OR_LANE = re.compile(r"\b(cars?|trucks?|bus(es)?|[hl]gvs?|heavy|lane|class|vehicles?)\b")
_SAYS_PARTS = re.compile(r"class|lane|veh|mode")
# Numbers under any longer heading, such as heavy_vehicles or class_2, are amounts.
_SAYS_NUMBERED_PARTS = re.compile(
    r"(\w+[ _])?(lane|class|veh(icle)?[ _]?(class|type))[ _]?(id|no|nr|num|number|code)?"
)
_SLACK = 0.01  # Between a total and the sum of its parts, besides their rounding.
_ENOUGH_TOTALS = 0.8  # Of the counts that have a label, for it to be that of their totals.


class Parts(NamedTuple):
    """A column that splits counts, and what each of its labels is."""

    column: str
    labels: list[str]
    label: IntArray  # Of each row.
    is_total: BoolArray
    has_motor: BoolArray
    adds_up: bool  # If not, the rows of a count with no total are averaged.


def find_parts(
    table: TextTable, named: list[str], free: list[str], group: IntArray, vehicles: FloatArray
) -> list[Parts]:
    """Find the columns that split rows which agree in site, direction and time (`group`)."""
    found = []
    # Words come first, as they tell more than the codes beside them.
    for column in (*named, *sorted(free, key=table.holds_numbers)):
        labels, label = table.distinct_cells(column)
        if (len(labels) > _MOST_LABELS and column not in named) or not splits(group, label):
            continue
        texts = [text.lower() for text in labels]
        is_numbered = table.holds_numbers(column)
        if is_numbered:
            adds_up = column in named or bool(_SAYS_NUMBERED_PARTS.fullmatch(column))
        else:
            names_parts = any(map(_VEHICLE_OR_LANE.search, texts))
            adds_up = column in named or names_parts or bool(_SAYS_PARTS.search(column))
        has_motor = np.array([not _NO_MOTOR.search(text) for text in texts])
        is_total = np.array([bool(_TOTAL.match(text)) for text in texts]) & has_motor
        if not is_total.any():
            is_total = _sums_of_others(group, label, has_motor, vehicles)
            if "lane" in column:  # One lane may well carry as much as two others.
                is_total &= np.array([not re.search(r"(?<!\d)[1-8]$", text) for text in texts])
        if adds_up or is_total.any():
            found.append(Parts(column, labels, label, is_total, has_motor, adds_up))
            group = group_by(group, label)
    return found


def _sums_of_others(
    group: IntArray, label: IntArray, has_motor: BoolArray, vehicles: FloatArray
) -> BoolArray:
    """Mark the labels whose rows are the sum of the other rows of their counts."""
    vehicles = np.nan_to_num(vehicles)
    # Rows that another column splits, or that are repeated, are added up first.
    own = group_sums(group_by(group, label), vehicles)
    slack = _SLACK * own + 0.1 * group_sizes(group)
    is_sum = np.zeros(len(label), dtype=bool)
    for counted in (vehicles, vehicles * has_motor[label]):
        is_sum |= np.abs(group_sums(group, counted) - 2 * own) <= slack
    label_count = group_sums(group, 1 / group_sizes(group_by(group, label))).round()
    is_telling = (label_count > 2) & (own > 0)
    telling_count = np.bincount(label[is_telling], minlength=len(has_motor))
    sum_count = np.bincount(label[is_telling & is_sum], minlength=len(has_motor))
    # A label must be common, or a chance sum in a column of amounts would do.
    is_common = 2 * telling_count >= max(len(np.unique(group[is_telling])), 1)
    is_total: BoolArray = is_common & (sum_count >= _ENOUGH_TOTALS * telling_count)
    return is_total
