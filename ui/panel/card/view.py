"""The card's widgets, and the corrections that have been entered in them."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING

from qgis.PyQt.QtCore import QByteArray, QRectF, Qt
from qgis.PyQt.QtGui import QPainter, QPaintEvent
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis.PyQt.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QLabel,
    QMenu,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ...compat import QAction
from ...text import spell_in_panel, tr
from ..widgets import narrow, say, set_help, text_label
from .approach_table import ApproachTable

if TYPE_CHECKING:
    from ....mcm.report.card_parts import SiteCard, Turn
    from ....mcm.scenarios.scenario import Scenario

_CONTROLS = {
    "signals": "Signals",
    "give_way": "Give way",
    "all_way_stop": "All-way stop",
    "roundabout": "Roundabout",
}
_TURN_WORDS = {
    "left": "{start} → {end}, left",
    "ahead": "{start} → {end}, ahead",
    "right": "{start} → {end}, right",
    "back": "{start} → {end}, U-turn",
}
# In heights of a line of text.
_DIAGRAM_SIZE = 16
_ROOM_BESIDE_DIAGRAM = 22


class _Diagram(QLabel):
    """A label, because a theme gives only such widgets the colour of its text."""

    def __init__(self) -> None:
        super().__init__(objectName="diagram")
        self._renderer = QSvgRenderer(self)
        size = _DIAGRAM_SIZE * self.fontMetrics().height()
        self.setFixedSize(size, size)
        self.setAccessibleName(tr("Diagram of the site's arms and turning flows"))

    def show_card(self, card: SiteCard) -> None:
        from ....mcm.report.diagram import diagram  # Needs numpy, as the card did.

        self.ensurePolished()
        ink = self.palette().windowText().color().name()
        self._renderer.load(QByteArray(diagram(card, ink=ink).encode()))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._renderer.render(painter, QRectF(self.rect()))


class CardView(QWidget):
    """The diagram lies beside the rest, or above it in a narrow dock."""

    def __init__(self, measure_line: QLabel) -> None:
        super().__init__(objectName="card")
        self._measure_line = measure_line
        self.apply_button = QPushButton(tr("Correct and run"), objectName="correct")
        set_help(
            self.apply_button,
            tr("Keeps what you changed here as corrections, and runs again on the same trips."),
        )
        self._card: SiteCard | None = None
        self._is_busy = False
        self._diagram = _Diagram()
        self._heading = text_label("cardHeading")
        self._heading.setTextFormat(Qt.TextFormat.RichText)
        self._table = ApproachTable()
        self._how = text_label("how")
        self._control_box = narrow(QComboBox(objectName="cardControl"))
        self._control_box.setAccessibleName(tr("Control"))
        self._control_words = text_label("controlWords")
        self._bans_button = QPushButton(tr("Banned turns"), objectName="bans")
        self._bans_button.setMenu(QMenu(self._bans_button))
        self._ban_actions: list[tuple[Turn, QAction]] = []
        self._sides = QBoxLayout(QBoxLayout.Direction.LeftToRight, self)
        self._buttons = QBoxLayout(QBoxLayout.Direction.LeftToRight)
        self._lay_out()
        self._table.currentCellChanged.connect(self._show_how)
        self._table.edited.connect(self._offer_to_apply)
        self._control_box.currentIndexChanged.connect(self._offer_to_apply)

    def fit_to(self, width: int) -> None:
        """Choose where the diagram lies."""
        is_wide = width >= (_DIAGRAM_SIZE + _ROOM_BESIDE_DIAGRAM) * self.fontMetrics().height()
        directions = QBoxLayout.Direction
        self._sides.setDirection(directions.LeftToRight if is_wide else directions.TopToBottom)
        has_room = width >= _ROOM_BESIDE_DIAGRAM * self.fontMetrics().height()
        self._buttons.setDirection(directions.LeftToRight if has_room else directions.TopToBottom)

    def show_card(self, card: SiteCard) -> None:
        """Show a site, with nothing corrected."""
        self._card = None  # Filling in the boxes is no correction.
        title = f"{card.rank}. {card.name}"
        say(self._heading, f"<b>{escape(title)}</b><br>{escape(spell_in_panel(card.why))}")
        self._diagram.show_card(card)
        self._table.show_approaches(card.approaches)
        self._show_control(card)
        self._show_bans(card)
        self._card = card
        self._show_how()
        self._offer_to_apply()
        order = [self._table, *self._table.boxes(), self._control_box]
        order += [self._bans_button, self.apply_button, self._measure_line]
        for widget, next_widget in zip(order, order[1:]):
            QWidget.setTabOrder(widget, next_widget)

    def set_busy(self, is_busy: bool) -> None:
        """Offer no run while another is under way."""
        self._is_busy = is_busy
        self._offer_to_apply()

    def corrections(self) -> Scenario:
        """Give what the user has changed."""
        from ....mcm.scenarios.scenario import Scenario  # Needs numpy, as the card did.

        card = self._card
        changes = Scenario()
        if card is None:
            return changes
        if self._control_box.currentData() != card.control:
            changes = changes.set_control(card.jid, self._control_box.currentData())
        for approach, lanes in self._table.new_lanes():
            changes = changes.set_lanes(approach.link, lanes)
        for approach, capacity in self._table.new_capacities():
            if card.is_lane_drop:
                changes = changes.set_capacity(capacity, junctions=card.jid)
            elif card.has_turns:
                changes = changes.set_capacity(capacity, roads=approach.link, travel="forward")
            else:
                changes = changes.set_capacity(capacity, junctions=approach.link[1])
        for turn, action in self._ban_actions:
            if action.isChecked() and not turn.is_banned:
                changes = changes.ban_turn(turn.path)
            elif turn.is_banned and not action.isChecked():
                changes = changes.allow_turn(turn.path)
        return changes

    def _lay_out(self) -> None:
        self._buttons.addWidget(self._control_box, stretch=1)
        self._buttons.addWidget(self._bans_button)
        self._buttons.addWidget(self.apply_button)
        details = QVBoxLayout()
        details.setSpacing(4)
        details.addWidget(self._heading)
        details.addWidget(self._table)
        details.addLayout(self._buttons)
        details.addWidget(self._how)
        details.addWidget(self._control_words)
        details.addWidget(self._measure_line)
        details.addStretch()
        top = Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignHCenter
        self._sides.setContentsMargins(4, 0, 4, 0)
        self._sides.addWidget(self._diagram, alignment=top)
        self._sides.addLayout(details, stretch=1)

    def _show_control(self, card: SiteCard) -> None:
        box = self._control_box
        box.clear()
        if card.control not in _CONTROLS:
            box.addItem(tr("Control unchanged"), card.control)
        for control, text in _CONTROLS.items():
            box.addItem(tr(text), control)
        box.setCurrentIndex(box.findData(card.control))
        box.setVisible(card.has_turns and not card.is_lane_drop)
        say(self._control_words, spell_in_panel(card.control_words) + ".")

    def _show_bans(self, card: SiteCard) -> None:
        menu = self._bans_button.menu()
        menu.clear()
        self._ban_actions = []
        for turn in card.turns:
            text = tr(_TURN_WORDS[turn.word]).format(start=turn.from_arm, end=turn.to_arm)
            action = QAction(text, menu, checkable=True, checked=turn.is_banned)
            action.toggled.connect(self._offer_to_apply)
            menu.addAction(action)
            self._ban_actions.append((turn, action))
        self._bans_button.setVisible(bool(card.turns))

    def _show_how(self) -> None:
        approach = self._table.current_approach()
        if approach is None:
            say(self._how, "")
            return
        template = tr("Capacity of {arm}: {how}")
        arm = approach.arm or approach.street
        say(self._how, template.format(arm=arm, how=spell_in_panel(approach.how)))

    def _offer_to_apply(self) -> None:
        has_changes = self._card is not None and bool(self.corrections().changes)
        self.apply_button.setEnabled(has_changes and not self._is_busy)
