"""The only place that tells QGIS's versions apart."""

from __future__ import annotations

from functools import reduce
from importlib import import_module
from operator import or_
from typing import Any

from qgis.core import (
    Qgis,
    QgsField,
    QgsLegendStyle,
    QgsMapLayerProxyModel,
    QgsProcessing,
    QgsTask,
    QgsTextFormat,
    QgsUnitTypes,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore, QtGui, QtWidgets

_VERSION = Qgis.QGIS_VERSION_INT
_TIME_TYPES = (QtCore.QTime, QtCore.QDate, QtCore.QDateTime)

QAction = getattr(QtGui, "QAction", None) or QtWidgets.QAction

_FILTERS = Qgis.LayerFilter if _VERSION >= 33400 else QgsMapLayerProxyModel.Filter
# Without these, QGIS would ask about a task when it quits, and announce the end of each.
QUIET_TASK = QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt
if _VERSION >= 32600:
    QUIET_TASK |= QgsTask.Flag.Silent

WKB_TYPE = Qgis.WkbType if _VERSION >= 33000 else QgsWkbTypes.Type
MAP_UNITS = (
    Qgis.DistanceUnit.Unknown
    if _VERSION >= 33000
    else QgsUnitTypes.DistanceUnit.DistanceUnknownUnit
)
LEGEND_PART = Qgis.LegendComponent if _VERSION >= 34200 else QgsLegendStyle.Style

if _VERSION >= 33600:
    SOURCE_TYPE = {
        "Point": Qgis.ProcessingSourceType.VectorPoint,
        "LineString": Qgis.ProcessingSourceType.VectorLine,
        "Polygon": Qgis.ProcessingSourceType.VectorPolygon,
        "None": Qgis.ProcessingSourceType.Vector,
    }
else:
    SOURCE_TYPE = {
        "Point": QgsProcessing.SourceType.TypeVectorPoint,
        "LineString": QgsProcessing.SourceType.TypeVectorLine,
        "Polygon": QgsProcessing.SourceType.TypeVectorPolygon,
        "None": QgsProcessing.SourceType.TypeVector,
    }


def layer_filter(geometry: tuple[str, ...]) -> Any:
    """Give a layer box's filter for some kinds of geometry, or for any vector layer."""
    filter_of = {
        "Point": _FILTERS.PointLayer,
        "LineString": _FILTERS.LineLayer,
        "Polygon": _FILTERS.PolygonLayer,
        "None": _FILTERS.NoGeometry,
    }
    wanted = [filter_of[kind] for kind in geometry] or [_FILTERS.VectorLayer]
    filters = reduce(or_, wanted)
    # QGIS 3.34 and later join two of these into a plain number.
    return Qgis.LayerFilters(filters) if _VERSION >= 33400 else filters


def make_field(name: str, kind: type) -> Any:
    """Make a field for str, int or float values."""
    if _VERSION >= 33800:
        types = QtCore.QMetaType.Type
        return QgsField(name, {str: types.QString, int: types.Int, float: types.Double}[kind])
    types = QtCore.QVariant
    return QgsField(name, {str: types.String, int: types.Int, float: types.Double}[kind])


def set_label_font(label: Any, font: Any) -> None:
    """Give a label of a print layout its font."""
    if _VERSION >= 32400:
        label.setTextFormat(QgsTextFormat.fromQFont(font))
    else:
        label.setFont(font)


def set_legend_font(legend: Any, part: Any, font: Any) -> None:
    """Give a part of a print layout's legend its font."""
    style = legend.style(part)
    if _VERSION >= 33000:
        style.setTextFormat(QgsTextFormat.fromQFont(font))
    else:
        style.setFont(font)
    legend.setStyle(part, style)


def plain_value(value: Any) -> Any:
    """Give None for NULL, which Qt 5 hands over as a QVariant, and a time or a date as text."""
    if isinstance(value, _TIME_TYPES):
        return value.toString(QtCore.Qt.DateFormat.ISODate) or None
    return None if isinstance(value, QtCore.QVariant) else value


def save_default_style(layer: Any, name: str, description: str) -> None:
    """Store a layer's present style in its database, in place of any of that name."""
    count, ids, names, *_ = layer.listStylesInDatabase()
    styles_of_layer = list(zip(ids, names))[: max(count, 0)]  # Those of other layers follow.
    for style_id, style_name in styles_of_layer:
        if style_name == name:  # Or else QGIS 3.22 waits for the answer to a dialog.
            layer.deleteStyleFromDatabase(style_id)
    save = getattr(layer, "saveStyleToDatabaseV2", None) or layer.saveStyleToDatabase
    save(name, description, True, "")


def algorithm_dialog_class() -> Any:
    """Give the class of an algorithm's window. Only the desktop can import it."""
    if _VERSION >= 40200:
        return import_module("processing.gui.algorithm_widget").AlgorithmWidget
    return import_module("processing.gui.AlgorithmDialog").AlgorithmDialog
