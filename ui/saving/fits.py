"""The fits to counts that a project keeps among its `SavedWork`, wherever they were written."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from qgis.core import QgsProcessingUtils, QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...mcm.declarations.job import CHART
from ...mcm.declarations.options import FileOutput
from ...mcm.declarations.settings import FITTED_DEMAND
from ...mcm.demand.fitted_source import name_for, name_in, source_in
from ...mcm.files.result_files import SETTINGS_PROPERTY
from ...mcm.files.writing import write_text
from ...mcm.jobs.fit.job import DEMAND_JSON
from ...mcm.run.saved_settings import SavedSettings
from ..project_entries import SCOPE
from ..saved_work import SavedWork
from .layers import result_layers

FITS_KEY = "fits"  # The list. Each demand is a text of its own, under its name.
_VERSION = 1


class _FitNews(QObject):
    made = pyqtSignal(str, str)  # The demand's JSON, and the chart's SVG.


FIT_NEWS = _FitNews()  # A signal, since a model's algorithms may end in another thread.


def announce_any_fit(files: Mapping[FileOutput, object]) -> None:
    """Offer the project the fit among a result's files, if there is one."""
    if DEMAND_JSON in files:
        FIT_NEWS.made.emit(str(files[DEMAND_JSON]), str(files[CHART]))


@dataclass(frozen=True)
class KeptFit:
    """All of a fit but its demand. The scores are R² on held-out streets, where that is known."""

    name: str
    counts: str
    r2: float | None
    class_r2: float | None
    chart: str


class ProjectFits:
    """The latest fit, and any earlier one that some settings still name."""

    def __init__(self, work: SavedWork) -> None:
        self._work = work

    def add(self, demand_json: str, chart: str) -> None:
        """Keep a new fit."""
        about = json.loads(demand_json)["about"]
        name = name_for(demand_json)
        new = KeptFit(name, about["counts"], about["holdout_r2"], about["class_r2"], chart)
        mentions = self._texts_with_settings()
        fits = []
        for fit in self._all():
            if fit.name != name and fit.name in mentions:
                fits.append(fit)
            else:
                self._work.set_text(fit.name, "")
        self._work.set_text(name, demand_json)
        content = {"version": _VERSION, "fits": [asdict(fit) for fit in [*fits, new]]}
        self._work.set_text(FITS_KEY, json.dumps(content))

    def latest(self) -> KeptFit | None:
        """Give the fit that was made last."""
        return next(reversed(self._all()), None)

    def named_by(self, source: str) -> KeptFit | None:
        """Give the fit that a source means, if the project has it."""
        return next((fit for fit in self._all() if fit.name == name_in(source)), None)

    def source_of(self, fit: KeptFit) -> str:
        """Say where a run can read a fit: in the project's file, or until then a temporary one."""
        if file := self._work.file_with(fit.name):
            return source_in(file, fit.name)
        temporary = Path(QgsProcessingUtils.tempFolder(), fit.name)
        if not temporary.exists():
            write_text(temporary, self._work.text(fit.name))
        return str(temporary)

    def current_source(self, source: str) -> str:
        """Bring up to date a source from before the project was saved or moved."""
        fit = self.named_by(source)
        return source if fit is None else self.source_of(fit)

    def current_settings(self, saved: SavedSettings) -> SavedSettings:
        """Have some settings name their fit where that is now."""
        source = self.current_source(saved.settings[FITTED_DEMAND] or "")
        return replace(saved, settings=saved.settings.changed({FITTED_DEMAND: source or None}))

    def update_results(self) -> None:
        """Have the settings of each result name its fit where that is now."""
        for layer in result_layers(QgsProject.instance()):
            try:
                content = json.loads(layer.customProperty(SETTINGS_PROPERTY, ""))
                source = str(content["settings"][FITTED_DEMAND.key])
            except (ValueError, TypeError, KeyError):
                continue
            if self.current_source(source) != source:
                content["settings"][FITTED_DEMAND.key] = self.current_source(source)
                layer.setCustomProperty(SETTINGS_PROPERTY, json.dumps(content, indent=1))

    def _all(self) -> list[KeptFit]:
        try:
            content = json.loads(self._work.text(FITS_KEY))
            listed = content["fits"] if content["version"] == _VERSION else []
            return [KeptFit(**fit) for fit in listed]
        except (ValueError, TypeError, KeyError):
            return []

    def _texts_with_settings(self) -> str:
        project = QgsProject.instance()
        saved_settings, _ = project.readEntry(SCOPE, "settings", "")
        of_results = [layer.customProperty(SETTINGS_PROPERTY) for layer in result_layers(project)]
        of_panel = [text for key, text in self._work.texts().items() if key != FITS_KEY]
        return "\n".join(map(str, [saved_settings, *of_results, *of_panel]))
