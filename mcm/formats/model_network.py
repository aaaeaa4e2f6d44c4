"""A travel model's nodes and links, as any format gives them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..base.arrays import AnyArray, BoolArray, FloatArray, IntArray
from ..base.messages import Note, note
from ..base.tables import blanks, select
from ..declarations.settings import TRIP_TABLE

METRES_PER_UNIT = {"metres": 1.0, "kilometres": 1000.0, "feet": 0.3048, "miles": 1609.344}


@dataclass(frozen=True)
class ModelNodes:
    """A row for each node."""

    id: AnyArray
    xy: FloatArray  # NaN where it is not known.
    zone: AnyArray  # The zone whose trips start and end there, or empty.
    is_centroid: BoolArray  # No trip passes through it.


@dataclass(frozen=True)
class ModelLinks:
    """A row for each link. What is not known is NaN or empty."""

    id: AnyArray
    tail: IntArray  # Among the nodes.
    head: IntArray
    two_way: BoolArray
    name: AnyArray
    road_class: AnyArray  # By OpenStreetMap's names.
    length: FloatArray  # In the network's unit.
    speed_kmh: FloatArray
    seconds: FloatArray  # It overrides length and speed.
    lanes: FloatArray  # In each direction,
    capacity: FloatArray  # and so is this, over all those lanes.
    shape: AnyArray  # Its vertices in either order, or None if it is straight.

    @classmethod
    def between(cls, tail: IntArray, head: IntArray) -> ModelLinks:
        """Make one-way links of which only the ends are known."""
        count = len(tail)
        unknown = np.full(count, np.nan)
        return cls(
            id=np.arange(1, count + 1).astype(str).astype(object),
            tail=tail,
            head=head,
            two_way=np.zeros(count, dtype=bool),
            name=blanks(count),
            road_class=np.full(count, "road", dtype=object),
            length=unknown,
            speed_kmh=unknown,
            seconds=unknown,
            lanes=unknown,
            capacity=unknown,
            shape=np.full(count, None),
        )

    def take(self, rows: IntArray) -> ModelLinks:
        """Give some of the rows."""
        return ModelLinks(**select(vars(self), rows))


@dataclass(frozen=True)
class ModelNetwork:
    """It becomes road lines in `model_lines.py`, or a table of links in `model_table.py`."""

    file: Path
    nodes: ModelNodes
    links: ModelLinks
    crs: str  # Empty if the files name none.
    length_unit: str  # A key of `METRES_PER_UNIT`, as far as the files say.
    notes: tuple[Note, ...]
    names_speed_unit: bool = True  # If not, its speeds were taken as km/h.

    @property
    def has_places(self) -> bool:
        """Whether every link can be drawn."""
        ends = np.concatenate([self.links.tail, self.links.head])
        xy = self.nodes.xy[ends]
        return bool(np.isfinite(xy).all() and np.ptp(xy, axis=0).any())

    def pointing_out(self, trips_file: Path) -> ModelNetwork:
        """Mention a trip table that lies beside the network, and is not used unasked."""
        if not trips_file.is_file():
            return self
        template = "Its trips seem to be in {file}. They are used if that is given as {setting}."
        hint = note(template, file=trips_file.name, setting=TRIP_TABLE)
        return replace(self, notes=(*self.notes, hint))
