"""How the layers of a comparison are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...declarations.layers import Field, Layer, Look
from ...drawing import qml
from ...drawing.labels import point_labels
from ...drawing.looks import FIRST_STREET, GREY
from ...drawing.palette import BETTER, HEAT, WORSE, change_lines
from ...drawing.qml import Rule

if TYPE_CHECKING:
    from ...base.tables import Table


_KEY_MM = 3.4  # The size of a marker in the legend.


def _largest_changes(key: str, unit: str) -> str:
    """Spell the labels, from the field with the change."""
    return f"""if("rank" <= 8 AND "change" <> 'same', {FIRST_STREET} || if("{key}" > 0, '+', '')
        || format_number("{key}", if(abs("{key}") < 10, 1, 0)) || ' {unit}', NULL)"""


def _by_scenario(
    kind: str, rules: list[Rule], table: Table, largest_first: Field | None = None
) -> str:
    """Spell a renderer. Of several scenarios, each has the rules, and only the first is ticked."""
    groups: list[qml.Group] = []
    for name in dict.fromkeys(table.get("scenario", ())):
        literal = name.replace("\\", "\\\\").replace("'", "''")
        groups.append(qml.Group(f"\"scenario\" = '{literal}'", name, rules, is_on=not groups))
    return qml.ruled(kind, [] if groups else rules, largest_first, groups=groups)


def hotspot_changes(layer: Layer, table: Table) -> Look:
    """Give each kind of change its marker, as large as the change."""
    in_hours = "lost_shift" in table
    shift = layer.field("lost_shift" if in_hours else "dq_shift")
    largest = float(table[shift.key].max(initial=0)) or 1.0
    size = f'2.6 + 5 * sqrt(min("{shift.key}" / {largest!r}, 1))'
    rules = [
        (f"change = '{change}'", label, symbol)
        for change, label, symbol in (
            ("new", "New", qml.marker(HEAT[3], _KEY_MM, 0.4, "diamond", sized_by=f"0.6 + {size}")),
            ("worse", "Worse", qml.marker(WORSE, _KEY_MM, 0.4, sized_by=size)),
            ("better", "Better", qml.marker(BETTER, _KEY_MM, 0.4, sized_by=size)),
            ("gone", "Gone", qml.ring(BETTER, _KEY_MM, sized_by=size)),
            ("starved", "Eased only by stranding", qml.ring(GREY, 3)),
            ("same", "Same", qml.marker(GREY, 2, 0.2)),
        )
    ]
    key, unit = ("lost_more", "h lost") if in_hours else ("dq_change", "veh/h")
    labelling = point_labels(_largest_changes(key, unit))
    return Look(_by_scenario("marker", rules, table, shift), labelling)


def flow_changes(layer: Layer, table: Table) -> Look:
    """Draw gains and losses of flow, with closed and added links on top."""
    closed = ("status = 'closed'", "Closed", qml.line("#000000", 1.6, aside=False))
    added = ("status = 'added'", "Added", qml.line("#009e73", 0.6, aside=False))
    rules = [*change_lines(layer.field("change"), table), closed, added]
    return Look(_by_scenario("line", rules, table))
