"""Between a workbook's drafts and scenarios. A change is made to today's case as it is added."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Callable

from ..base.messages import InputError, Note, note
from ..base.progress import Progress
from ..model.solved import Solved
from .applying import apply_scenario
from .pointing import Pointer
from .saved import SavedScenario, read_scenario, scenario_json
from .scenario import Scenario, as_json, naming_change, scenario_from_json
from .sketches import sketch_of, sketch_of_edits
from .workbook import Draft, Listed, Sketch

Spelling = Callable[[Note], str]


def scenario_of(draft: Draft) -> Scenario:
    """Give a draft's scenario. Any edited roads are named by their source."""
    if "changes" not in draft.saved:
        return Scenario(draft.edited_roads or None, draft.name)
    return replace(scenario_from_json(json.dumps(draft.saved), draft.name), name=draft.name)


def read_draft(path: Path) -> Draft:
    """Read a scenario's file. Its changes are not yet listed."""
    saved = read_scenario(path.absolute())
    no_words = [note("")] * len(saved.changes)
    return Draft(saved.name, json.loads(scenario_json(saved, no_words)))


def file_text(draft: Draft) -> str:
    """Spell a draft as a scenario's file."""
    changes = scenario_of(draft).changes
    rows = draft.listed[bool(draft.edited_roads) :]
    words = [note("{words}", words=row.words) for row in rows]
    return scenario_json(SavedScenario(draft.name, draft.edited_roads, changes), words)


def pointer_for(draft: Draft, today: Solved) -> Pointer:
    """Make today's roads ready for clicks, with those that a draft builds."""
    scenario = scenario_of(draft)
    network = today.network
    for number, change in enumerate(scenario.changes, start=1):
        with naming_change(scenario, number):
            network = change.with_its_roads(network)
    return Pointer(network)


def drafted(
    draft: Draft,
    scenario: Scenario,
    today: Solved,
    spell: Spelling,
    progress: Progress,
) -> Draft:
    """Put a scenario into a draft, which names any edited roads of it, or refuse it."""
    applied = apply_scenario(scenario, today, progress)
    listed = []
    for step, words in zip(applied.steps, applied.words):
        if step.change is None:
            sketch = sketch_of_edits(today.network, step.network)
        else:
            sketch = sketch_of(step.change, step.network)
        listed.append(_listed(words, step.notes, sketch, spell))
    saved = json.loads(as_json(replace(scenario, roads=None), today.case.given_network))
    if draft.edited_roads:
        saved["roads"] = draft.edited_roads
    return replace(draft, saved=saved, listed=tuple(listed))


def extended(
    draft: Draft,
    before: Scenario,
    after: Scenario,
    today: Solved,
    spell: Spelling,
    progress: Progress,
) -> Draft:
    """Do the same with a further change. An error gives the number only of an earlier one."""
    try:
        return drafted(draft, replace(after, name=""), today, spell, progress)
    except InputError:
        apply_scenario(before, today, progress)
        raise


def _listed(words: Note, notes: Sequence[Note], sketch: Sketch, spell: Spelling) -> Listed:
    warnings_first = sorted(notes, key=lambda one: not one.warning)
    remarks = "\n".join(map(spell, warnings_first))
    return Listed(spell(words), remarks, any(one.warning for one in notes), sketch)
