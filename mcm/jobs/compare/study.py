"""What if? The same trips on today's roads and on a scenario's."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base.messages import InputError, Note, note, rounded, warning
from ...base.progress import Callback, Progress
from ...base.tables import Table, select
from ...declarations.fields import LINKS
from ...declarations.plan_fields import CHANGES, LINK_CHANGES
from ...declarations.settings import Settings
from ...files.map_layers import link_shapes, shapes_of
from ...geometry.wkb import point_shapes
from ...model.avoidance import gap_notes, precision_notes
from ...model.findings import Findings, Places, Tables
from ...model.model import Model
from ...model.solution import Solution
from ...routing.trips import Trips
from ...run.pipeline import Given
from ...scenarios.draft import Draft
from ...scenarios.requests import scenario_of
from ...scenarios.scenario import Scenario
from ...scenarios.stranding import with_a_route

_SAME = 0.01  # Of a queue's growth.
_CUT_IN_TWO = 0.05  # Of all trips.


@dataclass(frozen=True)
class _Runs:
    """Today, the scenario, and today without the trips that the scenario strands."""

    before: Solution
    after: Solution
    alike: Solution

    def figures(self) -> dict[str, float]:
        before, after, alike = (_figures(x) for x in (self.before, self.after, self.alike))
        found = {f"{key}_change": after[key] - alike[key] for key in after}
        found["completed_change"] = after["completed"] - before["completed"]
        for key in filter(after.__contains__, ("hours", "km", "completed")):
            found.update({f"{key}_before": before[key], f"{key}_after": after[key]})
        # Rounding error is no change.
        return {
            key: value if abs(value) > 1e-6 * before["hours"] else 0.0
            for key, value in found.items()
        }


def compare(
    solution: Solution, scenario: Scenario, *, recheck: bool = True, progress: Callback = None
) -> Findings:
    """Carry a solution's trips, unchanged, on a scenario's roads.

    Parameters
    ----------
    solution
        Today's traffic.
    scenario
        The changes.
    recheck
        Whether to solve both again with re-routing, if a closure seems to help on fixed routes.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The tables `hotspots` and `links`, and the verdict as `summary["hours_change"]`.
    """
    bar, model = Progress(progress), solution._model
    draft = scenario._draft(model, bar.part(0.0, 0.05))
    checking = recheck and draft.takes_away and model._routing == "fastest"
    runs = _solve(solution, model, draft, bar.part(0.05, 0.25 if checking else 1.0))
    summary: dict[str, Any] = runs.figures()
    stranded = _newly_stranded(runs.before, runs.after)
    hotspots, rows = _hotspots(runs)
    summary.update(trips=solution.summary["trips"], stranded_trips=max(stranded, 0.0))
    for word in ("new", "worse", "better", "gone"):
        summary[f"{word}_count"] = int((hotspots["change"] == word).sum())

    notes = [*solution.notes, *draft.notes]
    notes += _stranding_notes(stranded, solution.summary["trips"])
    notes += gap_notes(runs.after, [x.summary.get("gap", 0.0) for x in (runs.after, runs.alike)])
    sentence = _verdict(draft, summary, solution._period)
    if checking and summary["hours_change"] < 0:
        again = _solve(solution, model._with(routing="reroute"), draft, bar.part(0.25, 1.0))
        figures = again.figures()
        summary.update({f"rerouted_{x}": figures[x] for x in ("hours_change", "completed_change")})
        notes += gap_notes(again.after, [x.summary["gap"] for x in vars(again).values()])
        sentence = note(
            "{verdict} On fixed routes a closure can seem to help by forcing a detour that drivers "
            "would take anyway. With re-routing, the change is {hours} vehicle-hours "
            "and {completed} trips completed.",
            verdict=sentence,
            hours=_signed(summary["rerouted_hours_change"]),
            completed=_signed(summary["rerouted_completed_change"]),
        )
    if rerouted := summary.get(
        "rerouted_hours_change", solution._equilibrium and summary["hours_change"]
    ):
        notes += precision_notes(solution, rerouted)
    bar(1.0, "Compared")
    tables: Tables = {
        CHANGES: (hotspots, lambda: point_shapes(shapes_of(draft.network).xy[rows])),
        LINK_CHANGES: _links(runs, draft),
    }
    return Findings(solution.network, tables, summary, (*notes, sentence))


def run(solution: Solution, settings: Settings, given: Given, progress: Progress) -> Findings:
    """Do the study for a front end."""
    return compare(solution, scenario_of(settings, given), progress=progress)


def _solve(solution: Solution, today: Model, draft: Draft, bar: Progress) -> _Runs:
    def solve(model: Model, step: int) -> Solution:
        return model._solve_at(
            solution._scale, solution._period, bar.part(step / 3, (step + 1) / 3)
        )

    def widened(trips: Trips) -> Trips:
        more = len(draft.capacity) - len(trips.wanted)
        return replace(trips, wanted=np.pad(trips.wanted, (0, more))) if more else trips

    before = solution if today is solution._model else solve(today, 0)
    fixed, network = widened(today._fixed_trips), draft.network
    if draft.developments:
        fixed = fixed.plus(draft.further_trips(*before._routed.ends(before.network)))
    kept = [with_a_route(trips, network) for trips in (today._trips, today._fixed_trips)]
    if not (kept[0].blocks or kept[1].blocks):
        raise InputError(
            "The scenario cuts the network apart, and leaves none of today's trips a route.",
            cure="Keep a way open between where trips start and where they end.",
        )
    changed = today._with(
        network=None if network is today.network else network,
        capacity=draft.capacity,
        trips=widened(today._trips),
        fixed=fixed,
    )
    after = solve(changed, 1)
    if _newly_stranded(before, after) <= 0:
        return _Runs(before, after, before)
    return _Runs(before, after, solve(today._with(trips=kept[0], fixed=kept[1]), 2))


def _newly_stranded(before: Solution, after: Solution) -> float:
    """Give the trips an hour that lose their route, less those that gain one."""
    lost: float = after.summary["stranded_trips"] - before.summary["stranded_trips"]
    return lost if abs(lost) > 1e-9 * before.summary["trips"] else 0.0


def _figures(solution: Solution) -> dict[str, float]:
    summary, roads = solution.summary, solution.network._map
    routed = summary["trips"] - summary["stranded_trips"]
    figures = {
        "hours": solution._hours,
        "running": summary["running_hours"],
        "queued": summary["queued_hours"],
        "completed": routed * (1 - summary["stuck"] / 100),
    }
    if roads:
        figures["km"] = float(solution._routed.links @ roads.length_m) * solution._period / 60_000
    return figures


def _hotspots(runs: _Runs) -> tuple[Table, Any]:
    junctions, roads = runs.after._everywhere, runs.after.network._map
    after = junctions["dq"]
    before, alike = (
        np.pad(x._everywhere["dq"], (0, len(after) - len(x.network.ids)))
        for x in (runs.before, runs.alike)
    )
    margin = _SAME * np.maximum(before, after)
    eased = (after < before - margin) | (after == 0)
    change = np.select(
        [
            before == 0,
            after > before + margin,
            ~eased,
            after >= alike - margin * (after > 0),
            after > 0,
        ],
        ["new", "worse", "same", "starved", "better"],
        "gone",
    )
    shift = abs(after - before)
    rows = np.flatnonzero(((before > 0) | (after > 0)) & (roads.reported if roads else True))
    rows = rows[np.argsort(-shift[rows], kind="stable")]
    table = {"dq_before": before, "dq_after": after, "dq_change": after - before, "dq_shift": shift}
    table = select({**junctions, **table, "change": change.astype(object)}, rows)
    return {**table, "rank": np.arange(1, len(rows) + 1)}, rows


def _links(runs: _Runs, draft: Draft) -> tuple[Table, Places]:
    """Give the scenario's links, and then today's that it closes."""
    old, new = runs.before, runs.after
    kept = new._rows[LINKS]
    closed = np.setdiff1d(old._rows[LINKS], draft.old_link)
    old_link = draft.old_link[kept]
    parts = select(new._all_links, kept), select(old._all_links, closed)
    table = {key: np.concatenate([x[key] for x in parts]) for key in ("from_jid", "to_jid", "name")}
    status = [*np.where(old_link < 0, "added", "kept").tolist(), *["closed"] * len(closed)]
    before = np.r_[np.where(old_link < 0, 0.0, old._link_flows[old_link]), parts[1]["flow"]]
    after = np.r_[parts[0]["flow"], np.zeros(len(closed))]
    table.update(
        status=np.array(status, dtype=object), before=before, after=after, change=after - before
    )

    def shapes() -> list[bytes]:
        return link_shapes(shapes_of(new.network), kept) + link_shapes(
            shapes_of(old.network), closed
        )

    return table, shapes


def _stranding_notes(stranded: float, trips: float) -> list[Note]:
    if stranded < 0:
        template = "{trips} trips an hour gain a route. Their hours count against the scenario."
        return [note(template, trips=rounded(-stranded))]
    cut = "The scenario cuts the network in two: " if stranded > _CUT_IN_TWO * trips else ""
    template = (
        "{cut}{trips} trips an hour ({share:.1%}) lose their route. They are stranded, not "
        "relieved: hours and kilometres are compared without them in both runs."
    )
    said = warning(template, cut=note(cut), trips=rounded(stranded), share=stranded / trips)
    return [said] if stranded else []


def _signed(value: float) -> str:
    return "+" * (value > 0) + rounded(value)


def _verdict(draft: Draft, summary: dict[str, Any], period: float) -> Note:
    if not draft.words:
        return note("The scenario has no changes, so nothing changes.")
    hours, stranded = summary["hours_change"], summary["stranded_trips"]
    effect = "costs {hours}" if hours > 0 else "saves {hours}" if hours else "saves no"
    return note(
        "The scenario ({changes}) {strands}{effect} vehicle-hours in {period:g} minutes "
        "({share:+.1%}: {running} running, {queued} queued), with {km}{completed} trips an hour "
        "completed. Hotspots: {new_count} new, {worse_count} worse, {better_count} better, "
        "{gone_count} gone.",
        changes=draft.words,
        strands=note("strands {trips} trips an hour, and for the rest ", trips=rounded(stranded))
        if stranded
        else "",
        effect=note(effect, hours=rounded(abs(hours))),
        period=period,
        share=hours / (summary["hours_after"] - hours),
        running=_signed(summary["running_change"]),
        queued=_signed(summary["queued_change"]),
        km=note("{km} vehicle-km and ", km=_signed(summary["km_change"]))
        if "km_change" in summary
        else "",
        completed=_signed(summary["completed_change"]),
        **{key: value for key, value in summary.items() if key.endswith("_count")},
    )
