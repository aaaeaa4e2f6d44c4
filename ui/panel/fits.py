"""Make a fit to counts, and choose it as the demand with one click."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis import processing
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from ...mcm.base.messages import ExplainedError
from ...mcm.declarations.settings import DEMAND_OPTIONS, FITTED_DEMAND, LEVELS
from ...mcm.declarations.values import SettingValues
from ...mcm.jobs.fit.job import JOB as FIT_JOB
from ..saved_work import SavedWork
from ..saving.fits import FITS_KEY, KeptFit, ProjectFits
from ..text import spell_in_panel, tr
from .fit_chart import FitChart
from .form import SettingsForm
from .widgets import say, set_help, text_label

_CHOICE_KEY = "fit_choice"  # Of the text with the chosen fit, and the settings that gave way to it.
_CHOICE_VERSION = 1
_OTHER_DEMAND = [setting for setting in DEMAND_OPTIONS if setting is not FITTED_DEMAND]


class FitChooser(QWidget):
    """A button among the options until the project has a fit. Then its score, chart and use."""

    def __init__(self, form: SettingsForm, work: SavedWork) -> None:
        super().__init__(objectName="fitChooser")
        self._form = form
        self._editor = form.options.editors[FITTED_DEMAND]
        self._work = work
        self._offers_fitting = False
        self._fits = ProjectFits(work)
        self._fit_button = QPushButton(tr("Fit to counts…"), objectName="fitToCounts")
        self._chart_button = QPushButton(tr("Chart"), objectName="fitChart")
        self._use_button = QPushButton(tr("Use this fit"), objectName="useFit")
        self._back_button = QPushButton(tr("Stop using the fit"), objectName="dropFit")
        self._score = text_label("fitScore")
        self._remark = text_label("fitRemark")
        self._lay_out()

        self._fit_button.clicked.connect(self._open_dialog)
        self._chart_button.clicked.connect(self._show_chart)
        self._use_button.clicked.connect(self._use_latest)
        self._back_button.clicked.connect(self._go_back)
        self._editor.changed.connect(self._follow_source)
        work.stored.connect(self._update_source)
        work.replaced.connect(self._show_state)
        work.changed.connect(self._follow_text)
        self._follow_source()

    @property
    def buttons(self) -> list[QPushButton]:
        """Its buttons, in the order for the keyboard."""
        return [self._fit_button, self._chart_button, self._use_button, self._back_button]

    def offer_fitting(self, offered: bool) -> None:
        """Show the button, or hide it as long as there is no fit."""
        self._offers_fitting = offered
        self._show_state()

    def _lay_out(self) -> None:
        set_help(self._fit_button, tr("Estimate the trips from traffic counts."))
        set_help(self._chart_button, tr("Show the fit's predictions against the counts."))
        set_help(self._use_button, tr("Take the trips of the next runs from this fit."))
        set_help(self._back_button, tr("Go back to the demand that was set before."))
        first_row = QHBoxLayout()
        first_row.addWidget(self._fit_button, stretch=1)
        first_row.addWidget(self._chart_button)
        second_row = QHBoxLayout()
        second_row.addWidget(self._use_button)
        second_row.addWidget(self._back_button)

        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(first_row)
        layout.addWidget(self._score)
        layout.addLayout(second_row)
        layout.addWidget(self._remark)

    def _follow_text(self, key: str) -> None:
        if key == FITS_KEY:
            self._show_state()

    def _follow_source(self) -> None:
        say(self._remark, "")
        self._update_source()

    def _update_source(self) -> None:
        """Have the form name its fit where that is now, however the form came by it."""
        source = self._editor.get()
        try:
            current_source = self._fits.current_source(source)
        except ExplainedError as error:
            say(self._remark, spell_in_panel(error))
        else:
            if current_source != source:
                self._editor.set(current_source)
        self._show_state()

    def _show_state(self) -> None:
        source = self._editor.get()
        latest = self._fits.latest()
        in_use = self._fits.named_by(source)
        lines = []
        if in_use is not None:
            lines.append(tr("Using the fit to {scores}").format(scores=_scores(in_use)))
        elif source:
            file = Path(source.partition("|")[0])
            lines.append(tr("Using the fit in {file}.").format(file=file.name))
        if latest not in (None, in_use):
            lines.append(tr("Latest fit to {scores}").format(scores=_scores(latest)))
        say(self._score, "\n".join(lines))
        self._chart_button.setVisible(latest is not None)
        self._use_button.setVisible(latest not in (None, in_use))
        self._back_button.setVisible(bool(source))
        self.setHidden(not (lines or self._offers_fitting))

    def _open_dialog(self) -> None:
        dialog = processing.createAlgorithmDialog(f"mcm:{FIT_JOB.key}")
        sip.transferto(dialog, dialog)  # So Python keeps it until it closes, even in mid-run.
        dialog.show()

    def _show_chart(self) -> None:
        fit = self._fits.latest()
        if fit is not None:
            FitChart(self, fit).show()

    def _use_latest(self) -> None:
        fit = self._fits.latest()
        if fit is None:
            return
        try:
            source = self._fits.source_of(fit)
        except ExplainedError as error:
            say(self._remark, spell_in_panel(error))
            return
        earlier_values = self._values_set_aside() if self._editor.get() else {}
        values = self._take_as_demand(source)

        # From one fit to the next, the way back still leads to the demand before the first.
        choice = {"version": _CHOICE_VERSION, "fit": fit.name, "values": earlier_values or values}
        self._work.set_text(_CHOICE_KEY, json.dumps(choice))
        set_aside = [one for one in (*LEVELS, *_OTHER_DEMAND) if one.key in values]
        if set_aside:
            labels = ", ".join(f"“{tr(setting.label)}”" for setting in set_aside)
            say(self._remark, tr("Set aside for the fit: {settings}.").format(settings=labels))
        self._back_button.setFocus()

    def _go_back(self) -> None:
        values = self._values_set_aside()
        self._editor.set(None)
        problems = []
        for setting in _OTHER_DEMAND:
            try:
                if setting.key in values:
                    self._form.options.editors[setting].set(values[setting.key])
            except ExplainedError as error:
                problems.append(spell_in_panel(error))
        for level in LEVELS:
            if level.key in values:
                self._form.level.show(SettingValues().changed({level: values[level.key]}))
        self._work.set_text(_CHOICE_KEY, "")
        say(self._remark, "\n".join(problems))
        (self._fit_button if self._use_button.isHidden() else self._use_button).setFocus()

    def _take_as_demand(self, source: str) -> dict[str, Any]:
        """Empty the level and all else that says what the trips are. Give the values that go."""
        form = self._form
        set_aside: dict[str, Any] = dict(form.level.values_by_key())
        self._editor.set(source)
        values = form.model.values_by_key()  # The preset's own guess has given way by itself.
        for setting in reversed(_OTHER_DEMAND):  # A field before its layer.
            value = values.get(setting.key, setting.default)
            if value != setting.default and (value or setting.default):
                set_aside[setting.key] = value
                form.options.editors[setting].set(setting.default)
        form.model.complete()
        form.level.show(SettingValues())  # Any level would scale the counted traffic.
        return set_aside

    def _values_set_aside(self) -> dict[str, Any]:
        try:
            choice = json.loads(self._work.text(_CHOICE_KEY))
            return dict(choice["values"]) if choice["version"] == _CHOICE_VERSION else {}
        except (ValueError, TypeError, KeyError):
            return {}


def _scores(fit: KeptFit) -> str:
    if fit.r2 is None or fit.class_r2 is None:
        return tr("{counts}: too few counts for a score.").format(counts=fit.counts)
    text = tr("{counts}: held-out R² {r2:.2f}, against {class_r2:.2f} by road class.")
    if fit.r2 <= max(fit.class_r2, 0):
        text = tr("{counts}: held-out R² {r2:.2f}, no better than a guess by road class.")
    return text.format(counts=fit.counts, r2=fit.r2, class_r2=fit.class_r2)
