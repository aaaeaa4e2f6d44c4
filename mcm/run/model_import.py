"""Make plain layers of a travel model's files, for a front end that can show only layers."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..base.messages import InputError, Note, note
from ..base.tables import Table, stack
from ..declarations.model_import import MODEL_LINKS, MODEL_TRIPS, NETWORK_FILE
from ..declarations.settings import TRIP_TABLE
from ..files.ids import KnownIds, id_keys
from ..files.map_layers import MapLayer
from ..files.sheets import name_of
from ..formats.model_drawing import Projector
from ..formats.model_lines import model_lines
from ..formats.od_matrix import TripChoices
from ..formats.readers import read_demands, read_model

_MOST_ROWS = 2_000_000


def import_model(
    network: Path | None, trips: Path | None, projector: Projector, notes: list[Note]
) -> list[MapLayer]:
    """Give the links of a network and the trips of a matrix, or either."""
    layers = []
    zones: list[str] = []
    if network:
        model = read_model(network)
        if model is None:
            raise InputError(
                "{file} is no network of GMNS or TNTP.",
                cure=NETWORK_FILE.help,
                file=name_of(network),
            )
        lines = model_lines(model, projector)
        table = {key: np.array(values, dtype=object) for key, values in lines.attributes.items()}
        shapes = [shape for shape in lines.wkb if shape]
        layers.append(MapLayer(MODEL_LINKS, table, lambda: shapes, lines.crs))
        notes += lines.notes
        zones = id_keys(model.nodes.zone)
    if trips:
        layers.append(MapLayer(MODEL_TRIPS, _trip_rows(trips, KnownIds(zones), notes)))
    return layers


def _trip_rows(source: Path, zones: KnownIds, notes: list[Note]) -> Table:
    demands = read_demands(source, zones, TripChoices(), notes)
    tables = []
    for name, read in demands.items():
        matrix = read().with_trips()
        ids = np.array(matrix.zones, dtype=object)
        table = {"origin": ids[matrix.origin], "destination": ids[matrix.destination]}
        if len(demands) > 1:
            table["period"] = np.full(len(matrix.trips), name, dtype=object)
        tables.append({**table, "trips": matrix.trips})
        if sum(len(one["trips"]) for one in tables) > _MOST_ROWS:
            raise InputError(
                "{file} has trips for over {most:,} pairs, which is too many for a layer.",
                cure="Give the file itself as {setting}, in the toolbox.",
                file=name_of(source),
                most=_MOST_ROWS,
                setting=TRIP_TABLE,
            )
    rows = stack(tables)
    template = "{file} has {count:# row|# rows} of trips."
    notes.append(note(template, file=name_of(source), count=len(rows["trips"])))
    return rows
