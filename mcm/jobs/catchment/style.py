"""How the layers of a catchment are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...declarations.layers import Layer, Look
from ...drawing import qml
from ...drawing.labels import line_labels
from ...drawing.palette import BLUES, bands

if TYPE_CHECKING:
    from ...base.tables import Table


def selected_flows(layer: Layer, table: Table) -> Look:
    """Draw each link as wide as the selected traffic on it."""
    lines = [qml.line(colour, mm) for colour, mm in zip(BLUES, (0.15, 0.4, 0.7, 1.1, 1.6))]
    return Look(qml.ruled("line", bands(layer.field("flow"), table, lines)))


def approach_arrows(layer: Layer, table: Table) -> Look:
    """Draw each approach with its share, in a colour that no queue has."""
    arrow = qml.line("#1e1e1e", 1.2, aside=False) + qml.arrows("#1e1e1e")
    share = """if("share_pct" >= 1, format_number("share_pct", 0) || '%', NULL)"""
    return Look(qml.ruled("line", [("TRUE", "Approach", arrow)]), line_labels(share))


def origin_dots(layer: Layer, table: Table) -> Look:
    """Draw where the trips start."""
    return _trip_ends(layer, table, "#009e73b0", "circle")


def destination_dots(layer: Layer, table: Table) -> Look:
    """Draw where the trips end."""
    return _trip_ends(layer, table, "#cc79a7b0", "square")


def _trip_ends(layer: Layer, table: Table, colour: str, shape: str) -> Look:
    dots = [qml.marker(colour, mm, 0, shape) for mm in (0.5, 1.1, 1.8)]
    return Look(qml.ruled("marker", bands(layer.field("trips"), table, dots)))
