"""How the layers of a study of spill-back are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...declarations.layers import Layer, Look
from ...drawing import qml
from ...drawing.palette import BETTER, HEAT

if TYPE_CHECKING:
    from ...base.tables import Table


# Each has a condition, a label, a colour and a line's width.
_CLASSES = (
    ("spills = 0", "Has room", BETTER, 0.6),
    ("spills = 1 AND spill_min >= 15", "Full after 15 min or more", HEAT[0], 0.8),
    ("spills = 1 AND spill_min >= 5 AND spill_min < 15", "Full in 5 – 15 min", HEAT[2], 1),
    ("spills = 1 AND spill_min < 5", "Full in under 5 min", HEAT[4], 1.2),
)


def spill_markers(layer: Layer, table: Table) -> Look:
    """Draw a hotspot the larger, the sooner its queue spills back."""
    rules = [
        (condition, label, qml.marker(colour, 4 * mm, 0.3))
        for condition, label, colour, mm in _CLASSES
    ]
    return Look(qml.ruled("marker", rules))


def spill_lines(layer: Layer, table: Table) -> Look:
    """Draw an approach the wider, the sooner it is full."""
    rules = [(condition, label, qml.line(colour, mm)) for condition, label, colour, mm in _CLASSES]
    return Look(qml.ruled("line", rules))
