"""Solve the scenarios that need it, and put their results on the map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Callable

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ....mcm.base.messages import Note
from ....mcm.base.progress import RUN_SHARE, Progress
from ....mcm.jobs.compare.job import CHANGES, JOB, LINK_CHANGES
from ....mcm.scenarios.workbook import Draft, Score
from ...job import Outcome as JobOutcome
from ...text import spell_in_panel, tr
from ..asking import Asker
from ..group_records import GroupRecord, nodes_with_mark
from ..groups import ResultGroup
from ..outcomes import MapOutcome
from .book import Book
from .edited_roads import opener

if TYPE_CHECKING:
    from ....mcm.jobs.compare.kept import Compared, Kept
    from ....mcm.model.solved import Solved

_ForMap = tuple[list[tuple[Draft, Score, MapOutcome]], list[Note]]  # And those left out.


class Solving(QObject):
    """Knows which results are up to date. It keeps their outcomes until the base run changes."""

    said = pyqtSignal(str)

    def __init__(self, asker: Asker, book: Book, parent: QObject) -> None:
        super().__init__(parent)
        self._asker = asker
        self._book = book
        self._kept: Kept = {}
        self._kept_basis = ""
        self._shown_group: ResultGroup | None = None  # It must live until its legend has settled.

    @property
    def basis(self) -> str:
        """A name for today's traffic, which outlives the project's closing. Empty with no run."""
        run = self._asker.run
        return "" if run is None else f"{run.group.mark} {run.multiple:g}"

    def why_out_of_date(self, draft: Draft) -> str:
        """Say why a scenario's results no longer hold, if they do not."""
        score = self._book.workbook.scores.get(draft.id)
        if score is None:
            return ""
        if score.fingerprint != draft.fingerprint:
            return tr("Out of date: the scenario has changed since it was run.")
        if self.basis and score.basis != self.basis:
            return tr("Out of date: it was compared with another run, or at another demand.")
        return ""

    def run(self) -> None:
        """Solve the scenarios that have no results, or none that hold."""
        run = self._asker.run
        drafts = [draft for draft in self._drafts_with_changes() if self._needs_run(draft)]
        if run is None or not drafts:
            self.said.emit(tr("All results are up to date."))
            return
        for draft in drafts:
            if draft.edited_roads:  # Their file may have been edited since.
                self._kept.pop(draft.fingerprint, None)
        settings_json = run.settings_for(JOB, {}).to_json(JOB.options)
        work = partial(_solve_for_map, self._solver(drafts), self.basis, settings_json)
        self.said.emit("")
        self._asker.ask(tr("Comparing the scenarios"), work, self._take, self.said.emit)

    def comparison(self) -> Callable[[Solved, Progress], Compared]:
        """Give what compares all the scenarios, as they are now, in a task."""
        return self._solver(self._drafts_with_changes())

    def show_on_map(self, *, or_today: bool = True) -> None:
        """Show the open scenario's results alone. If it has none that hold, show today's."""
        draft = self._book.workbook.current
        group = self._group(draft) if draft and not self.why_out_of_date(draft) else None
        if group is None and or_today and self._asker.run is not None:
            group = self._asker.run.group
        if group is not None:
            self._shown_group = group
            group.show_alone()

    def follow_changes(self) -> None:
        """Let go of the outcomes of another run, and have the groups' names say what they hold."""
        if self._kept_basis != self.basis:
            self._kept = {}
            self._kept_basis = self.basis
        if not self.basis:
            return
        for draft in self._book.workbook.drafts:
            if score := self._book.workbook.scores.get(draft.id):
                _rename_group(score.layers, _title(draft, bool(self.why_out_of_date(draft))))

    def _drafts_with_changes(self) -> list[Draft]:
        return [draft for draft in self._book.workbook.drafts if draft.listed]

    def _group(self, draft: Draft) -> ResultGroup | None:
        score = self._book.workbook.scores.get(draft.id)
        return ResultGroup.find(score.layers) if score else None

    def _needs_run(self, draft: Draft) -> bool:
        group = self._group(draft)
        has_layers = group is not None and all(
            group.layer(layer.key) is not None for layer in (CHANGES, LINK_CHANGES)
        )
        return not has_layers or bool(self.why_out_of_date(draft) or draft.edited_roads)

    def _solver(self, drafts: Sequence[Draft]) -> Callable[[Solved, Progress], Compared]:
        self.follow_changes()
        in_use = {draft.fingerprint for draft in self._book.workbook.drafts}
        kept = self._kept = {key: self._kept[key] for key in in_use if key in self._kept}
        openers = [(draft, opener(draft)) for draft in drafts]

        def solve(today: Solved, progress: Progress) -> Compared:
            from ....mcm.jobs.compare.kept import compare_drafts  # Needs numpy, as the run did.

            return compare_drafts(today, openers, kept, progress)

        return solve

    def _take(self, answer: _ForMap) -> None:
        results, left_out = answer
        scores = {}
        for draft, score, outcome in results:
            group = outcome.add_to_map(_title(draft, is_out_of_date=False))
            scores[draft.id] = replace(score, layers=group.mark)
        self._book.set_scores(scores)
        self.said.emit("\n".join(map(spell_in_panel, left_out)))


def _solve_for_map(
    solve: Callable[[Solved, Progress], Compared],
    basis: str,
    settings_json: str,
    today: Solved,
    progress: Progress,
) -> _ForMap:
    from ....mcm.jobs.compare.comparison import Comparison  # Needs numpy, as the run did.
    from ....mcm.jobs.compare.scores import score_of
    from ...result_layers import make_result_layer

    compared = solve(today, progress.part(0.0, RUN_SHARE))
    layer_progress = progress.part(RUN_SHARE, 1.0)
    results = []
    for draft, outcome in compared.solved:
        comparison = Comparison(today, [outcome])
        comparison.settings_json = settings_json
        layers = [
            make_result_layer(one, layer_progress) for one in (outcome.hotspots, outcome.links)
        ]
        score = score_of(outcome, draft.fingerprint, basis, spell_in_panel)
        results.append((draft, score, MapOutcome(JobOutcome(comparison, layers))))
    return results, compared.left_out


def _title(draft: Draft, is_out_of_date: bool) -> str:
    title = tr("Out of date: {name}") if is_out_of_date else tr("Scenario: {name}")
    return title.format(name=draft.name)


def _rename_group(mark: str, name: str) -> None:
    """Leave alone a name that the user has given."""
    for node in nodes_with_mark(mark):
        record = GroupRecord.read(node)
        if node.name() == record.name != name:
            replace(record, name=name).write(node)
            node.setName(name)
