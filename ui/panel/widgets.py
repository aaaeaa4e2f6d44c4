"""Small widgets that suit a narrow dock."""

from __future__ import annotations

from html import escape
from pathlib import Path

from qgis.core import QgsProject
from qgis.gui import QgsDoubleSpinBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QFileDialog, QFormLayout, QLabel, QSizePolicy, QWidget

from ..compat import layer_filter

_LINK_IN_DARK_THEME = "#7fb2d8"
_LINK_IN_LIGHT_THEME = "#1a5c9e"
_MIDDLE_LIGHTNESS = 128
_DECIMALS = 6  # Enough to hold a saved value. Zeros at the end are not shown.


class NumberBox(QgsDoubleSpinBox):
    """Shows no more decimals than its value has, and may be narrower than its largest value."""

    def __init__(self, name: str) -> None:
        super().__init__(objectName=name)
        self.setDecimals(_DECIMALS)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        text_width = 9 * self.fontMetrics().averageCharWidth()
        buttons_width = 2 * self.fontMetrics().height()
        self.setMinimumWidth(text_width + buttons_width)

    def textFromValue(self, value: float) -> str:
        text = f"{value:.{_DECIMALS}f}".rstrip("0").rstrip(".")
        return text.replace(".", self.locale().decimalPoint())


def narrow(box: QComboBox) -> QComboBox:
    """Let a combo box be narrower than its longest entry."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    return box


def layer_box(geometry: tuple[str, ...], name: str) -> QgsMapLayerComboBox:
    """Make a box of the project's layers."""
    box = narrow(QgsMapLayerComboBox(objectName=name))
    box.setFilters(layer_filter(geometry))
    return box


def form_layout(owner: QWidget | None = None) -> QFormLayout:
    """Make a form whose labels go above their fields in a narrow dock."""
    layout = QFormLayout(owner)
    layout.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return layout


def text_label(name: str) -> QLabel:
    """Make a label that wraps, can be copied from, and never takes a street's name for HTML."""
    label = QLabel(objectName=name, wordWrap=True, textFormat=Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setMinimumWidth(1)  # Or a long file name would widen the dock.
    label.hide()
    return label


def say(label: QLabel, text: str) -> None:
    """Show a label's text, or hide the label if there is none."""
    label.setText(text)
    label.setVisible(bool(text))


def set_help(widget: QWidget, text: str) -> None:
    """Give a widget a tool tip. It is rich text, so that it wraps."""
    widget.setToolTip(f"<p>{text}</p>")


def link(text: str, beside: QWidget) -> str:
    """Give a link as rich text, in a colour that can be read in the theme of a label."""
    beside.ensurePolished()
    text_is_light = beside.palette().windowText().color().lightness() > _MIDDLE_LIGHTNESS
    colour = _LINK_IN_DARK_THEME if text_is_light else _LINK_IN_LIGHT_THEME
    return f'<a href="#" style="color: {colour}">{escape(text)}</a>'


def ask_for_file(parent: QWidget, title: str, name: str, kind: str) -> Path | None:
    """Ask where to save. The dialog starts with a name in the project's folder."""
    suggestion = Path(QgsProject.instance().homePath() or Path.home(), name)
    suffix = suggestion.suffix
    dialog = QFileDialog(parent, title, str(suggestion), f"{kind} (*{suffix})")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suffix)  # So that it asks before it replaces the file of that name.
    chosen = dialog.selectedFiles()[0] if dialog.exec() else None
    dialog.deleteLater()
    return Path(chosen) if chosen else None


def reach_by_tab_after(earlier: QWidget, page: QWidget) -> None:
    """Have the Tab key go from a widget to a page. Qt puts a new page last in the whole window."""
    order = [earlier]
    widget = page.nextInFocusChain()
    while widget is not page:
        takes_tab = widget.focusPolicy() & Qt.FocusPolicy.TabFocus and widget.focusProxy() is None
        if takes_tab and page.isAncestorOf(widget):
            order.append(widget)
        widget = widget.nextInFocusChain()
    for widget, next_widget in zip(order, order[1:]):
        QWidget.setTabOrder(widget, next_widget)
