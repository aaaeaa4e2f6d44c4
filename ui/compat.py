"""The only place that tells QGIS's versions apart."""

from __future__ import annotations

from functools import reduce
from operator import or_
from typing import Any

from qgis.core import Qgis, QgsField, QgsMapLayerProxyModel, QgsProcessing, QgsTask, QgsWkbTypes
from qgis.PyQt import QtCore, QtGui, QtWidgets

_VERSION = Qgis.QGIS_VERSION_INT

QAction = getattr(QtGui, "QAction", None) or QtWidgets.QAction

_FILTERS = Qgis.LayerFilter if _VERSION >= 33400 else QgsMapLayerProxyModel.Filter
# Without these, QGIS would ask about a task when it quits, and announce the end of each.
QUIET_TASK = QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt
QUIET_TASK |= QgsTask.Flag.Silent if _VERSION >= 32600 else QUIET_TASK
WKB_TYPE = Qgis.WkbType if _VERSION >= 33000 else QgsWkbTypes.Type
if _VERSION >= 33600:
    _SOURCES = Qgis.ProcessingSourceType
    SOURCE_TYPE = {"Point": _SOURCES.VectorPoint, "LineString": _SOURCES.VectorLine}
    SOURCE_TYPE["Polygon"] = _SOURCES.VectorPolygon
    SOURCE_TYPE["None"] = _SOURCES.Vector
else:
    _SOURCES = QgsProcessing.SourceType
    SOURCE_TYPE = {"Point": _SOURCES.TypeVectorPoint, "LineString": _SOURCES.TypeVectorLine}
    SOURCE_TYPE["Polygon"] = _SOURCES.TypeVectorPolygon
    SOURCE_TYPE["None"] = _SOURCES.TypeVector


def layer_filter(geometry: tuple[str, ...]) -> Any:
    """Give a layer box's filter for some kinds of geometry, or for any vector layer."""
    first, *rest = [
        getattr(_FILTERS, kind.replace("String", "") + "Layer") for kind in geometry or ["Vector"]
    ]
    filters = reduce(or_, rest, first)
    # QGIS 3.34 and later join two of these into a plain number.
    return Qgis.LayerFilters(filters) if _VERSION >= 33400 else filters


def make_field(name: str, kind: type) -> Any:
    """Make a field for str, int or float values."""
    if _VERSION >= 33800:
        types = QtCore.QMetaType.Type
        return QgsField(name, {str: types.QString, int: types.Int, float: types.Double}[kind])
    types = QtCore.QVariant
    return QgsField(name, {str: types.String, int: types.Int, float: types.Double}[kind])


def plain_value(value: Any) -> Any:
    """Give None for NULL, which Qt 5 hands over as a QVariant."""
    return None if isinstance(value, QtCore.QVariant) else value


def save_default_style(layer: Any, name: str, description: str) -> None:
    """Store a layer's present style in its database, in place of any of that name."""
    related, ids, names, *_ = layer.listStylesInDatabase()
    for style_id, style_name in list(zip(ids, names))[: max(related, 0)]:
        if style_name == name:  # Or else QGIS 3.22 waits for the answer to a dialog.
            layer.deleteStyleFromDatabase(style_id)
    save = getattr(layer, "saveStyleToDatabaseV2", None) or layer.saveStyleToDatabase
    save(name, description, True, "")
