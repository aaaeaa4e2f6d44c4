"""A print layout of the map as the canvas shows it, with a legend, a scale and a credit."""

from __future__ import annotations

import math
from itertools import count
from typing import Any

from qgis.core import (
    QgsDistanceArea,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsPointXY,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsRenderContext,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QFont

from .compat import LEGEND_PART, MAP_UNITS, set_label_font, set_legend_font
from .text import tr

# In millimetres, on an upright A4 page.
_MARGIN = 12.0
_WIDTH = 210 - 2 * _MARGIN
_BOTTOM = 297 - _MARGIN
_GAP = 3.0
_SCALE_ROW = 11.0
_LONGEST_SEGMENT = 35.0
_ARROW_WIDTH = 7.0

_LINE_MM_PER_POINT = 0.46
_FILLED_SHARE = 0.85  # Of a wrapped line, at least.
_MOST_COLUMNS = 3
_NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"


def make_print_layout(
    iface: Any, title: str, layers: list[QgsMapLayer], subtitle: str, credit: str
) -> QgsPrintLayout:
    """Add an A4 layout to the project. Its legend has those of the layers that the canvas shows."""
    project = QgsProject.instance()
    shown = iface.mapCanvas().mapSettings()
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(_unused_name(project, title.strip() or tr("Congestion hotspots")))
    layout.pageCollection().page(0).setPageSize("A4", QgsLayoutItemPage.Orientation.Portrait)

    top = _MARGIN
    for name, text, font in (("title", title, _font(16, True)), ("subtitle", subtitle, _font(10))):
        label = _add_text(layout, name, text, font)
        label.attemptMove(QgsLayoutPoint(_MARGIN, top))
        top += label.sizeWithUnits().height() + _GAP / 2

    credit_label = _add_text(layout, "credit", credit, _font(7))
    bottom = _BOTTOM - credit_label.sizeWithUnits().height()
    credit_label.attemptMove(QgsLayoutPoint(_MARGIN, bottom))
    legend = _add_legend(layout, [layer for layer in layers if layer in shown.layers()])
    bottom -= legend.sizeWithUnits().height() + _GAP
    legend.attemptMove(QgsLayoutPoint(_MARGIN, bottom))
    bottom -= _SCALE_ROW + _GAP

    map_item = _add_map(layout, shown, top, bottom - top)
    legend.setLinkedMap(map_item)
    _add_scale_bar(layout, map_item, bottom + _GAP / 2)
    _add_north_arrow(layout, map_item, bottom + _GAP / 2)
    project.layoutManager().addLayout(layout)
    return layout


def _unused_name(project: Any, wanted: str) -> str:
    taken = {layout.name() for layout in project.layoutManager().layouts()}
    names = (wanted if number == 1 else f"{wanted} ({number})" for number in count(1))
    return next(name for name in names if name not in taken)


def _literal(text: str) -> str:
    """Spell a text so that a layout prints it, and evaluates no [% expression %] in it."""
    return text.replace("[%", "[%'[%'%]")


def _font(points: int, bold: bool = False) -> QFont:
    font = QFont()
    font.setPointSize(points)
    font.setBold(bold)
    return font


def _add(layout: Any, item: Any, name: str) -> Any:
    item.setId(name)
    layout.addLayoutItem(item)
    return item


def _add_text(layout: Any, name: str, text: str, font: QFont) -> Any:
    """Add a label as wide as the page, and as high as its wrapped lines."""
    label = _add(layout, QgsLayoutItemLabel(layout), name)
    set_label_font(label, font)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    line_count = 0
    for paragraph in text.split("\n"):
        label.setText(_literal(paragraph))
        widths = label.sizeForText().width() / _WIDTH
        line_count += 1 if widths <= 1 else math.ceil(widths / _FILLED_SHARE)
    label.setText(_literal(text))
    label.attemptResize(QgsLayoutSize(_WIDTH, line_count * font.pointSize() * _LINE_MM_PER_POINT))
    return label


def _add_map(layout: Any, shown: Any, top: float, height: float) -> Any:
    """Add a map with all that the canvas's settings show, and more where the page has room."""
    map_item = _add(layout, QgsLayoutItemMap(layout), "map")
    map_item.attemptMove(QgsLayoutPoint(_MARGIN, top))
    map_item.attemptResize(QgsLayoutSize(_WIDTH, height))
    map_item.setFrameEnabled(True)
    map_item.setLayers(shown.layers())
    map_item.setKeepLayerSet(True)  # Or a later run would stand above this one's legend.
    map_item.setCrs(shown.destinationCrs())
    map_item.setMapRotation(shown.rotation())
    map_item.setIsTemporal(shown.isTemporal())
    map_item.setTemporalRange(shown.temporalRange())

    # From the pixels, since the extent of a turned canvas holds more than it shows.
    pixels = shown.outputSize()
    units_per_mm = shown.mapUnitsPerPixel() * max(pixels.width() / _WIDTH, pixels.height() / height)
    middle = shown.visibleExtent().center()
    map_item.setExtent(
        QgsRectangle.fromCenterAndSize(middle, units_per_mm * _WIDTH, units_per_mm * height)
    )
    return map_item


def _add_legend(layout: Any, layers: list[Any]) -> Any:
    """Add a legend in as many columns as fit the page."""
    legend = _add(layout, QgsLayoutItemLegend(layout), "legend")
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    for layer in layers:
        _list_layer(legend.model(), layer)
    set_legend_font(legend, LEGEND_PART.Subgroup, _font(9, True))
    set_legend_font(legend, LEGEND_PART.SymbolLabel, _font(8))
    legend.setStyleMargin(LEGEND_PART.Symbol, QgsLegendStyle.Side.Top, 1)
    legend.setSymbolHeight(3)
    legend.setBoxSpace(0)
    legend.setColumnSpace(8)
    legend.setSplitLayer(len(layers) == 1)
    for column_count in range(_MOST_COLUMNS, 0, -1):
        legend.setColumnCount(column_count)
        size = QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize(
            QgsRenderContext()
        )
        if size.width() <= _WIDTH:
            break
    legend.attemptResize(QgsLayoutSize(size.width(), size.height()))
    return legend


def _list_layer(model: Any, layer: Any) -> None:
    """Put a layer in a legend, without the classes that are not ticked."""
    node = model.rootGroup().addLayer(layer)
    node.setCustomProperty("legend/title-label", _literal(layer.name()))
    QgsLegendRenderer.setNodeLegendStyle(node, LEGEND_PART.Subgroup)
    renderer = layer.renderer()
    unticked = set()
    listed = []
    for number, item in enumerate(renderer.legendSymbolItems()):
        is_off = item.isCheckable() and not renderer.legendSymbolItemChecked(item.ruleKey())
        if is_off or item.parentRuleKey() in unticked:
            unticked.add(item.ruleKey())
        else:
            listed.append(number)
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, number, _literal(item.label()))
    QgsMapLayerLegendUtils.setLegendNodeOrder(node, listed)
    model.refreshLayerLegend(node)


def _add_scale_bar(layout: Any, map_item: Any, top: float) -> None:
    """Add a bar in map units, and label it with what they measure at the map's middle.

    QGIS's own metres are wrong in degrees and in Web Mercator, if the project has no ellipsoid.
    """
    units_per_mm = map_item.extent().width() / _WIDTH
    metres_per_mm = _metres_across(map_item, units_per_mm)
    if not metres_per_mm > 0:  # The map has no CRS, or is off the Earth.
        return
    longest_m = _LONGEST_SEGMENT * metres_per_mm
    power = 10.0 ** math.floor(math.log10(longest_m))
    segment_m = max(step * power for step in (1, 2, 5) if step * power <= longest_m)
    unit, unit_m = (tr("km"), 1000) if segment_m >= 1000 else (tr("m"), 1)
    if map_item.crs().isGeographic():  # Such a map has another scale from north to south.
        unit = tr("{unit}, east to west").format(unit=unit)

    bar = _add(layout, QgsLayoutItemScaleBar(layout), "scale")
    bar.setLinkedMap(map_item)
    bar.setUnits(MAP_UNITS)
    bar.setUnitsPerSegment(segment_m / metres_per_mm * units_per_mm)
    bar.setMapUnitsPerScaleBarUnit(unit_m / metres_per_mm * units_per_mm)
    bar.setUnitLabel(unit)
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(2)
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1.5)
    bar.setTextFormat(QgsTextFormat.fromQFont(_font(8)))
    bar.attemptResize(QgsLayoutSize(bar.minimumSize().width(), _SCALE_ROW))
    bar.attemptMove(QgsLayoutPoint(_MARGIN, top))


def _metres_across(map_item: Any, map_units: float) -> float:
    """Measure on the ground so many map units to the right of a map's middle."""
    if not map_item.crs().isValid():
        return math.nan
    ruler = QgsDistanceArea()
    ruler.setSourceCrs(map_item.crs(), QgsProject.instance().transformContext())
    ruler.setEllipsoid("EPSG:7030")  # That of WGS 84.
    middle = map_item.extent().center()
    return float(ruler.measureLine(middle, QgsPointXY(middle.x() + map_units, middle.y())))


def _add_north_arrow(layout: Any, map_item: Any, top: float) -> None:
    arrow = _add(layout, QgsLayoutItemPicture(layout), "north")
    arrow.setPicturePath(_NORTH_ARROW)
    arrow.attemptResize(QgsLayoutSize(_ARROW_WIDTH, _SCALE_ROW - 1))
    arrow.attemptMove(QgsLayoutPoint(_MARGIN + _WIDTH - _ARROW_WIDTH, top))
    arrow.setLinkedMap(map_item)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
