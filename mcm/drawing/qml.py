"""The parts of QGIS's style format that our layers use, as text. It reads alike from 3.22 on."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from ..declarations.layers import Field


def element(tag: str, *children: str, **attributes: object) -> str:
    """Spell an XML element. An underscore in a tag stands for a hyphen."""
    tag = tag.replace("_", "-")
    spelled = "".join(
        f' {name}="{escape(str(value))}"'.replace("\n", "&#10;")
        for name, value in attributes.items()
    )
    return f"<{tag}{spelled}>{''.join(children)}</{tag}>"


def _options(**values: object) -> str:
    items = (element("Option", type="QString", name=key, value=v) for key, v in values.items())
    return element("Option", *items, type="Map")


def _rgba(colour: str) -> str:
    return ",".join(str(int((colour + "ff")[at : at + 2], 16)) for at in (1, 3, 5, 7))


def marker(colour: str, size_mm: float, outline_mm: float, shape: str = "circle") -> str:
    """Spell a shape with a white rim."""
    options = _options(
        name=shape,
        color=_rgba(colour),
        size=size_mm,
        outline_color=_rgba("#ffffff"),
        outline_width=outline_mm,
        outline_style="solid" if outline_mm else "no",
    )
    return element("layer", options, enabled=1, **{"class": "SimpleMarker"})


def ring(colour: str, size_mm: float) -> str:
    """Spell an open circle."""
    options = _options(
        name="circle",
        color=_rgba("#ffffffb0"),
        size=size_mm - 0.4,
        outline_color=_rgba(colour),
        outline_width=0.6,
    )
    return element("layer", options, enabled=1, **{"class": "SimpleMarker"})


def line(colour: str, width_mm: float, *, aside: bool = True) -> str:
    """Spell a line, by default to the right of its direction, so that both directions show."""
    options = _options(
        line_color=_rgba(colour),
        line_width=width_mm,
        offset=width_mm / 2 if aside else 0,
        capstyle="round",
        joinstyle="round",
    )
    return element("layer", options, enabled=1, **{"class": "SimpleLine"})


def arrows(colour: str) -> str:
    """Spell an arrowhead at the middle of a line."""
    head = element("symbol", marker(colour, 2.4, 0, "filled_arrowhead"), type="marker", name="@a@1")
    options = _options(placement="centralpoint", rotate=1)
    return element("layer", options, head, enabled=1, **{"class": "MarkerLine"})


def _symbols(kind: str, symbols: Sequence[str]) -> str:
    spelled = (element("symbol", x, type=kind, name=n, alpha=1) for n, x in enumerate(symbols))
    return element("symbols", *spelled)


def _order(field: Field, *, ascending: bool) -> str:
    return element(
        "orderby", element("orderByClause", escape(f'"{field.key}"'), asc=int(ascending))
    )


def ruled(
    kind: str, rules: Sequence[tuple[str, str, str]], largest_first: Field | None = None
) -> str:
    """Spell a renderer from each rule's filter, label and symbol. Later rules are drawn on top."""
    spelled = (
        element("rule", filter=condition, label=label, symbol=number, key=f"rule{number}")
        for number, (condition, label, _) in enumerate(rules)
    )
    parts = element("rules", *spelled, key="rules"), _symbols(kind, [rule[2] for rule in rules])
    order = _order(largest_first, ascending=False) if largest_first else ""
    return element(
        "renderer_v2", *parts, order, type="RuleRenderer", enableorderby=int(bool(order))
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
        _order(field, ascending=not small_on_top),
        type="graduatedSymbol",
        attr=field.key,
        graduatedMethod="GraduatedColor",
        enableorderby=1,
    )


def labels(expression: str, *, on_lines: bool = False) -> str:
    """Spell labels with a white halo, each tied to its point by a thin line."""
    halo = element("text_buffer", bufferDraw=1, bufferSize=0.9, bufferColor="255,255,255,255")
    style = element(
        "text_style",
        halo,
        fieldName=expression,
        isExpression=1,
        fontSize=8.5,
        fontWeight=75,
        textColor="30,30,30,255",
        textOpacity=1,
        allowHtml=0,
    )
    settings = element(
        "settings",
        style,
        element("placement", placement=4 if on_lines else 0, dist=5, distUnits="MM", priority=10),
        element("rendering", drawLabels=1, displayAll=1, obstacle=1, obstacleFactor=1),
        element("callout", _options(enabled=1), type="simple"),
        calloutType="simple",
    )
    return element("labeling", settings, type="simple")


def timed(begins: str, ends: str) -> str:
    """Spell what the Temporal Controller needs, from two fields of times as text."""
    start, end = (f'to_datetime("{field}")' for field in (begins, ends))
    return element("temporal", enabled=1, mode=4, startExpression=start, endExpression=end)


def style(fields: Sequence[Field], renderer: str, labeling: str = "", timing: str = "") -> str:
    """Spell a whole style, with aliases and a map tip made from the fields."""
    aliases = (element("alias", field=field.key, name=field.alias) for field in fields)
    rows = "".join(f"<tr><td>{escape(f.alias)}&nbsp;</td><td>{_tip(f)}</td></tr>" for f in fields)
    return element(
        "qgis",
        renderer,
        labeling,
        timing,
        element("aliases", *aliases),
        element("previewExpression", escape('"name"')),
        element("mapTip", escape(f"<table>{rows}</table>")),
        version="3.22.0",
        styleCategories="Symbology|Labeling|Fields|MapTips|Temporal",
        labelsEnabled=int(bool(labeling)),
    )


def with_property(style: str, key: str, value: str) -> str:
    """Add a custom property of the layer to a whole style."""
    style = style.replace('styleCategories="', 'styleCategories="CustomProperties|', 1)
    return (
        style.removesuffix("</qgis>")
        + element("customproperties", _options(**{key: value}))
        + "</qgis>"
    )


def _tip(field: Field) -> str:
    if field.kind is str:  # A street's name must not be read as HTML.
        return f"[% replace(replace(\"{field.key}\", '&', '&amp;'), '<', '&lt;') %]"
    return f'[% format_number("{field.key}", {field.digits}) %]'
