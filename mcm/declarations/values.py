"""The values that a run has for its settings."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from typing import Any, TypeVar

from ..base.messages import InputError
from .options import Number, Setting
from .settings import LEVELS

_Values = TypeVar("_Values", bound="SettingValues")


class SettingValues:
    """Checked values, read as in `values[SNAP]`. A setting with none has its default.

    The public `Settings` is one of these, with a field for every job's settings.
    """

    def __getitem__(self, setting: Setting) -> Any:
        return vars(self).get(setting.key, setting.default)

    def changed(self: _Values, values: Mapping[Setting, Any]) -> _Values:
        """Give a copy with some other values. None stands for a setting's default."""
        other = copy(self)
        for setting, value in values.items():
            vars(other)[setting.key] = setting.check(value)
        other.check_one_level()
        return other

    def is_set(self, setting: Setting) -> bool:
        """Tell whether a setting has another value than its default."""
        return bool(self[setting] != setting.default)

    def demand_level(self) -> Number | None:
        """Give the way of setting the demand that is in use."""
        return next(filter(self.is_set, LEVELS), None)

    def check_one_level(self) -> None:
        """Refuse several ways of setting the demand at once."""
        levels = [level for level in LEVELS if self.is_set(level)]
        if len(levels) > 1:
            raise InputError(
                "More than one demand level is set: {levels}.",
                cure="Keep one of them, and leave the others empty.",
                levels=levels,
            )
