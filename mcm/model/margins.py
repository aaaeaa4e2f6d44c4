"""Make two runs fit to be compared, and say how far a change in their hours can be trusted."""

from __future__ import annotations

import math
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from ..base.arrays import FloatArray, IntArray, sum_by
from ..base.messages import Note, note, rounded
from ..base.progress import Progress
from ..declarations.settings import USUAL_SAMPLE
from ..junctions.changes import CapacityChanges
from ..solver.coupled import CoupledState
from ..solver.service import queued_hours
from .case import Case
from .solved import Solved
from .tolls import edge_toll_seconds

COMPARING_GAP = 0.001  # Percent. At 0.1%, a small change can still have the wrong sign.
COMPARING_GAP_WITH_TURNS = 0.01
_LOOSEST_GAP_WITH_TURNS = 0.1

# docs/validation.md has the trials behind these.
_LEAST_DOUBT = 5e-5  # Of a run's hours. Even a steady run leaves open who takes which route.
_DOUBT_PER_DRIFT = 2.0
_DOUBT_PER_ROOT_GAP = 2.0  # If it stopped short.
_SAMPLE_SHARE_OF_HOURS = 1e-4
_SAMPLE_SHARE_OF_CHANGES = 0.02
_STANDARD_ERRORS = 2.5
_DOUBTFUL_VC = 0.015
_LEAST_DOUBT_WITH_TURNS = 5e-4
_DOUBT_PER_ROOT_GAP_WITH_TURNS = 0.08

_bases: WeakKeyDictionary[Solved, Solved] = WeakKeyDictionary()  # They serve further scenarios.


def closely(case: Case) -> Case:
    """Have any re-routing go on as far as a comparison needs."""
    drivers = case.drivers
    gap = min(drivers.gap, COMPARING_GAP_WITH_TURNS if case.has_turns else COMPARING_GAP)
    if case.has_turns and not drivers.steady:
        drivers = replace(drivers, loosest_gap=min(drivers.gap, _LOOSEST_GAP_WITH_TURNS))
    return replace(case, drivers=replace(drivers, gap=gap, steady=True))


def solved_like(base: Case, changed: Case) -> Case:
    """Give a changed case the drivers of its base, and the signal timings that that keeps."""
    service = changed.service
    if isinstance(service, CapacityChanges) and isinstance(base.service, CapacityChanges):
        service = replace(service, timings=base.service.timings)
    return replace(changed, drivers=base.drivers, service=service)


def _with_timings_kept(today: Solved) -> Case:
    """Hold the signals. Retimed ones have several equilibria, which would pass for a change."""
    case = today.case
    approaches = today.assignment.approaches
    if not (approaches and isinstance(case.service, CapacityChanges)):
        return case
    if case.service.timings is not None:
        return case
    timings = approaches.signals.to_keep(approaches.performance(today.flows).timings)
    return replace(case, service=replace(case.service, timings=timings))


def as_base(today: Solved, progress: Progress, *, listed: bool = False) -> Solved:
    """Give today as other runs are to be compared with it: on their list, and solved as closely.

    With re-routing there is always a list. With turns, its signals keep today's timings.
    """
    case = _with_timings_kept(today)
    needs_list = listed or case.drivers.reroute
    is_close = not case.drivers.reroute or case.drivers.steady
    if case is today.case and is_close and (case.is_listed or not needs_list):
        return today
    if today not in _bases:
        on_list = replace(today, assignment=today.assignment.listed(progress.part(0.0, 0.3)))
        _bases[today] = on_list.again(
            closely(replace(on_list.case, service=case.service)), progress.part(0.3, 1.0)
        )
    return _bases[today]


def hours_margin(before: Solved, after: Solved) -> float:
    """Give the vehicle-hours by which a change may be off. It is 0 on exact fixed routes."""
    margin = _doubtful_hours(before) + _doubtful_hours(after)
    if is_sample(before) or is_sample(after):
        running_change = after.summary["running_hours"] - before.summary["running_hours"]
        if before.case.has_turns:
            changes = _all_changes(before.junctions["lost_h"], after.junctions["lost_h"])
            of_sample = _margin_of_changes(before, abs(running_change) + changes)
        else:
            of_sample = sample_margin(before, after.junctions["dq"], running_change)
        if not before.case.drivers.reroute:
            # A junction that the sample leaves just short of capacity may truly be beyond it.
            for least_vc in (1.0, 1 - _DOUBTFUL_VC * _coarseness(before)):
                of_sample = max(
                    of_sample, _STANDARD_ERRORS * _standard_error(before, after, least_vc)
                )
        margin += of_sample
    return margin


def noise_at_a_junction(before: Solved, after: Solved) -> float:
    """Give the hours by which one junction may differ between two runs of the same case."""
    return max(_doubtful_hours(before) / 2 + _doubtful_hours(after) / 2, 1e-6 * before.hours)


def _standard_error(before: Solved, after: Solved, least_vc: float) -> float:
    """Give that of a change in hours on fixed routes, if the pairs had been drawn at random.

    Nobody moves aside there, so a pair whose route comes to meet a queue adds all its trips to it.
    """
    size = len(after.network.ids)
    pairs_before, hours_before = _hours_of_pairs(before, size, least_vc)
    pairs_after, hours_after = _hours_of_pairs(after, size, least_vc)
    _, pair = np.unique(np.concatenate([pairs_before, pairs_after]), return_inverse=True)
    changes = sum_by(pair, np.concatenate([-hours_before, hours_after]), 0)
    return math.sqrt((changes**2).sum())


def _hours_of_pairs(run: Solved, size: int, least_vc: float) -> tuple[IntArray, FloatArray]:
    """Give each route of the sample its pair's number, and the hours that its trips add."""
    graph = run.graph
    is_saturated = run.flows.inflow > least_vc * run.capacity
    added_seconds = np.zeros(len(is_saturated))  # By one more vehicle, to all in a queue.
    if isinstance(run.state, CoupledState):
        service = run.state.service
        inflow = run.flows.inflow
        of_others = inflow * service.wait_slope(inflow, run.period)
        added_seconds = (service.wait_seconds(inflow, run.period) + of_others) * ~is_saturated
    tolls = edge_toll_seconds(run.case.tolls, run.network, graph)
    pairs = []
    hours = []
    for search in run.assignment.routes.searches:
        origin = search.listed.origin[search.pair]
        trips = run.scale * search.listed.trips[search.pair] * search.share
        seconds = search.paths.sums(search.edge_seconds - tolls + added_seconds[graph.queue])
        running = seconds / 3600 * run.period / 60
        queues_met = (
            search.paths.sums(is_saturated[graph.queue].astype(float)) + is_saturated[origin]
        )
        pairs.append(origin * size + search.listed.destination[search.pair])
        hours.append(trips * (running + (queues_met > 0) * queued_hours(1.0, run.period)))
    return np.concatenate(pairs), np.concatenate(hours)


def _doubtful_hours(run: Solved) -> float:
    if run.equilibrium and run.case.has_turns:
        of_gap = _DOUBT_PER_ROOT_GAP_WITH_TURNS * math.sqrt(run.gap / 100)
        return (_LEAST_DOUBT_WITH_TURNS + of_gap) * run.hours
    if not (run.equilibrium and run.equilibrium.rounds):
        return 0.0
    doubt = _LEAST_DOUBT + _DOUBT_PER_DRIFT * run.equilibrium.drift
    if run.equilibrium.rounds == run.case.drivers.rounds:
        doubt += _DOUBT_PER_ROOT_GAP * math.sqrt(run.gap / 100)
    return doubt * run.hours


def is_sample(run: Solved) -> bool:
    """Tell whether a run follows only a sample of its trips, or of their tied routes."""
    return run.case.is_sampled or run.assignment.ties_drawn


def sample_margin(before: Solved, growth_after: FloatArray, running_change: float = 0.0) -> float:
    """Give the part of a margin that is due to a sample.

    Changes that cancel in the verdict do not cancel in its error, so each counts in full.
    """
    queued_changes = queued_hours(_all_changes(before.junctions["dq"], growth_after), before.period)
    return _margin_of_changes(before, abs(running_change) + queued_changes)


def _all_changes(before: FloatArray, after: FloatArray) -> float:
    new_junctions = len(after) - len(before)
    return float(np.abs(after - np.pad(before, (0, new_junctions))).sum())


def _margin_of_changes(before: Solved, changes: float) -> float:
    at_usual_size = _SAMPLE_SHARE_OF_HOURS * before.hours + _SAMPLE_SHARE_OF_CHANGES * changes
    return at_usual_size * _coarseness(before)


def _coarseness(run: Solved) -> float:
    """Give the error of a run's sample as a multiple of the usual one's."""
    return math.sqrt(USUAL_SAMPLE / run.case.sample_size)


def is_measurable(hours: float, margin: float) -> bool:
    """Tell whether a change lies beyond its margin."""
    return abs(hours) > margin


def with_margin(hours: float, margin: float) -> Note:
    """Spell some hours, with their margin if they have one."""
    if not margin:
        return note("{hours}", hours=rounded(hours))
    margin_text = rounded(float(f"{margin:.2g}"))
    decimals = min(len(margin_text.partition(".")[2]), 4)  # As many as the margin has.
    shown = round(hours, decimals) or 0.0  # Never −0.
    return note("{hours} ± {margin}", hours=f"{shown:,.10g}", margin=margin_text)
