"""How the observed places are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...declarations.layers import Layer, Look
from ...drawing import qml
from ...drawing.palette import BETTER, WORSE

if TYPE_CHECKING:
    from ...base.tables import Table

BOTH_BAD = "both bad"
MISSED = "missed"
FALSE_ALARM = "false alarm"
BOTH_FINE = "both fine"
UNMATCHED = "unmatched"

_BY_DISAGREEMENT = '1.8 + abs("obs_pct" - "model_pct") / 50'  # In millimetres.


def verdict_markers(layer: Layer, table: Table) -> Look:
    """Colour only the disagreements, each the larger the further apart the percentiles are."""
    false_alarm = qml.marker(BETTER, 2.8, 0.2, "triangle", sized_by=f"0.5 + {_BY_DISAGREEMENT}")
    missed = qml.marker(WORSE, 2.8, 0.2, sized_by=_BY_DISAGREEMENT)
    rules = [
        (f"verdict = '{verdict}'", label, symbol)
        for verdict, label, symbol in (
            (UNMATCHED, "No junction near", qml.marker("#777777", 1.6, 0, "cross_fill")),
            (BOTH_FINE, "Both fine", qml.marker("#b0b0b0", 1.1, 0)),
            (FALSE_ALARM, "False alarm: bad only in the model", false_alarm),
            (MISSED, "Missed: bad only as observed", missed),
            (BOTH_BAD, "Both bad", qml.marker("#222222", 2.2, 0.2, "square")),
        )
    ]
    if "over_cap" in table:
        rules.insert(0, ("over_cap = 1", "Count above capacity", qml.ring("#8f2469", 4.4)))
    return Look(qml.ruled("marker", rules))
