"""How the layers of a comparison are drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...declarations.layers import Field, Layer, Look
from ...drawing import qml
from ...drawing.labels import point_labels
from ...drawing.looks import FIRST_STREET, GREY, within
from ...drawing.palette import BETTER, HEAT, SIZES, WORSE, bands, change_lines
from ...drawing.qml import Rule

if TYPE_CHECKING:
    from ...base.tables import Table


def _largest_changes(key: str) -> str:
    """Spell the labels, from the field with the change."""
    return f"""if("rank" <= 8 AND "change" <> 'same', {FIRST_STREET} || if("{key}" > 0, '+', '')
        || format_number("{key}", if(abs("{key}") < 10, 1, 0)), NULL)"""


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
    sizes = SIZES[::2]
    symbols_by_change = {
        "new": [qml.marker(HEAT[3], 1.2 * mm, 0.3, "diamond") for mm in sizes],
        "worse": [qml.marker(WORSE, mm, 0.3) for mm in sizes],
        "better": [qml.marker(BETTER, mm, 0.3) for mm in sizes],
        "gone": [qml.ring(BETTER, mm) for mm in sizes],
    }
    rules = [
        ("change = 'same'", "Same", qml.marker(GREY, 2, 0.2)),
        ("change = 'starved'", "Eased only by stranding", qml.ring(GREY, 3)),
    ]
    for change, symbols in symbols_by_change.items():
        by_size = bands(shift, table, symbols)
        rules += within(by_size, f"change = '{change}'", f"{change.capitalize()}, ")
    labelling = point_labels(_largest_changes("lost_more" if in_hours else "dq_change"))
    return Look(_by_scenario("marker", rules, table, shift), labelling)


def flow_changes(layer: Layer, table: Table) -> Look:
    """Draw gains and losses of flow, with closed and added links on top."""
    closed = ("status = 'closed'", "Closed", qml.line("#000000", 1.6, aside=False))
    added = ("status = 'added'", "Added", qml.line("#009e73", 0.6, aside=False))
    rules = [*change_lines(layer.field("change"), table), closed, added]
    return Look(_by_scenario("line", rules, table))
