"""Labels in QGIS's style format. One that finds no free place is left out, and never overprints."""

from __future__ import annotations

from .qml import element, options_map, overrides

# QGIS's numbers for where labels go.
_AROUND_POINT = 0
_HORIZONTAL = 4

# QGIS keeps a label off a marker only if the marker weighs more than a fifth of its priority.
_MARKER_WEIGHT = 2
_LINE_WEIGHT = 0.5  # A label avoids such a line only if it can.
_TOP_PRIORITY = 9
_LINE_PRIORITY = 3
_CLEAR_OF_MARKER_MM = 6
_FURTHEST_MM = 16  # From QGIS 3.38, a label moves so far to find room.
_CALLOUT_GAP_MM = 2.2  # The line ends short of a number in the marker.


def point_labels(expression: str, rank_key: str = "rank") -> str:
    """Spell labels that a thin line ties to their points. The first ranks choose first."""
    placement = element(
        "placement",
        placement=_AROUND_POINT,
        dist=_CLEAR_OF_MARKER_MM,
        distUnits="MM",
        maximumDistance=_FURTHEST_MM,
        maximumDistanceUnit="MM",
        priority=_TOP_PRIORITY,
    )
    priority = f'max({_TOP_PRIORITY + 1} - "{rank_key}" ^ 0.7, {_LINE_PRIORITY + 1})'
    return _labelling(expression, placement, is_obstacle=True, Priority=priority)


def line_labels(expression: str) -> str:
    """Spell level labels on lines, which yield to those of points."""
    placement = element("placement", placement=_HORIZONTAL, priority=_LINE_PRIORITY)
    return _labelling(expression, placement, is_obstacle=False)


def no_labels(*, on_lines: bool = False) -> str:
    """Spell that a layer has no labels, and that those of other layers keep off its features."""
    weight = _LINE_WEIGHT if on_lines else _MARKER_WEIGHT
    rendering = element("rendering", drawLabels=0, obstacle=1, obstacleFactor=weight)
    return element("labeling", element("settings", element("text_style"), rendering), type="simple")


def _labelling(expression: str, placement: str, *, is_obstacle: bool, **properties: str) -> str:
    halo = element(
        "text_buffer",
        bufferDraw=1,
        bufferSize=1.4,
        bufferSizeUnits="MM",
        bufferColor="255,255,255,255",
    )
    text_style = element(
        "text_style",
        halo,
        fieldName=expression,
        isExpression=1,
        fontSize=8,
        fontWeight=75,
        textColor="30,30,30,255",
        textOpacity=1,
        allowHtml=0,
    )
    rendering = element(
        "rendering",
        drawLabels=1,
        displayAll=0,
        obstacle=int(is_obstacle),
        obstacleFactor=_MARKER_WEIGHT,
    )
    # The weight 75 is bold in Qt 5 but thin in Qt 6. The named style "Bold" would do nothing
    # where the default font is an alias, as on Linux.
    by_expression = overrides(Bold="true", **properties)
    settings = element(
        "settings",
        text_style,
        placement,
        rendering,
        f"<dd_properties>{by_expression}</dd_properties>",  # `element` would make it a hyphen.
        element("callout", options_map(enabled=1, offsetFromAnchor=_CALLOUT_GAP_MM), type="simple"),
        calloutType="simple",
    )
    return element("labeling", settings, type="simple")
