"""A development: further trips from and to one junction, or those of an area."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import FloatArray, IntArray
from ..base.messages import InputError, Note, note
from ..declarations.settings import REACH
from ..geometry.plane import Plane
from ..model.case import Case
from ..model.solved import Solved
from ..network.anchoring import places_of
from ..network.areas import Area, checked_area, inside
from ..network.choosing import choose_junctions
from ..network.network import Network, shapes_of
from ..network.places import trip_ends
from ..network.rules import Place
from ..network.splicing import nearest_spots
from ..routing.trips import weighted_trips
from .change import Change, Footprint
from .settings import HOME_RATE, HOMES, JOB_RATE, JOBS, TRIPS_ARRIVING, TRIPS_LEAVING

_LEAVING_HOMES = 0.75  # The share of their trips.
_LEAVING_JOBS = 0.15


def trips_of(
    homes: float = 0,
    jobs: float = 0,
    home_rate: float = HOME_RATE.default,
    job_rate: float = JOB_RATE.default,
) -> tuple[float, float]:
    """Give the trips an hour that leave and that arrive in a morning peak.

    A rate counts both directions. Of the homes' trips 75% leave, and of the jobs' 15%.
    """
    of_homes = HOMES.check(homes) * HOME_RATE.check(home_rate)
    of_jobs = JOBS.check(jobs) * JOB_RATE.check(job_rate)
    leaving = _LEAVING_HOMES * of_homes + _LEAVING_JOBS * of_jobs
    return leaving, of_homes + of_jobs - leaving


@dataclass(frozen=True)
class Development(Change):
    """Its trips go to where today's trips end, and come from where those start."""

    kind = "development"
    place: Any  # A junction, or a longitude and latitude; or None, with an area.
    leaving: float  # Trips an hour.
    arriving: float
    area: Area | None = None  # Its junctions share the trips equally.

    def __post_init__(self) -> None:
        vars(self).update(
            leaving=TRIPS_LEAVING.check(self.leaving),
            arriving=TRIPS_ARRIVING.check(self.arriving),
            area=None if self.area is None else checked_area(self.area),
        )
        if not (self.leaving or self.arriving):
            raise InputError(
                "The development has no trips.",
                cure="Set {settings}.",
                settings=(TRIPS_LEAVING, TRIPS_ARRIVING),
            )
        if (self.place is None) == (self.area is None):
            raise _no_place()
        if isinstance(self.place, (tuple, list)):
            vars(self)["place"] = _checked_degrees(self.place)

    def apply(self, case: Case, today: Solved) -> Case:
        """Add trips that no demand level scales."""
        notes: list[Note] = []
        junctions = self._junctions(case.network, notes)
        here = np.zeros(len(case.network.ids))
        here[junctions] = 1 / len(junctions)
        starting, ending = today.routes.free_flow.trip_ends(today.graph)
        origins = _elsewhere(case.network, starting, here)
        destinations = _elsewhere(case.network, ending, here)

        outbound = weighted_trips(self.leaving * here, destinations)
        inbound = weighted_trips(self.arriving * origins / origins.sum(), here)
        fixed_trips = case.fixed_trips.plus(outbound).plus(inbound)
        return replace(case, fixed_trips=fixed_trips).noting(*notes)

    def words(self, network: Network) -> Note:
        """Say how many trips, and where."""
        junctions = self._junctions(network, notes=[])
        place: Note | str = network.place_name(junctions[0])
        if len(junctions) > 1:
            place = note("{count:,} junctions around {one}", count=len(junctions), one=place)
        return note(
            "{trips:,g} more trips an hour at {place}",
            trips=self.leaving + self.arriving,
            place=place,
        )

    def anchored(self, network: Network) -> Development:
        """Give a junction as its place, or as its id if no place would choose it."""
        if self.area or isinstance(self.place, tuple):
            return self
        junction = self._junction(network, notes=[])
        if network.shapes is None or not trip_ends(network)[junction]:
            return replace(self, place=network.ids[junction])
        return replace(self, place=places_of(network.shapes.degrees[[junction]])[0])

    def footprint(self, network: Network) -> Footprint:
        """Give its junctions, and their links."""
        junctions = self._junctions(network, notes=[])
        at_them = np.isin(network.tails, junctions) | np.isin(network.heads, junctions)
        return Footprint(np.flatnonzero(at_them), junctions)

    def _junctions(self, network: Network, notes: list[Note]) -> IntArray:
        if self.area is None:
            return np.array([self._junction(network, notes)])
        shapes = shapes_of(network)
        plane = Plane(shapes.degrees)
        is_inside = inside(self.area, plane, plane.metres(shapes.degrees)) & trip_ends(network)
        if is_inside.any():
            return np.flatnonzero(is_inside)
        nearest = _nearest_junction(network, self.area)
        template = "No junction lies inside the development, so its trips use the nearest: {name}."
        notes.append(note(template, name=network.place_name(nearest)))
        return np.array([nearest])

    def _junction(self, network: Network, notes: list[Note]) -> int:
        if isinstance(self.place, tuple):
            return _nearest_junction(network, ((self.place,),))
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
    others: FloatArray = ((here == 0) & ~network.junctions.lane_drop).astype(float)
    if not others.any():
        raise InputError(
            "The development covers every junction, so its trips have nowhere to go.",
            cure="Draw a smaller area, or raise the demand level.",
        )
    weights: FloatArray = np.pad(trips, (0, new_junctions)) * others
    return weights if weights.any() else others


def _no_place() -> InputError:
    return InputError(
        "The development is not at one place.",
        cure="Give one junction, or a longitude and a latitude in degrees, or else an area.",
    )


def _checked_degrees(place: Any) -> Place:
    try:
        longitude, latitude = map(float, place)
    except (TypeError, ValueError, OverflowError):
        raise _no_place() from None
    if not (abs(longitude) <= 360 and abs(latitude) <= 90):
        raise _no_place()
    return longitude, latitude


def _nearest_junction(network: Network, rings: Area) -> int:
    shapes = shapes_of(network)
    plane = Plane(shapes.degrees)
    metres = plane.metres(shapes.degrees)
    distance_m = np.full(len(metres), np.inf)
    for ring in rings:
        corners = plane.metres(np.array(ring))
        for start, end in zip(corners, np.roll(corners, -1, axis=0)):
            distance_m = np.minimum(distance_m, nearest_spots(metres, start[None], end[None])[1])
    distance_m[~trip_ends(network)] = np.inf
    if not distance_m.min() <= REACH.default:
        raise InputError(
            "The development is {km:,.1f} km from any junction.",
            cure="Move it within {most:g} m of one, and check its CRS: longitude comes first.",
            km=distance_m.min() / 1000,
            most=REACH.default,
        )
    return int(distance_m.argmin())
