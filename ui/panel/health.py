"""The line below the roads, which says how their layer is understood."""

from __future__ import annotations

from functools import partial
from html import escape
from typing import TYPE_CHECKING

from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QLabel

from ...mcm.base.messages import ExplainedError, Note
from ...mcm.jobs.check.job import JOB as CHECK_JOB
from ..job import Request, look_at_roads
from ..text import spell_in_panel, tr
from .form import SettingsForm
from .runner import Runner, Work
from .widgets import link

if TYPE_CHECKING:
    from ...mcm.network.network import Network

_WORK_NAME = "health"
_TYPING_PAUSE_MS = 400
_WARNING_SIGN = "⚠ "


class HealthLine(QLabel):
    """Builds the network aside whenever it changes. Its link asks for the full network check."""

    settings_refused = pyqtSignal(str)

    def __init__(self, form: SettingsForm, runner: Runner) -> None:
        super().__init__(objectName="health", wordWrap=True, textFormat=Qt.TextFormat.RichText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)
        self.setMinimumWidth(1)
        self._form = form
        self._runner = runner
        self._known_network: object = None
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._look)

    def look_soon(self) -> None:
        """Once the user has stopped typing, read the roads if their settings have changed."""
        self._pause.start()

    def look_again(self) -> None:
        """Read the roads soon, even if their settings are the same."""
        self.forget_network()
        self.look_soon()

    def forget_network(self) -> None:
        """Take the next network for a new one."""
        self._known_network = None

    def wait_for(self, request: Request) -> None:
        """Leave the reading to a job that is about to build the network anyway."""
        self._pause.stop()
        self._runner.drop(_WORK_NAME)
        self._known_network = _network_inputs(request)

    def describe(self, network: Network) -> None:
        """Show the line for a network that a job has built."""
        from ...mcm.roads.build import road_health  # Needs numpy, as the job did.

        self._show_health(road_health(network))

    def shut_down(self) -> None:
        """Start no more work."""
        self._pause.timeout.disconnect()

    def _look(self) -> None:
        if not self._form.roads.currentLayer():
            self._runner.drop(_WORK_NAME)
            self.forget_network()
            self.setText(escape(tr("Open a file of road lines, such as a city's .osm.pbf.")))
        elif self.isVisible():
            self._read_roads()

    def _read_roads(self) -> None:
        try:
            request = self._form.request(CHECK_JOB)
        except ExplainedError as error:
            self.settings_refused.emit(spell_in_panel(error))
            return
        if _network_inputs(request) == self._known_network:
            return
        self._known_network = _network_inputs(request)
        self.setText(escape(tr("Reading the roads…")))
        work = Work(
            title=tr("Reading the roads"),
            action=partial(look_at_roads, request),
            done=self._show_health,
            failed=self._show_failure,
            aside=_WORK_NAME,
        )
        self._runner.start(work)

    def _show_health(self, health: Note) -> None:
        text = escape(spell_in_panel(health))
        if health.warning:
            text = _WARNING_SIGN + text
        self.setText(f"{text} {link(tr('Check'), self)}")

    def _show_failure(self, message: str) -> None:
        self.setText(_WARNING_SIGN + escape(message))


def _network_inputs(request: Request) -> object:
    """Give what decides the network, to tell whether it has changed."""
    saved = request.saved
    return saved.roads, [saved.settings[option] for option in CHECK_JOB.options]
