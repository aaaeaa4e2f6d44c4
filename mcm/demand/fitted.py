"""A fitted demand as JSON, tied to places and not to ids, so that it outlives small edits."""

from __future__ import annotations

import json
import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..base.arrays import FloatArray, IntArray, sum_by
from ..base.messages import InputError, Note, note, warning
from ..files.layer_files import file_of
from ..files.writing import read_bytes
from ..geometry.plane import Plane
from ..jobs.fit.drivers import delayed_seconds
from ..jobs.fit.job import FITTED_JSON
from ..jobs.fit.pattern import TripLayer
from ..jobs.fit.search import Fitted
from ..jobs.fit.streets import LinkGeometry
from ..network.network import Network
from ..routing.trips import TripBlock, Trips
from .patterns import Demand

FORMAT, VERSION = "mcm fitted demand", 1
_SAME_PLACE_M = 2.0
_REACH_M = 500.0
_POINTER_M = 20.0  # A link is known by one of its ends, and a point so far along its heading.
_GIVE_THE_FILE = "Give the .json or the .gpkg that a fit to counts wrote, unchanged."


def to_json(shapes: LinkGeometry, fitted: Fitted, about: dict[str, Any]) -> str:
    """Spell a fitted demand. `about` is kept for the reader, and plays no part in the trips."""
    network, family = shapes.network, fitted.family

    def short(values: FloatArray) -> list[float]:
        return [float(f"{value:.7g}") for value in values.tolist()]

    def bearings(pieces: IntArray) -> list[float]:
        return np.degrees(np.arctan2(*shapes.heading[pieces].T)).round(2).tolist()

    content = {
        "format": FORMAT,
        "version": VERSION,
        "about": about,
        "junction_seconds": family.junction_seconds,
        "give_way_seconds": family.give_way_seconds,
        "places": shapes.roads.degrees.round(7).tolist(),
        "layers": [
            {"decay": x.decay, "generation": short(x.generation), "attraction": short(x.attraction)}
            for x in fitted.layers
        ],
        "links": {
            "ends": [network.tails.tolist(), network.heads.tolist()],
            "bearings": [bearings(shapes.first), bearings(shapes.last)],
            "factors": [factor.tolist() for factor in fitted.factors],
        },
    }
    return json.dumps(content, separators=(",", ":"), allow_nan=False) + "\n"


def read_fitted(path: Path) -> Demand:
    """Read a fitted demand from its .json file, or from the GeoPackage of a fit."""
    path = file_of(path)
    text = _stored_text(path) if read_bytes(path, 6) == b"SQLite" else read_bytes(path)
    return from_json(text, path.name)


def _stored_text(path: Path) -> str:
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            ((text,),) = database.execute("SELECT json FROM fitted_demand").fetchall()
    except (sqlite3.Error, ValueError):
        raise InputError(
            "{file} has no table “{table}” with one fitted demand.",
            cure=_GIVE_THE_FILE,
            file=path.name,
            table=FITTED_JSON.key,
        ) from None
    return str(text)


def from_json(text: str | bytes, name: str) -> Demand:
    """Make the demand that a text holds. `name` says where it came from."""
    try:
        content = json.loads(text)
        if content["format"] != FORMAT:
            raise ValueError
        version = content["version"]
        saved = _Saved.of(content, name) if version == VERSION else None
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        template = "{file} is not a fitted demand, or it is damaged."
        raise InputError(template, cure=_GIVE_THE_FILE, file=name) from None
    if saved is None:
        raise InputError(
            "{file} is a fitted demand of version {version}, and this release reads version {own}.",
            cure="Upgrade Congestion Hotspots, or fit the demand again.",
            file=name,
            version=str(version)[:20],
            own=VERSION,
        )
    words = note("a demand fitted to counts ({file})", file=name)
    return Demand(saved.trips, words, True, _costs=saved.costs, _uses_gates=True)


def _numbers(values: Any, shape: tuple[int, ...], least: float = 0.0) -> FloatArray:
    array = np.array(values, dtype=float)
    if array.shape != shape or not array.size or not (np.isfinite(array) & (array >= least)).all():
        raise ValueError
    return array


@dataclass(frozen=True)
class _Saved:
    name: str
    degrees: FloatArray
    layers: list[TripLayer]
    delays: FloatArray
    ends: IntArray
    bearings: FloatArray
    factors: FloatArray

    @classmethod
    def of(cls, content: dict[str, Any], name: str) -> _Saved:
        links, size = content["links"], len(content["places"])
        _, count = shape = np.shape(links["ends"])
        ends = _numbers(links["ends"], (2, count)).clip(max=size).astype(np.intp)
        layers = [
            TripLayer(
                _numbers(own["generation"], (size,)),
                _numbers(own["attraction"], (size,)),
                float(_numbers(own["decay"], ())),
            )
            for own in content["layers"]
        ]
        if ends.max() >= size or not layers or not all(x[0].any() and x[1].any() for x in layers):
            raise ValueError
        return cls(
            name,
            _numbers(content["places"], (size, 2), -360),
            layers,
            _numbers([content["junction_seconds"], content["give_way_seconds"]], (2,)),
            ends,
            np.radians(_numbers(links["bearings"], shape, -180)),
            _numbers(links["factors"], (len(links["factors"]), count), 1e-3),
        )

    def trips(self, network: Network) -> Trips:
        """Move each place's weights to the nearest junction. A new junction gets none."""
        shapes = LinkGeometry(network, Plane(self.degrees))
        gap, junction = cKDTree(shapes.junctions).query(shapes.plane.metres(self.degrees))
        kept, size = gap <= _REACH_M, len(network.ids)
        blocks = []
        for *ends, decay in self.layers:
            start, end = (sum_by(junction[kept], own[kept], size) for own in ends)
            origins, destinations = np.flatnonzero(start), np.flatnonzero(end)
            if len(origins) and len(destinations):
                blocks.append(
                    TripBlock(origins, start[origins], destinations, end[destinations], decay)
                )
        # With a decay, an origin's trips are only known once they are routed.
        return Trips(tuple(blocks), np.zeros(size), self._changes(gap, junction, size))

    def _changes(self, gap: FloatArray, junction: IntArray, size: int) -> tuple[Note, ...]:
        lost = int((gap > _REACH_M).sum())
        if 2 * lost > len(gap):
            raise InputError(
                "The demand of {file} was fitted to other roads: {lost:,} of its {count:,} "
                "junctions are over {reach:g} m from these.",
                cure="Use the roads that it was fitted to, or fit a demand to these.",
                file=self.name,
                lost=lost,
                count=len(gap),
                reach=_REACH_M,
            )
        moved = int((gap > _SAME_PLACE_M).sum()) - lost
        new = size - len(np.unique(junction[gap <= _REACH_M]))
        if not (lost or moved or new):
            return ()
        template = (
            "The roads differ from those of the fit. The trips of {moved:# junction|# junctions} "
            "moved to the nearest one, those of {lost:,} with none within {reach:g} m are left "
            "out, and {new:# new junction has|# new junctions have} no trips.{advice}"
        )
        much = lost or moved + new > 0.05 * size
        advice = note(" Its scores no longer hold: fit it again." if much else "")
        values = {"moved": moved, "lost": lost, "new": new, "reach": _REACH_M, "advice": advice}
        return ((warning if much else note)(template, **values),)

    def costs(self, network: Network) -> list[FloatArray]:
        """Give a link the factors of the saved one that starts, or else ends, as it does."""
        shapes = LinkGeometry(network, Plane(self.degrees))
        places = shapes.plane.metres(self.degrees)
        usual = np.median(self.factors, axis=1, keepdims=True)  # For a new link.
        factors = usual.repeat(len(network.tails), axis=1)
        for side, junction, piece in (
            (1, network.heads, shapes.last),
            (0, network.tails, shapes.first),
        ):
            heading = np.column_stack([np.sin(self.bearings[side]), np.cos(self.bearings[side])])
            saved = cKDTree(np.c_[places[self.ends[side]], _POINTER_M * heading])
            own = np.c_[shapes.junctions[junction], _POINTER_M * shapes.heading[piece]]
            gap, link = saved.query(own)
            factors[:, gap <= _SAME_PLACE_M] = self.factors[:, link[gap <= _SAME_PLACE_M]]
        return list(factors * delayed_seconds(shapes, *self.delays.tolist()))
