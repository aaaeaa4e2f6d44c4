"""How the layers of a simulation are drawn."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ...declarations.layers import Layer, Look
from ...drawing.labels import point_labels
from ...model.style import hotspot_circles

if TYPE_CHECKING:
    from ...base.tables import Table

_SIMULATED_AND_MODELLED = (
    """if("rank" <= 10, format_number("dq", 0) || ' ± ' || format_number("dq_ci", 0)\n"""
    """    || ' (model ' || format_number("model_dq", 0) || ')', NULL)"""
)


def simulated_circles(layer: Layer, table: Table) -> Look:
    """Draw hotspots, and label the worst with their simulated and modelled Δq."""
    return replace(hotspot_circles(layer, table), labels=point_labels(_SIMULATED_AND_MODELLED))
