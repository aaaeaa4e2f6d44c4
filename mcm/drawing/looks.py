"""What the styles of several jobs share, and a whole style from its parts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

from ..declarations.layers import Field, Layer, Look
from . import qml
from .qml import Rule

if TYPE_CHECKING:
    from ..base.tables import Table


STYLE_NAME = "Congestion Hotspots"
GREY = "#8a8f98"
# An expression for the start of a label: a junction's first street and a colon.
FIRST_STREET = """coalesce(nullif(array_first(string_to_array("name", ' / ')), '') || ': ', '')"""


def layer_style(layer: Layer, table: Table) -> str:
    """Give a layer's style as QML, with classes that fit its values."""
    look = layer.style(layer, table) if layer.style else Look()
    return whole_style(layer.fields_in(table), look.renderer, look.labels, look.timing)


def is_on_map(*names: str) -> str:
    """Give an expression for whether the map shows a layer that was opened by one of some names.

    A style can know the other layers only by their ids. QGIS makes those of the name, which may
    follow the file's and a dash, and of a random number.
    """
    in_ids = "|".join(re.sub(r"\W", "_", name) for name in names)
    pattern = f"(?i)(^|,|__)({in_ids})_[0-9a-f]{{8}}"
    return f"coalesce(regexp_match(array_to_string(@map_layer_ids), '{pattern}'), 0)"


def within(rules: Iterable[Rule], condition: str, prefix: str = "") -> list[Rule]:
    """Limit rules to the features that meet a condition, and put a prefix before their labels."""
    return [
        (f"{condition} AND {narrower}", prefix + label, symbol) for narrower, label, symbol in rules
    ]


def whole_style(
    fields: Sequence[Field], renderer: str, labeling: str = "", timing: str = ""
) -> str:
    """Spell a whole style, with aliases and a map tip made from the fields."""
    aliases = (qml.element("alias", field=field.key, name=field.alias) for field in fields)
    return qml.element(
        "qgis",
        renderer,
        labeling,
        timing,
        qml.element("aliases", *aliases),
        qml.element("previewExpression", escape('"name"')),
        qml.element("mapTip", escape(_map_tip(fields))),
        version="3.22.0",
        styleCategories="Symbology|Labeling|Fields|MapTips|Temporal",
        labelsEnabled=1 if labeling else 0,
    )


def _map_tip(fields: Sequence[Field]) -> str:
    rows = [
        f"<tr><td>{escape(field.alias)}&nbsp;</td><td>{_value_in_tip(field)}</td></tr>"
        for field in fields
    ]
    return f"<table>{''.join(rows)}</table>"


def _value_in_tip(field: Field) -> str:
    if field.kind is str:  # A street's name must not be read as HTML.
        return f"[% replace(replace(\"{field.key}\", '&', '&amp;'), '<', '&lt;') %]"
    return f'[% format_number("{field.key}", {field.digits}) %]'
