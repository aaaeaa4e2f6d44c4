"""What if? The same trips on today's roads and on those of some scenarios."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ...base.arguments import wrong_kind
from ...base.messages import InputError
from ...base.progress import Callback, Progress
from ...declarations.options import Switch
from ...model.result import Findings
from ...model.solution import Solution, solved_of
from ...model.solved import Solved
from ...scenarios.applying import apply_scenario
from ...scenarios.from_settings import with_asked_changes
from ...scenarios.scenario import Scenario, as_json
from ...scenarios.settings import SAVE_SCENARIO, SCENARIO_NAME, SCENARIOS
from .comparison import Comparison
from .outcome import Outcome, outcome_of

_RECHECK = Switch("recheck", "Check with re-routing", default=False)
_MOST_SCENARIOS = 50


def compare(
    solution: Solution,
    scenario: Scenario | Sequence[Scenario],
    *,
    recheck: bool = True,
    progress: Callback = None,
) -> Findings:
    """Carry a solution's trips, unchanged, on a scenario's roads.

    Parameters
    ----------
    solution
        Today's traffic.
    scenario
        The changes; or a list of scenarios, to compare side by side.
    recheck
        Whether to solve both again with re-routing, if a closure seems to help on fixed routes.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The tables `hotspots`, `links` and `comparison`, and the verdict on the first scenario as
    `summary["hours_change"]`. Written to an .html, they give a report.
    """
    scenarios: list[Any] = list(scenario) if isinstance(scenario, (list, tuple)) else [scenario]
    if not (scenarios and all(isinstance(one, Scenario) for one in scenarios)):
        raise wrong_kind("scenario", scenario, "a `Scenario`, or a list of them")
    recheck = _RECHECK.check(recheck)
    comparison = _compare(solved_of(solution), scenarios, recheck, Progress(progress))
    comparison.settings = solution.settings
    return comparison


def study(
    today: Solved,
    *,
    scenarios: str | None,
    scenario_name: str | None,
    progress: Progress,
    **changes: Any,
) -> Findings:
    """Compare the saved scenarios, and after them the one that the other settings ask for."""
    compared = [Scenario.load(file) for file in SCENARIOS.files_in(scenarios)]
    asked = with_asked_changes(Scenario(name=scenario_name or ""), changes)
    if asked.changes or asked.roads is not None or not compared:
        compared.append(asked)
    elif scenario_name:
        raise InputError(
            "{name} names the changes that are set here, and there are none.",
            cure="Leave it out. A saved scenario keeps its own name.",
            name=SCENARIO_NAME,
        )
    comparison = _compare(today, compared, True, progress)
    network = today.case.given_network
    comparison.files[SAVE_SCENARIO] = lambda drafts, path: drafts.text(
        path, as_json(compared[-1], network, path)
    )
    return comparison


def _compare(
    today: Solved, scenarios: list[Scenario], recheck: bool, progress: Progress
) -> Comparison:
    if len(scenarios) > _MOST_SCENARIOS:
        raise InputError(
            "There are {count:,} scenarios, and one run compares at most {most}.",
            cure="Compare them in several runs.",
            count=len(scenarios),
            most=_MOST_SCENARIOS,
        )
    names = _distinct_names(scenarios)
    if len(scenarios) > 1:
        scenarios = [replace(one, name=name) for one, name in zip(scenarios, names)]
    return Comparison(today, list(outcomes_of(today, scenarios, names, recheck, progress)))


def outcomes_of(
    today: Solved, scenarios: list[Scenario], names: list[str], recheck: bool, progress: Progress
) -> Iterator[Outcome]:
    """Solve each scenario in turn, once all have been found to be sound."""
    all_applied = [apply_scenario(one, today, progress.part(0.0, 0.0)) for one in scenarios]
    for done, (applied, name) in enumerate(zip(all_applied, names)):
        share = progress.part(done / len(names), (done + 1) / len(names))
        yield outcome_of(today, applied, name, recheck, share)
    progress(1.0, "Compared")


def _distinct_names(scenarios: list[Scenario]) -> list[str]:
    names: list[str] = []
    for number, scenario in enumerate(scenarios, start=1):
        name = scenario.name or f"Scenario {number}"
        while name in names:
            name = f"{name} ({number})"
        names.append(name)
    return names
