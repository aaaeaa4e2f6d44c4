"""Where the panel's widgets lie, and which of them are on offer."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.gui import QgisInterface, QgsDockWidget, QgsScrollArea
from qgis.PyQt.QtCore import QObject, Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ...mcm.declarations.options import Setting
from ..text import tr
from .fits import FitChooser
from .form import SettingsForm
from .health import HealthLine
from .results import ResultsView
from .settings_menu import SettingsMenu
from .widgets import form_layout, say, text_label

_LAYOUT_SETTLES_MS = 50


class PanelView(QObject):
    """Fills the dock: the inputs, the buttons, a part that scrolls, and the progress bar."""

    def __init__(
        self,
        dock: QgsDockWidget,
        form: SettingsForm,
        health: HealthLine,
        fits: FitChooser,
        iface: QgisInterface,
    ) -> None:
        super().__init__(dock)
        self.open_button = QPushButton(tr("Open a road file…"), objectName="openRoads")
        self.sample_button = QPushButton(tr("Open the sample town"), objectName="sample")
        self.run_button = QPushButton(tr("R&un"), objectName="run")
        self.run_button.setIcon(QgsApplication.getThemeIcon("/mActionStart.svg"))
        self.options_button = QPushButton(tr("Op&tions"), objectName="showOptions", checkable=True)
        self.cancel_button = QPushButton(tr("Cancel"), objectName="cancel")
        self.progress_bar = QProgressBar(objectName="progress")
        self.results = ResultsView(iface.mapCanvas())
        self._form = form
        self._health = health
        self._fits = fits
        self._message = text_label("message")
        self._settings_menu = SettingsMenu(form, iface, self.show_message)
        self._scroll_area = self._make_scroll_area()
        self._scroll_target = self._message

        dock.setWidget(self._make_body())
        self._set_tab_order()
        self._show_options(False)
        self.options_button.toggled.connect(self._show_options)

    def show_message(self, text: str) -> None:
        """Put a text above the options and the results. An empty one hides the last."""
        say(self._message, text)

    def announce(self, text: str) -> None:
        """Show a message, and scroll to it."""
        self.show_message(text)
        self.scroll_to(self._message)

    def scroll_to(self, widget: QWidget) -> None:
        """Bring a widget into view, once the layout has settled."""
        self._scroll_target = widget
        QTimer.singleShot(_LAYOUT_SETTLES_MS, self._scroll_now)

    def show_option(self, setting: Setting) -> None:
        """Unfold the options, and go to one of them."""
        self.options_button.setChecked(True)
        widget = self._form.options.unfold_to(setting)
        widget.setFocus()
        self.scroll_to(widget)

    def show_results(self) -> None:
        """Fold the options away, and go to the top of the results."""
        self.options_button.setChecked(False)
        self._scroll_area.verticalScrollBar().setValue(0)

    def show_progress(self, percent: int, step: str) -> None:
        """Move the progress bar, and name the step on it."""
        self.progress_bar.setValue(percent)
        self.progress_bar.setFormat(tr(step))

    def show_state(self, *, busy: bool, has_roads: bool) -> None:
        """Offer what can be done now. The keyboard's focus passes between Run and Cancel."""
        cancel_had_focus = self.cancel_button.hasFocus()
        self.cancel_button.setVisible(busy)
        self.progress_bar.setVisible(busy)
        if busy and self.run_button.hasFocus():
            self.cancel_button.setFocus()
        self.run_button.setEnabled(has_roads and not busy)
        if cancel_had_focus and not busy:
            self.run_button.setFocus()
        self.open_button.setVisible(not has_roads)
        self.sample_button.setVisible(not has_roads)
        self.results.allow_questions(not busy)
        self._form.corrections.setEnabled(not busy)
        if not busy:
            self.progress_bar.reset()

    def _show_options(self, shown: bool) -> None:
        self._form.options.widget.setVisible(shown)
        self._settings_menu.setVisible(shown)
        self._fits.offer_fitting(shown)

    def _scroll_now(self) -> None:
        if self._scroll_target.isVisible():
            self._scroll_area.ensureWidgetVisible(self._scroll_target, 0, 0)

    def _make_body(self) -> QWidget:
        button_row = QHBoxLayout()
        button_row.addWidget(self.run_button, stretch=1)
        button_row.addWidget(self.options_button)
        button_row.addWidget(self._settings_menu)

        progress_row = QHBoxLayout()
        progress_row.addWidget(self.progress_bar, stretch=1)
        progress_row.addWidget(self.cancel_button)

        body = QWidget()
        layout = QVBoxLayout(body)
        layout.addLayout(self._make_input_rows())
        layout.addLayout(button_row)
        layout.addWidget(self._scroll_area, stretch=1)
        layout.addLayout(progress_row)
        return body

    def _make_input_rows(self) -> QFormLayout:
        level = self._form.level
        level_label = QLabel(tr("Dema&nd"))
        level_label.setBuddy(level.kind_box)
        level_row = QHBoxLayout()
        level_row.addWidget(level.kind_box, stretch=3)
        level_row.addWidget(level.value_box, stretch=2)

        rows = form_layout()
        rows.addRow(tr("Ro&ads"), self._form.roads)
        rows.addRow(self._health)
        rows.addRow(self.open_button)
        rows.addRow(self.sample_button)
        rows.addRow(tr("Mode&l"), self._form.model.box)
        rows.addRow(level_label, level_row)
        rows.addRow(self._fits)
        return rows

    def _make_scroll_area(self) -> QgsScrollArea:
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._message)
        layout.addWidget(self._form.options.widget)
        layout.addWidget(self.results, stretch=1)
        layout.addWidget(self._form.corrections)
        layout.addStretch()

        area = QgsScrollArea(widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setWidget(content)
        return area

    def _set_tab_order(self) -> None:
        order = (
            self._form.roads,
            self._health,
            self.open_button,
            self.sample_button,
            self._form.model.box,
            self._form.level.kind_box,
            self._form.level.value_box,
            *self._fits.buttons,
            self.run_button,
            self.options_button,
            self._settings_menu,
        )
        for widget, next_widget in zip(order, order[1:]):
            QWidget.setTabOrder(widget, next_widget)
