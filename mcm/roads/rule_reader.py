"""Choose how a road layer's turn bans, signs and barriers will be read."""

from __future__ import annotations

from functools import partial
from typing import Callable

from ..files.osm.reading import is_osm_file
from ..geometry.features import Features
from ..network.rules import RuleReader, StreetRules, no_rules
from .osm_rules import read_osm_rules
from .overture_bans import gather_bans
from .schemas import OVERTURE


class _ReadOnce:
    """Keeps a reader's answer. Unlike a cached function, it can be pickled with its network."""

    def __init__(self, read: RuleReader) -> None:
        self._read = read
        self._rules: StreetRules | None = None

    def __call__(self, check_cancelled: Callable[[], None]) -> StreetRules:
        if self._rules is None:
            self._rules = self._read(check_cancelled)
        return self._rules


def rule_reader(layer: Features, schema: str) -> RuleReader:
    """Give a reader that does its work on first use, and does not keep the layer alive."""
    if schema == OVERTURE.name:
        return _ReadOnce(gather_bans(layer))
    if layer.file is not None and is_osm_file(layer.file):
        return _ReadOnce(partial(read_osm_rules, layer.file))
    return no_rules
