"""The line at the top of a dialog that says which of the panel's settings it holds."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Callable

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QHBoxLayout, QLabel, QPushButton

from ...mcm.base.messages import ExplainedError, note, some
from ...mcm.declarations.options import Setting
from ..text import spell_in_panel, tr
from .panel_settings import in_words

_MOST_NAMED = 6


class PanelLine(QFrame):
    """A sentence, and a button that drops the panel's settings or takes them again."""

    def __init__(self, take: Callable[[], None], drop: Callable[[], None]) -> None:
        super().__init__(objectName="panelLine")
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self._label = QLabel(objectName="panelText", wordWrap=True)
        self._label.setTextFormat(Qt.TextFormat.PlainText)
        self._label.setMinimumWidth(1)  # Or a long file name would widen the dialog.
        # Not a default button, or Enter would press it in place of Run.
        self._button = QPushButton(objectName="panelButton", autoDefault=False)
        self._holds_settings = False
        self._lacks_turns = False
        self._without_settings = ""
        self._button.clicked.connect(lambda: drop() if self._holds_settings else take())
        layout = QHBoxLayout(self)
        layout.addWidget(self._label, 1)
        layout.addWidget(self._button, 0, Qt.AlignmentFlag.AlignTop)

    def offer(self, *, has_settings: bool, lacks_turns: bool) -> None:
        """Appear only if the panel has something to give."""
        self._lacks_turns = lacks_turns
        self._without_settings = tr("Nothing here is taken from the panel.")
        self.setHidden(not (has_settings or lacks_turns))

    def refuse(self, error: ExplainedError) -> None:
        """Say why the panel's settings cannot be taken."""
        heading = tr("The panel's settings cannot be used.")
        self._without_settings = f"{heading} {spell_in_panel(error)}"
        self.show_taken({})

    def show_taken(self, taken: Mapping[Setting, Any]) -> None:
        """Name the settings that are still the panel's."""
        self._holds_settings = bool(taken)
        text = self._without_settings
        if taken:
            values = some(in_words(taken), _MOST_NAMED)
            template = "Filled in from the panel: {values}. You can change any value below."
            text = spell_in_panel(note(template, values=values))
        if self._lacks_turns:
            text += " " + tr("This study cannot use turns, so it takes the paper's model.")
        self._label.setText(text)
        self._button.setText(tr("Use the defaults") if taken else tr("Use the panel's"))
