"""The warnings that change the answer, each with a button for what can be done about it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from html import escape

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QFrame, QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from ...mcm.declarations.options import Setting
from ...mcm.declarations.settings import LEVELS, LOWEST_CLASS
from ...mcm.jobs.hotspots.job import JOB as HOTSPOTS_JOB
from ..text import tr
from .digest import Remark
from .widgets import link

# Those that have an editor among the options.
_SETTINGS = {one.key: one for one in HOTSPOTS_JOB.shared if one not in LEVELS}
_SENTENCE_END = re.compile(r"(?<=[.:])\s")
# Amber that is thin enough for the text of a light or a dark theme.
_LOOK = "#warning { background: rgba(255, 176, 0, 45); border-left: 3px solid #e69f00; }"


class WarningList(QWidget):
    """Shows the start of each warning. The rest unfolds."""

    cure_chosen = pyqtSignal(dict)  # Values, by their settings.
    option_wanted = pyqtSignal(object)  # The setting.
    check_wanted = pyqtSignal()

    def __init__(self) -> None:
        super().__init__(objectName="warnings")
        self.setStyleSheet(_LOOK + "#warning QLabel { background: transparent; }")
        self._rows = QVBoxLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setSpacing(2)
        self.hide()

    def show_remarks(self, remarks: Sequence[Remark]) -> None:
        """List those that are weighty warnings."""
        while item := self._rows.takeAt(0):
            row = item.widget()
            row.hide()
            row.deleteLater()  # Not at once: its button may be in mid-click.
        weighty = [remark for remark in remarks if remark.is_warning and not remark.is_minor]
        for remark in weighty:
            self._rows.addWidget(self._make_row(remark))
        self.setVisible(bool(weighty))

    def _make_row(self, remark: Remark) -> QFrame:
        row = QFrame(objectName="warning")
        layout = QHBoxLayout(row)
        layout.setContentsMargins(6, 2, 2, 2)
        layout.addWidget(_WarningText(remark.text, self), stretch=1)
        if button := self._make_button(remark):
            layout.addWidget(button, alignment=Qt.AlignmentFlag.AlignTop)
        return row

    def _make_button(self, remark: Remark) -> QPushButton | None:
        cure = {_SETTINGS[key]: value for key, value in remark.cure.items() if key in _SETTINGS}
        named = [_SETTINGS[key] for key in remark.setting_keys if key in _SETTINGS]
        if cure:
            button = QPushButton(tr("Fix"), objectName="cure", toolTip=_cure_words(cure))
            button.clicked.connect(partial(self.cure_chosen.emit, cure))
        elif remark.is_about_roads and (not named or LOWEST_CLASS in named):
            button = QPushButton(tr("Show"), objectName="showFaults")
            button.setToolTip(tr("Maps the faults of the road layer, and what was left out."))
            button.clicked.connect(self.check_wanted)
        elif named:
            button = QPushButton(tr("Set…"), objectName="showOption")
            button.setToolTip(tr("Goes to “{setting}”.").format(setting=tr(named[0].label)))
            button.clicked.connect(partial(self.option_wanted.emit, named[0]))
        else:
            return None
        text_width = button.fontMetrics().horizontalAdvance(button.text())
        button.setFixedWidth(text_width + button.fontMetrics().height())
        return button


class _WarningText(QLabel):
    def __init__(self, text: str, beside: QWidget) -> None:
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)
        self.setMinimumWidth(1)
        self._whole = escape(text)
        start, *rest = _SENTENCE_END.split(text, maxsplit=1)
        self.setText(f"{escape(start)} {link(tr('More'), beside)}" if rest else self._whole)
        self.linkActivated.connect(self._unfold)

    def _unfold(self) -> None:
        self.setText(self._whole)


def _cure_words(cure: dict[Setting, object]) -> str:
    sentences = []
    for setting, value in cure.items():
        template = "Switches on “{setting}”." if value is True else "Sets “{setting}” to {value}."
        sentences.append(tr(template).format(setting=tr(setting.label), value=value))
    return f"<p>{escape(' '.join([*sentences, tr('Then it runs again.')]))}</p>"
