"""The texts that the panel keeps with a project: its run, its corrections and its scenarios."""

from __future__ import annotations

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal


class SavedWork(QObject):
    """Texts by key. Each is JSON with a version of its own."""

    replaced = pyqtSignal()  # Another project has been opened, or this one closed.

    def __init__(self) -> None:
        super().__init__()
        self._texts: dict[str, str] = {}

    def text(self, key: str) -> str:
        """Give a text, or an empty one."""
        return self._texts.get(key, "")

    def set_text(self, key: str, text: str) -> None:
        """Keep a text from the project's next saving on. An empty one removes it."""
        if text != self.text(key):
            self._texts[key] = text
            QgsProject.instance().setDirty(True)
