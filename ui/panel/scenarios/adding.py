"""Add one change: take its clicks or a selection, and have it checked on today's traffic."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any, Callable, TypeVar

from qgis.gui import QgisInterface
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ....mcm.base.messages import ExplainedError
from ....mcm.base.progress import Progress
from ....mcm.scenarios import kinds
from ....mcm.scenarios.workbook import Draft
from ...sources import LayerSnapshot
from ...text import spell_in_panel, tr
from ..asking import Asker
from ..widgets import say
from .change_form import ChangeForm
from .checking import checked_draft, checked_picks, prepared_picks
from .edited_roads import source_to_keep
from .map_tool import ClickTool
from .overlay import OF_PICKS, Overlay
from .selection import how_to_select, selection_for

if TYPE_CHECKING:
    from ....mcm.model.solved import Solved
    from ....mcm.scenarios.picks import Picks

_Answer = TypeVar("_Answer")


class Adding(QObject):
    """Runs the form and the map tool, from the choice of a kind until it is added or given up."""

    added = pyqtSignal(object)  # The draft, with the change.
    ended = pyqtSignal()

    def __init__(self, form: ChangeForm, asker: Asker, iface: QgisInterface) -> None:
        super().__init__(form)
        self.kind: kinds.Kind | None = None  # While one is being added.
        self._form = form
        self._asker = asker
        self._iface = iface
        self._draft = Draft("")
        self._picks: Picks | None = None
        self._attempt = 0  # So that an answer for a form that has been closed is ignored.
        self._overlay = Overlay(iface.mapCanvas(), OF_PICKS, self)
        self._tool = ClickTool(iface.mapCanvas())
        self._connect_parts()

    def begin(self, kind: kinds.Kind, draft: Draft) -> None:
        """Open the form. Roads and sites that are selected are picked already."""
        run = self._asker.run
        if run is None:
            return
        self.kind = kind
        self._draft = draft
        self._form.show_kind(kind, run.roads_id)
        if kind.pick != kinds.LAYER:
            self._prepare(kind, selection_for(kind.pick, run, active=None))
        self.show_state()

    def end(self) -> None:
        """Close the form, and give the map back."""
        if self.kind is None:
            return
        self.kind = None
        self._picks = None
        self._attempt += 1
        self._tool.give_map_back()
        self._overlay.show([])
        self.ended.emit()
        self._form.hide()

    def leave_map(self) -> None:
        """Give the map back, and keep the form as it is."""
        self._tool.give_map_back()

    def shut_down(self) -> None:
        """Leave nothing on the map."""
        self.end()
        sip.delete(self._tool)  # The canvas owns it.

    def take_back(self) -> None:
        """Forget the last click."""
        if self._picks is not None:
            self._picks.take_back()
            self._show_problem("")

    def show_state(self) -> None:
        """Show what is picked, and offer what can be done with it."""
        if self.kind is None:
            return
        form = self._form
        picks = self._picks
        is_idle = not self._asker.runner.busy
        is_complete = self.kind.pick == kinds.LAYER or bool(picks and picks.items)
        form.add_button.setEnabled(is_idle and is_complete)
        form.selection_button.setEnabled(is_idle)
        form.map_button.setEnabled(picks is not None)
        form.map_button.setChecked(self._iface.mapCanvas().mapTool() is self._tool)
        self._overlay.show([picks.sketch()] if picks and form.isVisible() else [])

        prompt = tr(kinds.PROMPTS[self.kind.pick])
        if picks and (words := picks.words()):
            prompt = tr("Picked: {names}. Press Add.").format(names=spell_in_panel(words))
        elif picks and is_complete:
            prompt += " " + tr("Then press Add.")
        elif not (is_idle or picks or is_complete):
            prompt = tr("Getting the roads ready…")
        say(form.prompt, prompt)

    def _connect_parts(self) -> None:
        form = self._form
        form.add_button.clicked.connect(self._add)
        form.cancel_button.clicked.connect(self.end)
        form.selection_button.clicked.connect(self._use_selection)
        form.map_button.clicked.connect(self._switch_tool)
        form.taken_back.connect(self.take_back)
        self._tool.taken_back.connect(self.take_back)
        self._tool.given_up.connect(self.end)
        self._tool.clicked.connect(self._click)
        self._tool.finished.connect(form.add_button.click)
        self._iface.mapCanvas().mapToolSet.connect(self.show_state)

    def _switch_tool(self, is_wanted: bool) -> None:
        if is_wanted:
            self._tool.take_map()
        else:
            self._tool.give_map_back()

    def _use_selection(self) -> None:
        run = self._asker.run
        if run is None or self.kind is None:
            return
        selection = selection_for(self.kind.pick, run, self._iface.activeLayer())
        if selection is None:
            self._show_problem(tr(how_to_select(self.kind.pick)))
        else:
            self._prepare(self.kind, selection)

    def _prepare(self, kind: kinds.Kind, selection: LayerSnapshot | None) -> None:
        self._ask(partial(prepared_picks, self._draft, kind, selection), self._start_picking)

    def _start_picking(self, prepared: tuple[Picks, str]) -> None:
        self._picks, problem = prepared
        if self._form.isVisible():
            self._tool.take_map()
        self._show_problem(problem)

    def _click(self, longitude: float, latitude: float, slack_m: float) -> None:
        from ....mcm.scenarios.pointing import Click  # Needs numpy, as the run did.

        if self._picks is None or self._asker.runner.busy:
            return
        try:
            self._picks.click(Click((longitude, latitude), slack_m))
        except ExplainedError as error:
            self._show_problem(spell_in_panel(error))
        else:
            self._show_problem("")

    def _add(self) -> None:
        form = self._form
        if self.kind is not None and self._picks is not None:
            action = checked_picks(self._draft, self.kind, self._picks.items, form.values())
        elif form.layer_box is not None:
            try:
                source = source_to_keep(form.layer_box.currentLayer())
            except ExplainedError as error:
                self._show_problem(spell_in_panel(error))
                return
            action = checked_draft(self._draft.on_roads(source))
        else:
            return
        self._ask(action, self._finish)

    def _finish(self, draft: Draft) -> None:
        self.end()
        self.added.emit(draft)

    def _ask(
        self, action: Callable[[Solved, Progress], _Answer], done: Callable[[_Answer], None]
    ) -> None:
        attempt = self._attempt

        def if_still_open(take: Callable[[Any], None], answer: object) -> None:
            if attempt == self._attempt:
                take(answer)

        if self._form.focusWidget() in (self._form.add_button, self._form.selection_button):
            self._form.setFocus()  # They are disabled meanwhile, and Esc must still work.
        failed = partial(if_still_open, self._show_problem)
        self._asker.ask(tr("Checking the change"), action, partial(if_still_open, done), failed)

    def _show_problem(self, text: str) -> None:
        say(self._form.problem, f"⚠ {text}" if text else "")
        self.show_state()
