"""Between a workbook's drafts and scenarios. A change is made to today's case as it is added."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import Callable
from weakref import WeakKeyDictionary

from ..base.messages import Note, note
from ..base.progress import Progress
from ..model.case import Case
from ..model.solved import Solved
from .applying import Applied, apply_scenario
from .charge import Charge
from .new_road import NewRoad
from .pointing import Pointer
from .saved import SavedScenario, read_scenario, scenario_json
from .scenario import Scenario, as_json, naming_change, scenario_from_json
from .sketches import sketch_of, sketch_of_edits
from .workbook import Draft, Listed

Spelling = Callable[[Note], str]

# A draft's fingerprint and its case. Its twentieth change is then checked as quickly as its first.
_last_extended: WeakKeyDictionary[Solved, tuple[str, Case]] = WeakKeyDictionary()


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
    draft: Draft, scenario: Scenario, today: Solved, spell: Spelling, progress: Progress
) -> Draft:
    """Put a scenario into a draft, which names any edited roads of it, or refuse it."""
    applied = apply_scenario(scenario, today, progress)
    saved = json.loads(as_json(replace(scenario, roads=None), today.case.given_network))
    if draft.edited_roads:
        saved["roads"] = draft.edited_roads
    return replace(draft, saved=saved, listed=_listed(applied, today, spell, progress))


def extended(
    draft: Draft,
    before: Scenario,
    after: Scenario,
    today: Solved,
    spell: Spelling,
    progress: Progress,
) -> Draft:
    """Add the changes that `after` has beyond the draft's own scenario, or refuse them."""
    fingerprint, case = _last_extended.get(today, ("", today.case))
    if fingerprint != draft.fingerprint:
        case = apply_scenario(before, today, progress).case
    added = after.changes[len(before.changes) :]

    # Charges come last, so the earlier ones are laid again on what the new changes leave.
    charges = [change for change in before.changes if isinstance(change, Charge)]
    uncharged = replace(case, tolls=today.case.tolls)
    applied = apply_scenario(Scenario(changes=(*charges, *added)), today, progress, uncharged)
    listed = _listed(applied, today, spell, progress)[len(charges) :]

    # A change may be tied to a road that an earlier one has built.
    new_roads = [change for change in before.changes if isinstance(change, NewRoad)]
    tied = json.loads(as_json(Scenario(changes=(*new_roads, *added)), today.case.given_network))
    changes = [*draft.saved.get("changes", ()), *tied["changes"][len(new_roads) :]]
    saved = {**tied, **draft.saved, "changes": changes}
    longer = replace(draft, saved=saved, listed=(*draft.listed, *listed))
    _last_extended[today] = longer.fingerprint, applied.case
    return longer


def _listed(
    applied: Applied, today: Solved, spell: Spelling, progress: Progress
) -> tuple[Listed, ...]:
    listed = []
    for step, words in zip(applied.steps, applied.words):
        progress(1.0, "Making the changes")
        if step.change is None:
            sketch = sketch_of_edits(today.network, step.network)
        else:
            sketch = sketch_of(step.change, step.network)
        warnings_first = sorted(step.notes, key=lambda one: not one.warning)
        remarks = "\n".join(map(spell, warnings_first))
        listed.append(Listed(spell(words), remarks, any(one.warning for one in step.notes), sketch))
    return tuple(listed)
