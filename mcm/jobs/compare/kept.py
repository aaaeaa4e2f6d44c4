"""Compare scenarios again and again, and solve only those that have changed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...base.messages import InputError, Note, warning
from ...base.progress import Progress
from ...model.solved import Solved
from ...scenarios.scenario import Scenario
from ...scenarios.workbook import Draft
from .outcome import Outcome
from .study import outcomes_of

Kept = dict[str, Outcome]  # By the drafts' fingerprints. All were compared with the same traffic.


class Compared(NamedTuple):
    """The drafts that were solved, and a warning for each that does not fit today's run."""

    solved: list[tuple[Draft, Outcome]]
    left_out: list[Note]


def compare_drafts(
    today: Solved,
    drafts: Sequence[tuple[Draft, Callable[[Progress], Scenario]]],
    kept: Kept,
    progress: Progress,
) -> Compared:
    """Solve each draft, which comes with what opens it, unless its outcome has been kept."""
    compared = Compared([], [])
    for done, (draft, open_scenario) in enumerate(drafts):
        share = progress.part(done / len(drafts), (done + 1) / len(drafts))
        try:
            if draft.fingerprint not in kept:
                scenario = replace(open_scenario(share), name="")
                (kept[draft.fingerprint],) = outcomes_of(
                    today, [scenario], [draft.name], True, share
                )
        except InputError as error:
            template = "The scenario “{name}” is left out. {cause}"
            compared.left_out.append(warning(template, name=draft.name, cause=error.cause))
        else:
            compared.solved.append((draft, kept[draft.fingerprint].renamed(draft.name)))
    return compared
