"""A development: further trips from and to one junction."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import FloatArray
from ..base.messages import InputError, Note, note
from ..declarations.settings import REACH
from ..geometry.plane import Plane
from ..model.case import Case
from ..model.solved import Solved
from ..network.choosing import choose_junctions
from ..network.network import Network, shapes_of
from ..network.places import trip_ends
from ..routing.trips import weighted_trips
from .change import Change


@dataclass(frozen=True)
class Development(Change):
    """Its trips go to where today's trips end, and come from where those start."""

    kind = "development"
    place: Any  # A junction, or a longitude and latitude.
    leaving: float  # Trips an hour.
    arriving: float

    def apply(self, case: Case, today: Solved) -> Case:
        """Add trips that no demand level scales."""
        notes: list[Note] = []
        here = np.zeros(len(case.network.ids))
        here[self._junction(case.network, notes)] = 1.0
        starting, ending = today.routes.free_flow.trip_ends(today.graph)
        origins = _elsewhere(case.network, starting, here)
        destinations = _elsewhere(case.network, ending, here)

        outbound = weighted_trips(self.leaving * here, destinations)
        inbound = weighted_trips(self.arriving * origins / origins.sum(), here)
        fixed_trips = case.fixed_trips.plus(outbound).plus(inbound)
        return replace(case, fixed_trips=fixed_trips).noting(*notes)

    def words(self, network: Network) -> Note:
        """Say how many trips, and where."""
        return note(
            "{trips:,g} more trips an hour at {place}",
            trips=self.leaving + self.arriving,
            place=network.place_name(self._junction(network, notes=[])),
        )

    def _junction(self, network: Network, notes: list[Note]) -> int:
        if isinstance(self.place, (tuple, list)):
            return _nearest_junction(network, self.place)
        junctions = choose_junctions(network, self.place, notes)
        if len(junctions) != 1:
            raise _no_place()
        (junction,) = junctions
        if network.junctions.lane_drop[junction]:
            raise InputError(
                "The development is at the lane drop {jid}, where no trip starts or ends.",
                cure="Put it at a junction.",
                jid=network.ids[junction],
            )
        return int(junction)


def _elsewhere(network: Network, trips: FloatArray, here: FloatArray) -> FloatArray:
    """Weigh the other junctions by today's trips, or alike if they have none."""
    new_junctions = len(here) - len(trips)
    others = (1.0 - here) * ~network.junctions.lane_drop
    weights = np.pad(trips, (0, new_junctions)) * others
    return weights if weights.any() else others


def _no_place() -> InputError:
    return InputError(
        "The development is not at one place.",
        cure="Give one junction, or a longitude and a latitude in degrees.",
    )


def _checked_degrees(place: Any) -> FloatArray:
    try:
        longitude, latitude = map(float, place)
    except (TypeError, ValueError, OverflowError):
        raise _no_place() from None
    if not (abs(longitude) <= 360 and abs(latitude) <= 90):
        raise _no_place()
    return np.array([[longitude, latitude]])


def _nearest_junction(network: Network, degrees: Any) -> int:
    shapes = shapes_of(network)
    plane = Plane(shapes.degrees)
    offset = plane.metres(shapes.degrees) - plane.metres(_checked_degrees(degrees))
    distance_m = np.hypot(*offset.T)
    distance_m[~trip_ends(network)] = np.inf
    if not distance_m.min() <= REACH.default:
        raise InputError(
            "The development is {km:,.1f} km from any junction.",
            cure="Move it within {most:g} m of one, and check its CRS: longitude comes first.",
            km=distance_m.min() / 1000,
            most=REACH.default,
        )
    return int(distance_m.argmin())
