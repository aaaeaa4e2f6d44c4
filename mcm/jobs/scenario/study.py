"""Edit a scenario, and list its changes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...base.messages import note
from ...base.progress import Progress
from ...files.map_layers import MapLayer
from ...model.result import Findings
from ...network.network import Network
from ...roads.assembly import Built
from ...scenarios.from_settings import with_asked_changes
from ...scenarios.scenario import Scenario, as_json, words_of
from .job import CHANGE_LIST, SCENARIO_OUTPUT


def study(
    built: Built | Network,
    *,
    scenario_name: str | None,
    scenario_file: str | None,
    remove_change: int | None,
    progress: Progress,
    **changes: Any,
) -> Findings:
    """Start from any saved scenario, remove first, and then add."""
    network = built if isinstance(built, Network) else built.network
    scenario = Scenario.load(scenario_file) if scenario_file else Scenario()
    scenario = replace(scenario, name=scenario_name or scenario.name)
    if remove_change:
        scenario = scenario.without(remove_change)
    scenario = with_asked_changes(scenario, changes)

    words = words_of(scenario, network)
    table = {
        "number": np.arange(1, len(words) + 1),
        "kind": np.array([change.kind for change in scenario.changes], dtype=object),
        "words": np.array([str(one) for one in words], dtype=object),
    }
    notes = [note("{number}. {words}", number=at, words=one) for at, one in enumerate(words, 1)]
    sentence = note(
        "{name} has {count:# change|# changes}{edited}.",
        name=f"“{scenario.name}”" if scenario.name else note("The scenario"),
        count=len(words),
        edited=note(", on edited roads") if scenario.roads else "",
    )
    progress(1.0, "Listed")
    summary = {"change_count": len(words)}
    found = Findings(network, [MapLayer(CHANGE_LIST, table)], summary, [*notes, sentence])
    found.files[SCENARIO_OUTPUT] = lambda drafts, path: drafts.text(
        path, as_json(scenario, network, path)
    )
    return found
