"""The texts that the panel keeps with a project: its run, its corrections and its scenarios."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal


class SavedWork(QObject):
    """Texts by key. Each is JSON with a version of its own. `ProjectStore` saves and reads them."""

    replaced = pyqtSignal()  # Another project has been opened, or this one closed.
    changed = pyqtSignal(str)  # The key of a text.
    stored = pyqtSignal()  # The project's file has the texts. The project itself is written next.

    def __init__(self) -> None:
        super().__init__()
        self._texts: dict[str, str] = {}
        self._file: Path | None = None
        self._texts_in_file: dict[str, str] = {}

    def text(self, key: str) -> str:
        """Give a text, or an empty one."""
        return self._texts.get(key, "")

    def set_text(self, key: str, text: str) -> None:
        """Keep a text from the project's next saving on. An empty one removes it."""
        # A file's name need not be UTF-8. JSON reads these escapes back.
        text = text.encode(errors="backslashreplace").decode()
        if text != self.text(key):
            self._texts[key] = text
            QgsProject.instance().setDirty(True)
            self.changed.emit(key)

    def texts(self) -> dict[str, str]:
        """Give all the texts."""
        return {key: text for key, text in self._texts.items() if text}

    @property
    def is_stored(self) -> bool:
        """Whether the project's file has the texts as they are now."""
        return self.texts() == self._texts_in_file

    def file_with(self, key: str) -> Path | None:
        """Give the project's file, if that has a text as it is now."""
        return self._file if self._texts_in_file.get(key) == self.text(key) else None

    def replace(
        self, texts: Mapping[str, str], file: Path | None, texts_in_file: Mapping[str, str]
    ) -> None:
        """Take the texts of another project."""
        self._texts = dict(texts)
        self._file = file
        self._texts_in_file = dict(texts_in_file)
        self.replaced.emit()

    def note_stored(self, file: Path) -> None:
        """Learn that a file has the texts now."""
        self._file = file
        self._texts_in_file = self.texts()
        self.stored.emit()
