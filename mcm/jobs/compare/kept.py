"""Compare scenarios again and again, and solve only those that have changed."""

from __future__ import annotations

from collections.abc import Sequence

from ...base.progress import Progress
from ...model.solved import Solved
from ...scenarios.scenario import Scenario
from .outcome import Outcome
from .study import outcomes_of

Kept = dict[str, Outcome]  # By a key of the changes. All were compared with the same traffic.


def outcomes_by_key(
    today: Solved, scenarios: Sequence[tuple[str, Scenario]], kept: Kept, progress: Progress
) -> list[Outcome]:
    """Give the outcome of each key and scenario. A new one is kept, even if a later one fails."""
    missing = {key: scenario for key, scenario in scenarios if key not in kept}
    names = [scenario.name for scenario in missing.values()]
    solved = outcomes_of(today, list(missing.values()), names, True, progress)
    for key, outcome in zip(missing, solved):
        kept[key] = outcome
    return [kept[key].renamed(scenario.name) for key, scenario in scenarios]
