"""Screen each site's measures on today's routes, and let drivers answer the best."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import AnyArray
from ...base.messages import Note, note
from ...base.progress import Progress
from ...base.tables import Table
from ...files.map_layers import MapLayer
from ...model.case import Case
from ...model.margins import solved_like
from ...model.result import on_map
from ...model.solved import Solved
from .job import MEASURES
from .measures import Measure, MeasureFinder
from .trials import Trial, Trials

_STRANDS = "strands trips"
_SCREENED_OUT = "screened out"
_SCREENING_SHARE = 0.65  # Of the progress bar. The rest is for the sets.
_MOST_SET_TRIALS = 7


@dataclass(frozen=True)
class _Row:
    """What a measure gave."""

    measure: Measure
    screened: Trial | None  # None, if it leaves trips with no route.
    final: Trial | None = None  # If it was solved in full.


class MeasureTrials(Trials):
    """Trials in which a site's upgrade is the best of its measures. `screen` finds those."""

    def __init__(self, today: Solved, progress: Progress) -> None:
        super().__init__(today, 0.0, progress.part(_SCREENING_SHARE, 1.0))
        self._screening = progress.part(0.0, _SCREENING_SHARE)
        self._rows: list[_Row] = []
        self._best: dict[int, _Row] = {}

    def screen(self, sites: Sequence[int]) -> list[int]:
        """Try the measures of some sites. Give those sites that have one that strands nobody."""
        finder = MeasureFinder(self._today)
        for number, site in enumerate(sites):
            progress = self._screening.part(number / len(sites), (number + 1) / len(sites))
            self._screen_site(finder.at(site), progress)
        self.expect(_MOST_SET_TRIALS)
        return list(self._best)

    def upgraded(self, case: Case, junctions: list[int]) -> Case:
        """Give a case with the best measure at the site of each of some junctions."""
        sites = np.unique(self._site[junctions]).tolist()
        return self._with(case, [self._best[site].measure for site in sites])

    def of_junctions(self, junctions: list[int]) -> Trial:
        """Upgrade their whole sites, as a measure is made for one."""
        return super().of_junctions(self.members(self._site[junctions].tolist()))

    def words(self, site: int) -> Note:
        """Say what the best measure of a site is, and where."""
        place = self._today.network.place_name(self._lead(site))
        return note("{measure} at {place}", measure=self._best[site].measure.words, place=place)

    def site_fields(self, sites: list[int]) -> Table:
        """Give the best measure of each of some sites, if it has one."""
        rows = [self._best.get(site) for site in sites]
        return {
            "measure": _texts([str(row.measure.words) if row else "" for row in rows]),
            "kind": _texts([row.measure.kind if row else "" for row in rows]),
            "own_saved": np.array([self._own_saving(row) if row else math.nan for row in rows]),
        }

    def layer(self) -> MapLayer:
        """Give every measure: those solved in full by their savings, and then the others."""
        network = self._today.network
        rows = sorted(self._rows, key=lambda row: (-_saved(row.final), -_saved(row.screened)))
        leads = np.array([self._lead(row.measure.site) for row in rows], dtype=np.intp)
        reroutes = self._today.case.drivers.reroute
        table = {
            "jid": network.ids[leads],
            "name": network.junctions.name[leads],
            "kind": _texts([row.measure.kind for row in rows]),
            "measure": _texts([str(row.measure.words) for row in rows]),
            "path": _texts([row.measure.path for row in rows]),
            "screened_h": np.array([_saved(row.screened, math.nan) for row in rows]),
            "rerouted": np.array([reroutes and row.final is not None for row in rows], np.intp),
            "saved_h": np.array([_saved(row.final, math.nan) for row in rows]),
            "margin_h": np.array([row.final.margin if row.final else math.nan for row in rows]),
            "own_saved": np.array([self._own_saving(row) for row in rows]),
            "effect": _texts([_effect(row) for row in rows]),
        }
        return on_map(MEASURES, network, table, list)

    def notes(self) -> list[Note]:
        """Say how the measures were tried."""
        template = "{count:# measure was|# measures were} tried, on fixed routes."
        if self._today.case.drivers.reroute:
            template = (
                "{count:# measure was|# measures were} screened on today's routes. The best of "
                "each site and any close rival, {best} in all, were solved with re-routing."
            )
        in_full = sum(row.final is not None for row in self._rows)
        notes = [note(template, count=len(self._rows), best=in_full)]
        if stranding := sum(row.screened is None for row in self._rows):
            template = "{count:# measure is|# measures are} left out for stranding some trips."
            notes.append(note(template, count=stranding))
        notes.append(note("Signals keep today's timings, except where a measure changes them."))
        return notes

    def _screen_site(self, measures: list[Measure], progress: Progress) -> None:
        """Solve the best on today's routes in full, and any next one that may yet beat it."""
        steps = 2 * len(measures)
        bars = (_trying(progress.part(step / steps, (step + 1) / steps)) for step in range(steps))
        screened = [self._screened(measure, next(bars)) for measure in measures]
        screened.sort(key=lambda one: -_saved(one[0].screened))

        best: _Row | None = None
        for row, solved in screened:
            to_beat = max(_saved(best.final), 0.0) if best else -math.inf
            if _saved(row.screened) > to_beat:
                final = self._in_full(solved, next(bars))
                row = replace(row, final=final)
                if best is None or final.saved_hours > _saved(best.final):
                    best = self._best[row.measure.site] = row
                    self.remember(self.members([row.measure.site]), final)
            self._rows.append(row)

    def _screened(self, measure: Measure, progress: Progress) -> tuple[_Row, Solved]:
        case = self._with(self._today.case, [measure])
        on_todays_routes = replace(case, drivers=replace(case.drivers, rounds=0))
        solved = self._today.again(on_todays_routes, progress)
        return _Row(measure, None if self.strands_trips(solved) else self.trial_of(solved)), solved

    def _in_full(self, screened: Solved, progress: Progress) -> Trial:
        """Start from today again, so that the run is that of a comparison."""
        today = self._today
        if not today.case.drivers.reroute:
            return self.trial_of(screened)
        case = replace(screened.case, drivers=today.case.drivers)
        solved = screened.again(case, progress, warm_start=today)
        self.gaps.append(solved.gap)
        return self.trial_of(solved)

    def _with(self, case: Case, measures: list[Measure]) -> Case:
        changed = case
        for measure in measures:
            changed = measure.change.apply(changed, self._today)
        return solved_like(case, changed)

    def _own_saving(self, row: _Row) -> float:
        """Give the fall in the hours lost at a measure's site, in its last run."""
        trial = row.final or row.screened
        if trial is None:
            return math.nan
        fall = self.site_harm(self.of_sites([])) - self.site_harm(trial)
        return float(fall[row.measure.site])

    def _lead(self, site: int) -> int:
        return int(np.argmax((self._site == site) & (self._today.junctions["site_lead"] > 0)))


def _trying(progress: Progress) -> Progress:
    return Progress(lambda done, _: progress(done, "Trying measures"))


def _saved(trial: Trial | None, otherwise: float = -math.inf) -> float:
    return trial.saved_hours if trial else otherwise


def _effect(row: _Row) -> str:
    if row.final:
        return row.final.effect
    return _SCREENED_OUT if row.screened else _STRANDS


def _texts(texts: list[str]) -> AnyArray:
    return np.array(texts, dtype=object)
