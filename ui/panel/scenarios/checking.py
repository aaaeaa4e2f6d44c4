"""The actions that make a change ready, and check it. They run in tasks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Callable

from ....mcm.base.messages import InputError
from ....mcm.base.progress import Progress
from ....mcm.declarations.options import Setting
from ....mcm.scenarios.kinds import Kind
from ....mcm.scenarios.workbook import Draft
from ...sources import LayerSnapshot
from ...text import spell_in_panel
from .edited_roads import opener

if TYPE_CHECKING:
    from ....mcm.model.solved import Solved
    from ....mcm.scenarios.change import Change
    from ....mcm.scenarios.picks import Picks


def prepared_picks(
    draft: Draft, kind: Kind, selection: LayerSnapshot | None, today: Solved, progress: Progress
) -> tuple[Picks, str]:
    """Give picks that are ready for clicks, and why they lack a selection if they do."""
    from ....mcm.scenarios.drafting import pointer_for  # Needs numpy, as the run did.
    from ....mcm.scenarios.picks import PICKS
    from ...road_layers import read_features

    picks = PICKS[kind.pick](pointer_for(draft, today))
    if selection is not None:
        try:
            picks.select(read_features(selection, {}, progress))
        except InputError as error:
            return picks, spell_in_panel(error)
    return picks, ""


def checked_picks(
    draft: Draft, kind: Kind, items: Sequence[Any], values: Mapping[Setting, Any]
) -> Callable[[Solved, Progress], Draft]:
    """Give the action that adds a change to a draft, or refuses it."""
    open_scenario = opener(draft)

    def add(today: Solved, progress: Progress) -> Draft:
        from ....mcm.scenarios.drafting import extended  # Needs numpy, as the run did.
        from ....mcm.scenarios.from_picks import with_picked

        before = open_scenario(progress)
        after = with_picked(before, kind, items, values)
        return extended(draft, before, after, today, spell_in_panel, progress)

    return add


def checked_draft(draft: Draft) -> Callable[[Solved, Progress], Draft]:
    """Give the action that lists all a draft's changes anew, or refuses one."""
    open_scenario = opener(draft)

    def check(today: Solved, progress: Progress) -> Draft:
        from ....mcm.scenarios.drafting import drafted  # Needs numpy, as the run did.

        return drafted(draft, open_scenario(progress), today, spell_in_panel, progress)

    return check


def checked_change(draft: Draft, change: Change) -> Callable[[Solved, Progress], Draft]:
    """Give the action that lists one ready change in an empty draft."""

    def check(today: Solved, progress: Progress) -> Draft:
        from ....mcm.scenarios.drafting import drafted  # Needs numpy, as the run did.
        from ....mcm.scenarios.scenario import Scenario

        scenario = Scenario(name=draft.name, changes=(change,))
        return drafted(draft, scenario, today, spell_in_panel, progress)

    return check
