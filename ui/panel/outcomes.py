"""A job's outcome on its way from a background task to the map."""

from __future__ import annotations

from qgis.core import QgsVectorLayer

from ...mcm.declarations.layers import Layer
from ...mcm.model.layers import LINKS
from ..job import Outcome
from ..text import spell_in_panel
from .groups import ResultGroup


class MapOutcome:
    """A result with its temporary layers. Making those is slow enough to belong in the task."""

    def __init__(self, outcome: Outcome) -> None:
        self.result = outcome.result
        self._sources = sorted(outcome.layers, key=lambda source: _depth(source.declared))
        self._layers: list[QgsVectorLayer] = [source.in_memory() for source in self._sources]

    def add_to_map(self, title: str) -> ResultGroup:
        """Style the layers, and show them as a group. Only the main thread may do this."""
        from ..result_layers import apply_style  # Needs numpy, as the job did.

        sentence = spell_in_panel(self.result.notes[-1])
        for layer, source in zip(self._layers, self._sources):
            apply_style(layer, source.style, sentence, self.result.settings_json)
        group = ResultGroup(title, self._layers)
        group.show_alone()
        return group


def _depth(layer: Layer) -> tuple[bool, bool]:
    """Points lie over lines, and the lines of the whole network are lowest."""
    return layer.geometry != "Point", layer.key == LINKS.key
