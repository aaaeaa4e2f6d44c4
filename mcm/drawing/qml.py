"""The parts of QGIS's style format that our layers use, as text. It reads alike from 3.22 on."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from ..declarations.layers import Field

# QGIS's numbers for properties and times that are given by expressions.
_FROM_EXPRESSION = 3
_TIMES_FROM_EXPRESSIONS = 4
_REDRAWN_IN_TIME = 5

# A marker has no default font, and QGIS warns of one that is not installed.
_FONT = "Sans Serif" if sys.platform == "linux" else "Arial"

_EDGE_MM = 0.3  # Of a band: on both sides together.

# The sign of an offset, in an expression.
_RIGHT_SIDE = "/* Traffic keeps right. */ 1"
_LEFT_SIDE = "/* Traffic keeps left. */ -1"


Rule = tuple[str, str, str]  # A filter, a label and a symbol.


@dataclass(frozen=True)
class Group:
    """Rules below a heading, which the user ticks in the legend."""

    condition: str
    label: str
    rules: Sequence[Rule]
    is_on: bool


def element(tag: str, *children: str, **attributes: object) -> str:
    """Spell an XML element. An underscore in a tag stands for a hyphen."""
    tag = tag.replace("_", "-")
    spelled = "".join(_attribute(name, value) for name, value in attributes.items())
    return f"<{tag}{spelled}>{''.join(children)}</{tag}>"


def _attribute(name: str, value: object) -> str:
    text = escape(str(value)).replace("\n", "&#10;")  # XML would read a line break as a space.
    return f' {name}="{text}"'


def options_map(**values: object) -> str:
    """Spell the settings of a part of a symbol or a label."""
    options = [
        element("Option", type="QString", name=name, value=value) for name, value in values.items()
    ]
    return element("Option", *options, type="Map")


def _rgba(colour: str) -> str:
    """Turn #rrggbb or #rrggbbaa into QGIS's four numbers."""
    channels = list(bytes.fromhex(colour.removeprefix("#")))
    if len(channels) == 3:
        channels.append(255)
    return ",".join(map(str, channels))


def _symbol_layer(qgis_class: str, *children: str) -> str:
    return element("layer", *children, enabled=1, **{"class": qgis_class})


def overrides(**expressions: str) -> str:
    """Spell the properties that expressions give."""
    each = [
        element(
            "Option",
            element("Option", type="bool", name="active", value="true"),
            element("Option", type="int", name="type", value=_FROM_EXPRESSION),
            element("Option", type="QString", name="expression", value=expression),
            type="Map",
            name=name,
        )
        for name, expression in expressions.items()
    ]
    properties = element("Option", *each, type="Map", name="properties")
    return element("Option", properties, type="Map")


def _symbol_overrides(**expressions: str) -> str:
    given = {name: expression for name, expression in expressions.items() if expression}
    return (
        f"<data_defined_properties>{overrides(**given)}</data_defined_properties>" if given else ""
    )


def marker(
    colour: str, size_mm: float, outline_mm: float, shape: str = "circle", *, sized_by: str = ""
) -> str:
    """Spell a shape with a white rim. On the map, any expression `sized_by` gives its size."""
    options = options_map(
        name=shape,
        color=_rgba(colour),
        size=size_mm,
        outline_color=_rgba("#ffffff"),
        outline_width=outline_mm,
        outline_style="solid" if outline_mm else "no",
    )
    return _symbol_layer("SimpleMarker", options, _symbol_overrides(size=sized_by))


def ring(colour: str, size_mm: float, *, sized_by: str = "", fill: str = "#ffffffb0") -> str:
    """Spell an open circle. On the map, any expression `sized_by` gives its size."""
    options = options_map(
        name="circle",
        color=_rgba(fill),
        size=size_mm - 0.4,
        outline_color=_rgba(colour),
        outline_width=0.6,
    )
    inner_size = f"({sized_by}) - 0.4" if sized_by else ""
    return _symbol_layer("SimpleMarker", options, _symbol_overrides(size=inner_size))


def rim(size_mm: float, *, sized_by: str = "") -> str:
    """Spell a white circle with a thin, dark edge, to go below a coloured one."""
    options = options_map(
        name="circle",
        color=_rgba("#ffffff"),
        size=size_mm,
        outline_color=_rgba("#505050"),
        outline_width=0.15,
    )
    return _symbol_layer("SimpleMarker", options, _symbol_overrides(size=sized_by))


def numeral(colour: str, expression: str) -> str:
    """Spell a number to go inside a marker. Unlike a label, it is never moved or left out."""
    options = options_map(font=_FONT, chr=" ", color=_rgba(colour), size=2.7, offset="0,-0.3")
    text = _symbol_overrides(char=expression, fontStyle="'Bold'")
    return _symbol_layer("FontMarker", options, text)


def line(colour: str, width_mm: float, *, aside: bool = True) -> str:
    """Spell a line, by default to the right of its direction, so that both directions show."""
    options = options_map(
        line_color=_rgba(colour),
        line_width=width_mm,
        offset=width_mm / 2 if aside else 0,
        capstyle="round",
        joinstyle="round",
    )
    return _symbol_layer("SimpleLine", options)


def band(colour: str, width_mm: float) -> str:
    """Spell a line with a dark edge that is drawn against the traffic, on the traffic's side."""
    offset_mm = -(width_mm + _EDGE_MM) / 2
    strokes = [
        options_map(
            line_color=_rgba(ink),
            line_width=mm,
            offset=offset_mm,
            capstyle="flat",
            joinstyle="round",
        )
        for ink, mm in (("#303030", width_mm + _EDGE_MM), (colour, width_mm))
    ]
    return "".join(_symbol_layer("SimpleLine", stroke) for stroke in strokes)


def arrows(colour: str) -> str:
    """Spell an arrowhead at the middle of a line."""
    head = marker(colour, size_mm=2.4, outline_mm=0, shape="filled_arrowhead")
    head_symbol = element("symbol", head, type="marker", name="@a@1")
    options = options_map(placement="centralpoint", rotate=1)
    return _symbol_layer("MarkerLine", options, head_symbol)


def arrow(colour: str, width_mm: float, aside_mm: float, shift_mm: str) -> str:
    """Spell a line with an arrowhead, on the side of the traffic.

    The expression `shift_mm` moves it further to the right, whichever side that is.
    """
    offset = _symbol_overrides(offset=f"{_RIGHT_SIDE} * {aside_mm} + {shift_mm}")
    triangle = options_map(
        name="equilateral_triangle",
        angle=90,  # Along the line.
        color=_rgba(colour),
        size=1.3 + 1.5 * width_mm,
        outline_style="no",
    )
    head = element("symbol", _symbol_layer("SimpleMarker", triangle), type="marker", name="@a@1")
    at_the_end = options_map(placement="lastvertex", rotate=1)
    stroke = options_map(line_color=_rgba(colour), line_width=width_mm, joinstyle="round")
    shaft = _symbol_layer("SimpleLine", stroke, offset)
    return shaft + _symbol_layer("MarkerLine", at_the_end, offset, head)


def on_the_left(style: str) -> str:
    """Move the lines of a whole style from the right of their direction to the left."""
    style = style.replace(_RIGHT_SIDE, _LEFT_SIDE)
    return re.sub(
        r'(name="offset" value=")(-?)', lambda found: found[1] + ("" if found[2] else "-"), style
    )


def _symbols(kind: str, symbols: Sequence[str]) -> str:
    numbered = [
        element("symbol", symbol, type=kind, name=number, alpha=1)
        for number, symbol in enumerate(symbols)
    ]
    return element("symbols", *numbered)


def _drawing_order(field: Field, *, ascending: bool) -> str:
    clause = element("orderByClause", escape(f'"{field.key}"'), asc=int(ascending))
    return element("orderby", clause)


def ruled(
    kind: str,
    rules: Sequence[Rule],
    largest_first: Field | None = None,
    *,
    largest_last: Field | None = None,
    from_scale: int = 0,
    groups: Sequence[Group] = (),
) -> str:
    """Spell a renderer from some rules and groups. A feature's later rules are drawn on top.

    With a scale, it draws only from that close.
    """
    limit = {"scalemaxdenom": from_scale} if from_scale else {}
    symbols: list[str] = []  # QGIS lets no two rules share one.

    def spell(rule: Rule) -> str:
        condition, label, symbol = rule
        number = len(symbols)
        symbols.append(symbol)
        return element(
            "rule", filter=condition, label=label, symbol=number, key=f"rule{number}", **limit
        )

    rule_elements = list(map(spell, rules))
    for number, group in enumerate(groups):
        heading = {"filter": group.condition, "label": group.label, "checkstate": int(group.is_on)}
        rule_elements.append(
            element("rule", *map(spell, group.rules), key=f"group{number}", **heading)
        )
    ordered_by = largest_first or largest_last
    order = _drawing_order(ordered_by, ascending=largest_first is None) if ordered_by else ""
    return element(
        "renderer_v2",
        element("rules", *rule_elements, key="rules"),
        _symbols(kind, symbols),
        order,
        type="RuleRenderer",
        enableorderby=1 if order else 0,
    )


def graduated(
    field: Field, kind: str, classes: Sequence[tuple[float, float, str, str]], *, small_on_top: bool
) -> str:
    """Spell a renderer from each class's lower and upper bound, label and symbol."""
    ranges = (
        element("range", lower=lower, upper=upper, label=label, symbol=number, render="true")
        for number, (lower, upper, label, _) in enumerate(classes)
    )
    return element(
        "renderer_v2",
        element("ranges", *ranges),
        _symbols(kind, [symbol for *_, symbol in classes]),
        _drawing_order(field, ascending=not small_on_top),
        type="graduatedSymbol",
        attr=field.key,
        graduatedMethod="GraduatedColor",
        enableorderby=1,
    )


def timed(begins: str, ends: str) -> str:
    """Spell what the Temporal Controller needs, from two fields of times as text."""
    return element(
        "temporal",
        enabled=1,
        mode=_TIMES_FROM_EXPRESSIONS,
        startExpression=f'to_datetime("{begins}")',
        endExpression=f'to_datetime("{ends}")',
    )


def redrawn_in_time() -> str:
    """Spell that a layer with no times of its own is drawn anew for each frame."""
    return element("temporal", enabled=1, mode=_REDRAWN_IN_TIME)


def with_property(style: str, key: str, value: str) -> str:
    """Add a custom property of the layer to a whole style."""
    style = style.replace('styleCategories="', 'styleCategories="CustomProperties|', 1)
    properties = element("customproperties", options_map(**{key: value}))
    return style.removesuffix("</qgis>") + properties + "</qgis>"
