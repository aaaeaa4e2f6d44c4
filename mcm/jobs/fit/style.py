"""How the layers of a fit are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...declarations.layers import Layer, Look
from ...drawing import qml

if TYPE_CHECKING:
    from ...base.tables import Table


def count_site_markers(layer: Layer, table: Table) -> Look:
    """Show where held-out flows are near the counts, too high or too low."""
    high = 'held_out > "count"'
    low = 'held_out < "count"'
    rules = [
        (condition, label, qml.marker(colour, mm, 0.2, shape))
        for condition, label, colour, mm, shape in (
            ("ways = 0 AND status <> 'combined'", "Left out", "#555555", 2.6, "cross_fill"),
            ("status = 'combined'", "Combined into another row", "#b0b0b0", 0.6, "circle"),
            ("geh < 5", "Held-out GEH under 5", "#b0b0b0", 1.8, "circle"),
            (f"geh >= 5 AND geh < 10 AND {high}", "5 – 10, too high", "#f4a582", 2.3, "circle"),
            (f"geh >= 5 AND geh < 10 AND {low}", "5 – 10, too low", "#92c5de", 2.2, "square"),
            (f"geh >= 10 AND {high}", "10 or more, too high", "#b2182b", 2.9, "circle"),
            (f"geh >= 10 AND {low}", "10 or more, too low", "#2166ac", 2.7, "square"),
        )
    ]
    return Look(qml.ruled("marker", rules))
