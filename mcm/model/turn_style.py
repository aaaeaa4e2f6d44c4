"""How the junction model's own layers are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..declarations.fields import FLOW, SATURATED_VC, VC
from ..declarations.layers import Layer, Look
from ..drawing import qml
from ..drawing.palette import BLUES, HEAT, classes

if TYPE_CHECKING:
    from ..base.tables import Table


def approach_saturations(layer: Layer, table: Table) -> Look:
    """Draw each approach by its share of capacity."""
    steps = [
        (lower, upper, f"{words} of capacity", qml.line(colour, mm))
        for lower, upper, words, colour, mm in (
            (0, 0.5, "Under 50%", "#c9c9c9", 0.12),
            (0.5, 0.75, "50 – 75%", HEAT[0], 0.4),
            (0.75, SATURATED_VC, "75 – 90%", HEAT[1], 0.7),
            (SATURATED_VC, 1, "90 – 100%", HEAT[2], 1.0),
            (1, 1e12, "Over 100%", HEAT[4], 1.3),
        )
    ]
    return Look(qml.graduated(VC, "line", steps, small_on_top=False))


def turn_flows(layer: Layer, table: Table) -> Look:
    """Draw each turn as wide as its flow."""
    lines = [qml.line(colour, mm) for colour, mm in zip(BLUES, (0.15, 0.3, 0.6, 1.0, 1.5))]
    return Look(qml.graduated(FLOW, "line", classes(FLOW, table, lines), small_on_top=True))
