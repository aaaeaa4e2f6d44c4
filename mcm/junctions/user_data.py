"""From the user's settings and layers to what the junction model is told."""

from __future__ import annotations

from pathlib import Path

from ..base.messages import InputError
from ..declarations.settings import CENTRE_DELAY, GUESS_SIGNALS, JUNCTION_MODEL, TURN_OPTIONS
from ..declarations.values import SettingValues
from ..geometry.features import Features
from ..network.network import Network
from ..network.rules import StreetRules
from .layout import JunctionData
from .user_controls import read_controls
from .user_turns import read_turns


def junction_data_of(
    network: Network,
    settings: SettingValues,
    turns: Features | Path | None,
    controls: Features | None,
) -> JunctionData | None:
    """Give None for the paper's model, and refuse what that could not use."""
    if settings[JUNCTION_MODEL] == "paper":
        unused = list(filter(settings.is_set, TURN_OPTIONS))
        if unused:
            raise InputError(
                "The paper's junction model has no turns or controls, so it cannot use {unused}.",
                cure="Set {model} to “turns”, or leave that out.",
                unused=unused,
                model=JUNCTION_MODEL,
            )
        return None
    rules = StreetRules()
    if network.shapes:  # Any other network is refused with its case.
        if turns is not None:
            rules = rules.plus(read_turns(turns, network))
        if controls is not None:
            rules = rules.plus(read_controls(controls))
    return JunctionData(rules, settings[GUESS_SIGNALS], settings[CENTRE_DELAY])
