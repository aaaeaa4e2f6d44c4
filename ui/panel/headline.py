"""A run's large figures, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel

_NUMBER_SIZE = 1.7  # Times that of the text.


class Headline(QLabel):
    """One label, so that a screen reader and a copy get each number with its words."""

    def __init__(self) -> None:
        super().__init__(objectName="figures", wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setMinimumWidth(1)

    def show_figures(self, figures: Sequence[Sequence[str]]) -> None:
        """Show each number above its words."""
        size = round(_NUMBER_SIZE * self.fontInfo().pointSizeF())
        cells = [
            f'<td width="{100 // len(figures)}%" align="center">'
            f'<b style="font-size: {size}pt">{escape(number)}</b><br>{escape(words)}</td>'
            for number, words in figures
        ]
        self.setText(f'<table width="100%"><tr>{"".join(cells)}</tr></table>')
