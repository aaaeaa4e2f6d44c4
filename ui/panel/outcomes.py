"""A job's outcome on its way from a background task to the map."""

from __future__ import annotations

from collections.abc import Collection

from qgis.core import QgsVectorLayer

from ...mcm.declarations.layers import Layer
from ...mcm.model.layers import LINKS, SITES
from ..job import Outcome
from ..text import spell_in_panel
from .groups import KEY_PROPERTY, ResultGroup


class MapOutcome:
    """A result with its temporary layers. Making those is slow enough to belong in the task."""

    def __init__(self, outcome: Outcome) -> None:
        self.result = outcome.result
        self._sources = sorted(outcome.layers, key=lambda source: _depth(source.declared))
        self._layers: list[QgsVectorLayer] = [source.in_memory() for source in self._sources]

    def add_to_map(self, title: str, hidden: Collection[Layer] = ()) -> ResultGroup:
        """Style the layers, and show them as a group, in which those `hidden` start unticked.

        Only the main thread may do this.
        """
        from ..result_layers import apply_style  # Needs numpy, as the job did.

        sentence = spell_in_panel(self.result.notes[-1])
        hidden_keys = {layer.key for layer in hidden}
        hidden_ids = []
        for layer, source in zip(self._layers, self._sources):
            apply_style(layer, source.style, sentence, self.result.settings_json)
            layer.setCustomProperty(KEY_PROPERTY, source.declared.key)
            if source.declared.key in hidden_keys:
                hidden_ids.append(layer.id())
        group = ResultGroup.add(title, self._layers, hidden_ids)
        group.show_alone()
        return group


def _depth(layer: Layer) -> tuple[bool, bool, bool]:
    """Put the sites uppermost, points over lines, and the lines of the whole network lowest."""
    return layer.key != SITES.key, layer.geometry != "Point", layer.key == LINKS.key
