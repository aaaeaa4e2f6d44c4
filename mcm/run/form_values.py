"""What a job's form holds: the user's values, over those taken over, over those of a preset."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..declarations.job import Job
from ..declarations.options import Setting
from ..declarations.presets import GOVERNED, PRESET, preset_values
from ..declarations.settings import (
    JUNCTION_MODEL,
    LEVELS,
    OPTIONS,
    SAVED,
    TURN_OPTIONS,
    UNCERTAINTY_SETTINGS,
)
from ..declarations.values import SettingValues

_SHARED = (PRESET, *OPTIONS, *UNCERTAINTY_SETTINGS)


class FormValues:
    """Keeps `own` values, which the user has entered, apart from those `taken` from elsewhere.

    A run is given only these two. It fills in the preset's values, which the form merely shows.
    """

    def __init__(self, job: Job) -> None:
        self._job = job
        self.own: dict[Setting, Any] = {}
        self.taken: dict[Setting, Any] = {}

    @property
    def given(self) -> dict[Setting, Any]:
        """All that is neither left to the preset nor to a default."""
        return {**self.taken, **self.own}

    def shown(self, setting: Setting) -> Any:
        """Give the value that a run would have."""
        given = self.given
        return given.get(setting, _from_preset(self._job, given).get(setting, setting.default))

    def enter(self, setting: Setting, value: Any) -> None:
        """Take the user's value, or None for an emptied one, and drop what it replaces."""
        self.taken.pop(setting, None)
        self.own.pop(setting, None)
        if setting is PRESET:
            self._drop(self.taken, GOVERNED)
        if setting is PRESET and value == "paper":
            self._drop(self.taken, TURN_OPTIONS)
        if value is None:
            return
        if setting in LEVELS:
            self._drop(self.taken, LEVELS)
            self._drop(self.own, LEVELS)
        if setting is SAVED:
            self.taken.clear()
        self.own[setting] = value

    def take(self, values: Mapping[Setting, Any]) -> None:
        """Start again from some values. Only the user's settings for the study itself stay."""
        self._drop(self.own, (*_SHARED, SAVED))
        self.taken = dict(values)

    @staticmethod
    def _drop(values: dict[Setting, Any], settings: tuple[Setting, ...]) -> None:
        for setting in settings:
            values.pop(setting, None)


def values_to_take(job: Job, settings: SettingValues) -> dict[Setting, Any]:
    """Give the few values that, with their preset, give a job the same shared settings."""
    unknown = (JUNCTION_MODEL, *TURN_OPTIONS) if job.paper_only else ()
    wanted: dict[Setting, Any] = {
        setting: settings[setting]
        for setting in job.options
        if setting in _SHARED and setting not in unknown and settings[setting] is not None
    }
    taken: dict[Setting, Any] = {
        setting: value
        for setting, value in wanted.items()
        if setting not in GOVERNED and value != setting.default
    }
    while True:  # One value can rule out others of the preset.
        preset = _from_preset(job, taken)
        missing = {
            setting: value
            for setting, value in wanted.items()
            if setting not in taken and value != preset.get(setting, setting.default)
        }
        if not missing:
            return {setting: taken[setting] for setting in wanted if setting in taken}
        taken.update(missing)


def _from_preset(job: Job, given: Mapping[Setting, Any]) -> dict[Setting, Any]:
    fixed: dict[Setting, Any] = {JUNCTION_MODEL: "paper"} if job.paper_only else {}
    return preset_values(given.get(PRESET), {**fixed, **given})
