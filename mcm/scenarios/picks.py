"""What has been picked on a map for one change: click by click, or from a layer's selection."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ..base.messages import InputError, Note, note, some
from ..geometry.features import Features
from ..network.anchoring import anchored_junctions, anchored_roads
from ..network.anchors import JunctionPlace, RoadLine
from . import kinds
from .layer_shapes import drawn_lines, drawn_points, drawn_rings
from .pointing import Click, Pointer
from .workbook import Places, Sketch


class Picks(ABC):
    """The first click after a selection starts afresh."""

    fewest_clicks = 1

    def __init__(self, pointer: Pointer) -> None:
        self._pointer = pointer
        self._clicked: list[Any] = []  # What each click meant.
        self._selected: Sequence[Any] = ()

    @property
    def items(self) -> Sequence[Any]:
        """The roads, junctions, places, lines or rings. There are none until there are enough."""
        if len(self._clicked) >= self.fewest_clicks:
            return self._items_of_clicks()
        return self._selected

    def click(self, click: Click) -> None:
        """Take a click, or refuse it and stay as before."""
        self._clicked = self._after(click)
        self._selected = ()

    def take_back(self) -> None:
        """Forget the last click, or the selection."""
        self._clicked = self._clicked[:-1]
        self._selected = ()

    def select(self, layer: Features) -> None:
        """Take a layer's features in place of all else."""
        self._selected = self._items_of_layer(layer)
        self._clicked = []

    def words(self) -> Note | None:
        """Name what is picked, if the map does not say it all."""
        return None

    @abstractmethod
    def sketch(self) -> Sketch:
        """Give what to draw."""

    @abstractmethod
    def _after(self, click: Click) -> list[Any]: ...

    @abstractmethod
    def _items_of_layer(self, layer: Features) -> Sequence[Any]: ...

    def _items_of_clicks(self) -> Sequence[Any]:
        return self._clicked


class _Roads(Picks):
    """A second click on a road lets it go."""

    both_carriageways = True

    def words(self) -> Note | None:
        return _named([road.street for road in self.items], note("a road with no name"))

    def sketch(self) -> Sketch:
        return Sketch(lines=tuple(road.line for road in self.items))

    def _after(self, click: Click) -> list[Any]:
        roads = self._pointer.road(click, both_carriageways=self.both_carriageways)
        others = [earlier for earlier in self._clicked if roads[0] not in earlier]
        return others if len(others) < len(self._clicked) else [*others, roads]

    def _items_of_clicks(self) -> list[RoadLine]:
        return list(dict.fromkeys(road for roads in self._clicked for road in roads))

    def _items_of_layer(self, layer: Features) -> list[RoadLine]:
        return list(anchored_roads(self._pointer.network, layer))


class _SingleRoads(_Roads):
    both_carriageways = False


class _Junctions(Picks):
    """A second click on a junction lets it go."""

    def words(self) -> Note | None:
        return _named([one.name for one in self.items], note("a junction with no name"))

    def sketch(self) -> Sketch:
        return Sketch(points=tuple(junction.place for junction in self.items))

    def _after(self, click: Click) -> list[Any]:
        junction = self._pointer.junction(click)
        others = [earlier for earlier in self._clicked if earlier != junction]
        return others if junction in self._clicked else [*others, junction]

    def _items_of_layer(self, layer: Features) -> list[JunctionPlace]:
        return anchored_junctions(self._pointer.network, layer)


class _Spot(Picks):
    """A further click moves it."""

    def sketch(self) -> Sketch:
        return Sketch(points=tuple(self.items))

    def _after(self, click: Click) -> list[Any]:
        return [click.place]

    def _items_of_layer(self, layer: Features) -> Places:
        return drawn_points(layer)


class _SpotOnRoad(_Spot):
    def _after(self, click: Click) -> list[Any]:
        return [self._pointer.on_road(click)]


class _Turn(Picks):
    """The first click is kept as it came, and the second as the turn. A third starts afresh."""

    fewest_clicks = 2

    def sketch(self) -> Sketch:
        if len(self._clicked) == 1:
            return Sketch(points=(self._clicked[0].place,))
        return Sketch(arrows=tuple(self.items))

    def _after(self, click: Click) -> list[Any]:
        if len(self._clicked) == 1:
            return [*self._clicked, self._pointer.turn(self._clicked[0], click)]
        return [Click(self._pointer.on_road(click))]

    def _items_of_clicks(self) -> Sequence[Any]:
        return self._clicked[1:]

    def _items_of_layer(self, layer: Features) -> list[Places]:
        return drawn_lines(layer)


class _Line(Picks):
    """Its ends are drawn onto any road that they nearly hit."""

    fewest_clicks = 2

    def sketch(self) -> Sketch:
        line = self._line()
        return Sketch(points=line, arrows=tuple(self.items))

    def _after(self, click: Click) -> list[Any]:
        as_an_end = click.place
        with suppress(InputError):
            as_an_end = self._pointer.on_road(click)
        return [*self._clicked, (click.place, as_an_end)]

    def _line(self) -> Places:
        ends = (0, len(self._clicked) - 1)
        return tuple(
            as_an_end if number in ends else place
            for number, (place, as_an_end) in enumerate(self._clicked)
        )

    def _items_of_clicks(self) -> list[Places]:
        return [self._line()]

    def _items_of_layer(self, layer: Features) -> list[Places]:
        return drawn_lines(layer)


class _Area(Picks):
    fewest_clicks = 3

    def sketch(self) -> Sketch:
        return Sketch(points=tuple(self._clicked), rings=tuple(self.items))

    def _after(self, click: Click) -> list[Any]:
        return [*self._clicked, click.place]

    def _items_of_clicks(self) -> list[Places]:
        return [tuple(self._clicked)]

    def _items_of_layer(self, layer: Features) -> tuple[Places, ...]:
        return drawn_rings(layer)


PICKS: dict[str, type[Picks]] = {
    kinds.ROADS: _Roads,
    kinds.SINGLE_ROADS: _SingleRoads,
    kinds.JUNCTIONS: _Junctions,
    kinds.SPOT: _Spot,
    kinds.SPOT_ON_ROAD: _SpotOnRoad,
    kinds.TURN: _Turn,
    kinds.LINE: _Line,
    kinds.AREA: _Area,
}


def _named(names: list[str], unnamed: Note) -> Note | None:
    if not names:
        return None
    return note("{names}", names=some([name or unnamed for name in dict.fromkeys(names)], 3))
