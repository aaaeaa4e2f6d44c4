"""Fit the demand to traffic counts, and say how well it predicts streets that it has not seen."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Union

from ...base.arguments import check_kind, check_optional_paths
from ...base.messages import InputError
from ...base.progress import Callback, Progress
from ...declarations.settings import (
    CENTRE_DELAY,
    CONTROLS,
    GUESS_SIGNALS,
    JUNCTION_MODEL,
    ROUTING,
    SEED,
    TURNS,
)
from ...declarations.table_settings import ENCODING
from ...declarations.values import SettingValues
from ...files.place_tables import read_places
from ...files.text_files import with_encoding
from ...geometry.features import Features
from ...junctions.layout import JunctionData
from ...junctions.user_data import junction_data_of
from ...model.solution import Solution
from ...network.network import Network
from ...roads.assembly import Built
from .count_fields import Columns
from .evidence import Sources
from .fitting import Fit, fit_counts
from .job import JUNCTION_COUNT_FIELD, MATCH_DISTANCE, PEAK_SHARE

File = Union[str, "os.PathLike[str]"]


def fit(
    solution: Solution | Network,
    counts: File | None = None,
    *,
    junction_counts: File | None = None,
    junction_count_field: str | None = None,
    daily_field: str | None = None,
    hourly_field: str | None = None,
    street_field: str | None = None,
    heading_field: str | None = None,
    place_fields: str | None = None,
    site_field: str | None = None,
    when_fields: str | None = None,
    part_fields: str | None = None,
    count_hour: float | None = None,
    encoding: str | None = None,
    peak_share: float = PEAK_SHARE.default,
    match_distance: float = MATCH_DISTANCE.default,
    junction_model: str | None = None,
    turns: File | None = None,
    controls: File | None = None,
    guess_signals: str = GUESS_SIGNALS.default,
    seed: int = SEED.default,
    progress: Callback = None,
) -> Fit:
    """Fit a demand to traffic counts, and score it on streets that were held out of the fit.

    Parameters
    ----------
    solution
        The roads: a network, or a solution of which only the roads and their rules are used.
    counts
        A layer of points or lines in any CRS, or a table that says where each count was made.
    junction_counts, junction_count_field
        Likewise, points with the vehicles an hour through a junction, over all its approaches.
        Give these, `counts`, or both.
    daily_field, hourly_field
        The vehicles in a day, or in the modelled hour. By default, a field such as aadt or vph.
    street_field, heading_field
        Each site's street, and the direction that was counted. By default, fields that hold
        such things. With no direction, a count is of both.
    place_fields
        A table's columns of x and y, as in "lon,lat", or its one of WKT or "latitude, longitude".
    site_field, when_fields, part_fields
        By which a site's rows are combined: its id, dates and times as in "year,hour", and
        vehicle classes or lanes. By default, they are found by what they hold.
    count_hour
        The start of the hour to take from rows for several times of day. By default, the busiest.
    encoding
        Of a text table that is not in UTF-8, UTF-16 or Windows-1252.
    peak_share
        The percentage of a day's traffic in the modelled hour.
    match_distance
        The farthest that a site may be from its road, in metres.
    junction_model, turns, controls, guess_signals
        As for a `Model`. With "turns", routes obey the turn bans. By default, a solution's own.
    seed
        It deals the streets into folds, so it changes the scores and not the demand.
    progress
        Called with the share done and the step's name. Raise from it to cancel.

    Returns
    -------
    The tables `sites` and `links`, the scores in `summary`, a scatter chart, and the `demand`.
    """
    check_kind("solution", solution, (Solution, Network), "a `Solution` or a `Network`")
    check_optional_paths(
        counts=counts, junction_counts=junction_counts, turns=turns, controls=controls
    )
    columns = Columns.checked(
        daily_field,
        hourly_field,
        street_field,
        heading_field,
        place_fields,
        site_field,
        when_fields,
        part_fields,
        count_hour,
        peak_share,
    )
    encoding = ENCODING.check(encoding)
    sources = Sources(
        with_encoding(Path(counts), encoding) if counts else None,
        columns,
        with_encoding(Path(junction_counts), encoding) if junction_counts else None,
        JUNCTION_COUNT_FIELD.check(junction_count_field),
        MATCH_DISTANCE.check(match_distance),
    )
    if isinstance(solution, Solution):
        network = solution.solved.case.given_network
        junction_data = solution.solved.case.junction_data
    else:
        network = solution
        junction_data = None
    has_own_rules = turns or controls or GUESS_SIGNALS.check(guess_signals) != GUESS_SIGNALS.default
    if junction_model is not None or has_own_rules:
        junction_data = _junction_data(
            network,
            ("turns" if junction_data else "paper") if junction_model is None else junction_model,
            guess_signals,
            Path(turns) if turns else None,
            read_places(controls, CONTROLS.geometry) if controls else None,
        )
    return fit_counts(network, sources, junction_data, SEED.check(seed), Progress(progress))


def study(
    built: Built,
    *,
    counts: Features | Path | None,
    daily_field: str | None,
    hourly_field: str | None,
    street_field: str | None,
    heading_field: str | None,
    place_fields: str | None,
    site_field: str | None,
    when_fields: str | None,
    part_fields: str | None,
    count_hour: float | None,
    peak_share: float,
    match_distance: float,
    junction_counts: Features | Path | None,
    junction_count_field: str | None,
    junction_model: str,
    turns: Features | Path | None,
    controls: Features | None,
    guess_signals: str,
    centre_delay: float,
    routing: str,
    seed: int,
    progress: Progress,
) -> Fit:
    """Fit a demand to the roads as they were built. One fit serves fixed routes and re-routing."""
    if routing == "local":
        raise InputError(
            "A fit cannot use local search ({setting}), as it finds the drivers' routes itself.",
            cure="Leave that out.",
            setting=ROUTING,
        )
    columns = Columns(
        daily_field,
        hourly_field,
        street_field,
        heading_field,
        place_fields,
        site_field,
        when_fields,
        part_fields,
        count_hour,
        peak_share,
    )
    sources = Sources(counts, columns, junction_counts, junction_count_field, match_distance)
    junction_data = _junction_data(
        built.network, junction_model, guess_signals, turns, controls, centre_delay
    )
    return fit_counts(built.network, sources, junction_data, seed, progress)


def _junction_data(
    network: Network,
    junction_model: str,
    guess_signals: str,
    turns: Features | Path | None,
    controls: Features | None,
    centre_delay: float = CENTRE_DELAY.default,
) -> JunctionData | None:
    # The layers are open already, so a setting need only show that it is set.
    settings = SettingValues().changed(
        {
            JUNCTION_MODEL: junction_model,
            GUESS_SIGNALS: guess_signals,
            CENTRE_DELAY: centre_delay,
            TURNS: None if turns is None else TURNS.key,
            CONTROLS: None if controls is None else CONTROLS.key,
        }
    )
    return junction_data_of(network, settings, turns, controls)
