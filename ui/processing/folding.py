"""Fold a dialog's advanced inputs and its further outputs away under headings."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ...mcm.base.messages import Option
from ...mcm.declarations.job import Job
from ..text import tr


def fold_away(inputs: Any, job: Job) -> None:
    """Move the boxes that QGIS has made into groups, which start closed."""
    for group in job.further_groups:
        wrappers = _wrappers(inputs, group.settings)
        box = _closed_group(group.key, tr(group.label), wrappers)
        inputs.addParameterWidget(wrappers[0].parameterDefinition(), box)

    # These stay in view. They move too, so that the Tab key reaches them after those groups.
    main_layer, *further_layers = job.layers
    main_outputs = QWidget(objectName="mainOutputs")
    _move_into(main_outputs, _wrappers(inputs, (main_layer, *job.files)))
    main_outputs.layout().setContentsMargins(0, 0, 0, 0)
    inputs.addOutputWidget(main_outputs)
    if further_layers:
        title = tr("More result layers ({count})").format(count=len(further_layers))
        inputs.addOutputWidget(_closed_group("outputs", title, _wrappers(inputs, further_layers)))


def _wrappers(inputs: Any, options: Sequence[Option]) -> list[Any]:
    return [inputs.wrappers[option.key.upper()] for option in options]


def _closed_group(key: str, title: str, wrappers: Sequence[Any]) -> QgsCollapsibleGroupBoxBasic:
    group = QgsCollapsibleGroupBoxBasic(title)
    group.setObjectName(f"{key}Group")
    group.setScrollOnExpand(False)
    _move_into(group, wrappers)
    group.setCollapsed(True)
    return group


def _move_into(owner: QWidget, wrappers: Sequence[Any]) -> None:
    layout = QVBoxLayout(owner)
    for wrapper in wrappers:
        if wrapper.wrappedLabel():  # A tick box is its own label.
            layout.addWidget(wrapper.wrappedLabel())
        layout.addWidget(wrapper.wrappedWidget())
