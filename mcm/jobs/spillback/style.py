"""How the layers of a study of spill-back are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...declarations.fields import DQ
from ...declarations.layers import Layer, Look
from ...drawing import qml
from ...drawing.labels import no_labels, point_labels
from ...drawing.looks import FIRST_STREET
from ...drawing.palette import COPING, GROWTH

if TYPE_CHECKING:
    from ...base.tables import Table


# Each has a condition, a label, a colour and a line's width.
_CLASSES = (
    ("spills = 0", "Has room", GROWTH[0], 0.9),
    ("spills = 1 AND spill_min >= 15", "Full after 15 min or more", GROWTH[1], 1.1),
    ("spills = 1 AND spill_min >= 5 AND spill_min < 15", "Full in 5 – 15 min", GROWTH[2], 1.3),
    ("spills = 1 AND spill_min < 5", "Full in under 5 min", GROWTH[3], 1.5),
)
_FULL_AFTER = f"""if("spills" = 1 AND "rank" <= 10, {FIRST_STREET} || 'full after '
    || format_number("spill_min", if("spill_min" < 10, 1, 0)) || ' min', NULL)"""


def spill_markers(layer: Layer, table: Table) -> Look:
    """Draw a hotspot the larger, the sooner its queue spills back."""
    rules = [
        (f'"dq" > 0 AND {condition}', label, qml.marker(colour, 3 * mm, 0.3))
        for condition, label, colour, mm in _CLASSES
    ]
    if (table["dq"] <= 0).any():
        rules.insert(0, ('"dq" <= 0', "No queue grows", qml.marker(COPING[3], 2, 0.3)))
    return Look(qml.ruled("marker", rules, largest_last=DQ), point_labels(_FULL_AFTER))


def spill_lines(layer: Layer, table: Table) -> Look:
    """Draw a queue the wider, the sooner its approach is full."""
    rules = [(condition, label, qml.band(colour, mm)) for condition, label, colour, mm in _CLASSES]
    return Look(
        qml.ruled("line", rules, largest_first=layer.field("spill_min")), no_labels(on_lines=True)
    )
