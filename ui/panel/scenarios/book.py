"""The project's scenarios, with undo and redo."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ....mcm.base.messages import ExplainedError
from ....mcm.scenarios.workbook import Draft, Score, Workbook
from ...saved_work import SavedWork
from ...text import spell_in_panel, tr
from ..groups import ResultGroup

_KEY = "scenarios"


class Book(QObject):
    """Keeps the workbook in the project. A score that goes takes its layers with it."""

    changed = pyqtSignal()  # By an edit, a run, or a turn to another scenario.

    def __init__(self, saved_work: SavedWork, parent: QObject) -> None:
        super().__init__(parent)
        self.workbook = Workbook()
        self._saved_work = saved_work
        self._earlier: list[Workbook] = []
        self._undone: list[Workbook] = []

    @property
    def can_undo(self) -> bool:
        """Whether there is an edit to take back."""
        return bool(self._earlier)

    def read(self) -> str:
        """Start afresh from what the project holds. Give the reason if that cannot be read."""
        self._earlier = []
        self._undone = []
        try:
            self.workbook = Workbook.from_json(self._saved_work.text(_KEY))
        except ExplainedError as error:
            self.workbook = Workbook()
            return spell_in_panel(error)
        return ""

    def new_draft(self) -> Draft:
        """Make an empty scenario with a name of its own. It is not yet in the book."""
        name = tr("Scenario {number}").format(number=len(self.workbook.drafts) + 1)
        return Draft(self.workbook.unused_name(name))

    def put(self, draft: Draft) -> None:
        """Add or replace a scenario, and open it."""
        self._edit(self.workbook.with_draft(draft))

    def remove(self, draft: Draft) -> None:
        """Delete a scenario."""
        self._edit(self.workbook.without(draft))

    def open(self, draft_id: str) -> None:
        """Turn to another scenario."""
        self._keep(replace(self.workbook, current_id=draft_id))

    def set_scores(self, scores: Mapping[str, Score]) -> None:
        """Take new results, by the scenarios' ids."""
        self._keep(replace(self.workbook, scores={**self.workbook.scores, **scores}))

    def undo(self) -> None:
        """Take back the last edit."""
        self._step(self._earlier, self._undone)

    def redo(self) -> None:
        """Make it again."""
        self._step(self._undone, self._earlier)

    def _edit(self, workbook: Workbook) -> None:
        self._earlier.append(self.workbook)
        self._undone = []
        self._keep(workbook)

    def _step(self, source: list[Workbook], target: list[Workbook]) -> None:
        if source:
            target.append(self.workbook)
            self._keep(replace(source.pop(), scores=self.workbook.scores))

    def _keep(self, workbook: Workbook) -> None:
        ids = {draft.id for draft in workbook.drafts}
        scores = {key: score for key, score in workbook.scores.items() if key in ids}
        marks = {
            score.layers for score in (*self.workbook.scores.values(), *workbook.scores.values())
        }
        self.workbook = replace(workbook, scores=scores)
        for mark in marks - {score.layers for score in scores.values()}:
            if group := ResultGroup.find(mark):
                group.retire()
        self._saved_work.set_text(_KEY, self.workbook.to_json())
        self.changed.emit()
