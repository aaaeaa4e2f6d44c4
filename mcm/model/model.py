"""The public face of a case: built once, solved at any level."""

from __future__ import annotations

import numbers
import os
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from ..base.arguments import check_kind, check_optional_paths, wrong_kind
from ..base.progress import Callback, Progress
from ..capacity.measured import Measured
from ..declarations.options import Setting
from ..declarations.presets import PRESET, preset_values
from ..declarations.settings import (
    AREA,
    CAPACITY,
    CAPACITY_FIELD,
    CAPACITY_POINTS,
    CENTRE_DELAY,
    CONNECTORS,
    CONTROLS,
    DEMAND,
    EXTRA_TIME,
    GAP,
    GROWTH,
    GUESS_SIGNALS,
    JUNCTION_MODEL,
    LEVELS,
    ONSET_MULTIPLE,
    PERIOD,
    ROAD_SETTINGS,
    ROUNDS,
    ROUTING,
    RUNS,
    SAMPLE,
    SEED,
    STUCK,
    TRIPS,
    TURNS,
    VARIATION,
    ZONES,
)
from ..declarations.values import SettingValues
from ..demand.patterns import Demand
from ..files.place_tables import read_places
from ..junctions.user_data import junction_data_of
from ..network.network import Network, check_network
from .assignment import Assignment
from .case import Case, Drivers, make_case
from .narrative import noting_idle_seed
from .solution import Solution
from .solving import solve


class Model:
    """The Microscopic Congestion Model of a network.

    The first `solve` finds the routes, and later ones reuse them.

    Parameters
    ----------
    network
        The junctions and links.
    demand
        The pattern of trips. By default, equal trips between all junctions.
    capacity
        Vehicles an hour that a junction can serve (τ): one number, an array in the order of
        the network's ids, or a mapping from some ids. By default it comes from the roads, or
        is 900 where the network does not say. Lane drops between junctions limit the flow too,
        unless every junction's capacity is given.
    routing
        "fastest" (the default): the fastest routes in free flow, with ties shared equally.
        "reroute": drivers avoid the queues. A demand level is still set on the fastest routes.
        "local": a random walk until the destination is a neighbour; up to 2,000 junctions.
    executor
        A `concurrent.futures.Executor` in which to find routes. By default, a few threads.
    gap, rounds
        Re-routing ends when the routes in use cost at most `gap` percent more than the cheapest,
        or after so many rounds.
    sample
        The pairs of junctions that stand for a large demand when drivers re-route: by default
        100,000, or 4 for each junction. If it is given, fixed routes use them too.
    junction_model
        "paper" (the default): one queue and one capacity for each junction. "turns": a queue on
        each approach, with controls, turn bans and delay. That needs a network from roads, always
        follows the sample, and meets a demand level with any re-routing (by default, 15% extra
        time).
    turns, controls
        With "turns": files of further turn bans, and of points with junctions' controls.
    guess_signals
        With "turns": "yes", "no", or "auto" to guess only if the data has no signals.
    centre_delay
        With "turns": the percentage by which streets take longer in the densest centres.
    preset
        "city" or "paper": it gives the demand, routing, junction model, capacity and level that
        are left open. Give it to `read_roads` too.

    Examples
    --------
    >>> road = Network.from_links("AB", "BC", [60, 60])
    >>> model = Model(road, demand=Demand.table(["A"], ["C"], [1000]), capacity={"A": 1200})
    >>> hotspots = model.solve().hotspots
    >>> hotspots["jid"].tolist(), hotspots["dq"].round().tolist()
    (['B'], [100.0])
    """

    def __init__(
        self,
        network: Network,
        *,
        demand: Demand | None = None,
        capacity: Any = None,
        routing: str | None = None,
        executor: Executor | None = None,
        gap: float = GAP.default,
        rounds: int = ROUNDS.default,
        sample: int | None = None,
        junction_model: str | None = None,
        turns: str | os.PathLike[str] | None = None,
        controls: str | os.PathLike[str] | None = None,
        guess_signals: str = GUESS_SIGNALS.default,
        centre_delay: float | None = None,
        preset: str | None = None,
    ) -> None:
        check_network(network)
        if demand is not None:
            check_kind("demand", demand, Demand, "a `Demand`, such as `Demand.uniform()`")
        if executor is not None and not hasattr(executor, "submit"):
            raise wrong_kind("executor", executor, "a `concurrent.futures.Executor`")
        preset = PRESET.check(preset)
        chosen = _with_preset(preset, demand, capacity, routing, junction_model, centre_delay)
        if demand is None:
            demand = Demand.centres() if chosen[DEMAND] == "centres" else Demand.uniform()
        if capacity is None:
            capacity = chosen[CAPACITY]
        drivers = Drivers(
            chosen[ROUTING], GAP.check(gap), ROUNDS.check(rounds), SAMPLE.check(sample)
        )
        check_optional_paths(turns=turns, controls=controls)
        of_junctions: dict[Setting, Any] = {
            JUNCTION_MODEL: chosen[JUNCTION_MODEL],
            TURNS: turns,
            CONTROLS: controls,
            GUESS_SIGNALS: guess_signals,
            CENTRE_DELAY: chosen[CENTRE_DELAY],
        }
        junction_data = junction_data_of(
            network,
            SettingValues().changed(of_junctions),
            Path(turns) if turns else None,
            read_places(controls, CONTROLS.geometry) if controls else None,
        )
        self.network = network
        self._case = make_case(network, demand, capacity, drivers, junction_data)
        self._settings = _settings_used(self._case, capacity).changed(
            {**of_junctions, PRESET: preset}
        )
        self._preset_level: dict[Setting, Any] = {
            level: chosen[level] for level in LEVELS if not demand.from_data
        }
        self._executor = executor
        self._assignment: Assignment | None = None

    def solve(
        self,
        *,
        stuck: float | None = None,
        extra_time: float | None = None,
        trips: float | None = None,
        onset_multiple: float | None = None,
        growth: float = 0.0,
        period: float = 60.0,
        runs: int = 0,
        variation: float = VARIATION.default,
        seed: int = 0,
        progress: Callback = None,
    ) -> Solution:
        """Find the queues at a demand level, given in at most one of four ways.

        With none, demand from data is used as given, and other demand is set to 10% stuck.

        Parameters
        ----------
        stuck
            The share of trips that get stuck (η), in percent.
        extra_time
            Time in queues over free-flow travel time, in percent.
        trips
            Trips an hour.
        onset_multiple
            A multiple of the demand at which the first junction saturates (ρc).
        growth
            Percent more trips, on top of that level.
        period
            How long the demand lasts, in minutes.
        runs, variation, seed
            Solve so many more times, with speeds, capacities and demand varied by this
            percentage, to tell firm hotspots from fragile ones.
        progress
            Called with the share done and the step's name. Raise from it to cancel.

        Raises
        ------
        InputError
            If the level is out of range, or no trip has a route.
        ConvergenceError
            If the fixed point was not reached. There is never an unconverged result.
        """
        settings = self._settings.changed(
            {
                STUCK: stuck,
                EXTRA_TIME: extra_time,
                TRIPS: trips,
                ONSET_MULTIPLE: onset_multiple,
                GROWTH: growth,
                PERIOD: period,
                SEED: seed,
                RUNS: runs,
                VARIATION: variation,
            }
        )
        if not settings.demand_level():
            settings = settings.changed(self._preset_level)
        solved = solve(self._case, settings, Progress(progress), self._executor, self._assignment)
        self._assignment = solved.on_fixed_routes.assignment
        self._case = self._assignment.case
        return Solution(noting_idle_seed(solved, settings), settings)


def _with_preset(
    preset: str | None,
    demand: Demand | None,
    capacity: Any,
    routing: str | None,
    junction_model: str | None,
    centre_delay: float | None,
) -> SettingValues:
    """Give those of a model's arguments that are settings, with a preset's for the rest."""
    arguments = {ROUTING: routing, JUNCTION_MODEL: junction_model, CENTRE_DELAY: centre_delay}
    given = {setting: setting.check(one) for setting, one in arguments.items() if one is not None}
    stand_ins: dict[Setting, Any] = {} if demand is None else {DEMAND: demand}
    if isinstance(capacity, numbers.Real):
        stand_ins[CAPACITY] = capacity
    return SettingValues().changed({**preset_values(preset, {**given, **stand_ins}), **given})


def _settings_used(case: Case, capacity: Any) -> SettingValues:
    """Gather what a case was made with. Of those given to `read_roads`, only the roads' count."""
    used: dict[Setting, Any] = {}
    shapes = case.network.shapes
    if shapes:
        for setting in (*ROAD_SETTINGS, AREA, CONNECTORS, ZONES):
            used[setting] = shapes.settings[setting]
    used.update(case.assumptions.demand_settings)

    used[CAPACITY] = case.assumptions.capacity_everywhere
    if isinstance(capacity, Measured):
        used[CAPACITY_POINTS] = capacity.source
        used[CAPACITY_FIELD] = capacity.field

    used[ROUTING] = case.drivers.routing
    used[GAP] = case.drivers.gap
    used[ROUNDS] = case.drivers.rounds
    used[SAMPLE] = case.drivers.sample
    return SettingValues().changed(used)
