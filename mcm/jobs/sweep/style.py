"""How the layers of a sweep are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...declarations.layers import Layer, Look
from ...drawing import qml
from ...drawing.looks import GREY
from ...drawing.palette import COPING, HEAT

if TYPE_CHECKING:
    from ...base.tables import Table


def onset_markers(layer: Layer, table: Table) -> Look:
    """Draw a junction the larger, the sooner it saturates, and on top of the later ones."""
    rules = [
        (f"onset_pct >= {low} AND onset_pct < {high}", label, qml.marker(colour, mm, 0.2))
        for low, high, label, colour, mm in (
            (-1e9, 0, "Saturated already", HEAT[2], 2.4),
            (0, 10, "At under 10% more trips", COPING[3], 4.0),
            (10, 25, "At 10 – 25% more", COPING[2], 3.2),
            (25, 50, "At 25 – 50% more", COPING[1], 2.4),
            (50, 1e9, "At over 50% more", GREY, 1.6),
        )
    ]
    return Look(qml.ruled("marker", rules, layer.field("onset_pct")))
