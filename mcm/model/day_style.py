"""How the means of a day are drawn."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..declarations.fields import LOST_H
from ..declarations.layers import Layer, Look
from ..drawing import qml
from ..drawing.looks import FIRST_STREET
from .style import mean_hotspot_circles
from .turn_style import lost_time_circles

if TYPE_CHECKING:
    from ..base.tables import Table

_TOP_TEN = f"""if("rank" <= 10, "rank" || '. ' || {FIRST_STREET}
    || format_number("lost_h", if("lost_h" < 10, 1, 0)) || ' h', NULL)"""


def mean_circles(layer: Layer, table: Table) -> Look:
    """Draw each junction as large as its mean Δq; or, with turns, as its hours lost."""
    if LOST_H.key not in table:
        return mean_hotspot_circles(layer, table)
    each_as_a_site = {**table, "site_rank": table["rank"]}
    return replace(lost_time_circles(each_as_a_site), labels=qml.labels(_TOP_TEN))
