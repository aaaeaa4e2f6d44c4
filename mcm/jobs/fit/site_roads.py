"""Tell which of the roads near a site have its name or its number."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ...base.arrays import AnyArray, BoolArray, FloatArray, IntArray
from ...declarations.road_classes import CLASSES
from .road_numbers import is_only_a_number, road_numbers, site_numbers
from .street_names import agree, site_words
from .streets import NAMELESS, Streets

_IS_SLIP_ROAD = np.array([road_class.name.endswith("_link") for road_class in CLASSES])
# A name that stands beside so many other streets, and at such a share of the sites, is no street's.
_FEWEST_STREETS = 3
_LEAST_SHARE = 0.05


class RoadNames:
    """The names and numbers of the pieces of road."""

    def __init__(self, streets: Streets) -> None:
        self._streets = streets
        self._numbers_in = {text: road_numbers(text) for text in set(streets.road_number)}

    def agreeing(self, name: str, pieces: IntArray) -> BoolArray:
        """Mark the pieces that have a site's name, or else its number."""
        if len(name) == 1 and name.isalpha():  # A class of road, such as U for unclassified.
            return np.zeros(len(pieces), dtype=bool)
        has_number = self._with_number(name, pieces)
        if has_number.any() and is_only_a_number(name):  # “A 12” is not 12th Avenue.
            return has_number
        words = site_words(name)
        piece_name_id = self._streets.name_id[self._streets.link[pieces]]
        agreeing_ids = [
            name_id
            for name_id in set(piece_name_id.tolist())
            if agree(words, self._streets.name_words[name_id])
        ]
        if agreeing_ids:
            return np.isin(piece_name_id, agreeing_ids)
        return has_number

    def suited(self, name: str, pieces: IntArray, gaps_m: FloatArray) -> BoolArray:
        """Mark the pieces that agree. Failing that, the nearest will do if it has no name."""
        agreeing = self.agreeing(name, pieces)
        if agreeing.any():
            return agreeing
        is_nameless = self._streets.name_id[self._streets.link[pieces]] == NAMELESS
        nearest_and_nameless: BoolArray = (gaps_m == gaps_m[0]) & is_nameless
        return nearest_and_nameless

    def placeholders(
        self, names: AnyArray, nearest_pieces: Sequence[int], site_count: int
    ) -> set[str]:
        """Of the names that suit no road near their sites, give those that rule no road out.

        They are letters, numbers that the roads lack, and the likes of “Unclassified”.
        """
        streets_beside = defaultdict(set)
        for name, piece in zip(names, nearest_pieces):
            streets_beside[name].add(self._streets.street[self._streets.link[piece]])
        sites_named = Counter(names)
        known_numbers = set().union(*self._numbers_in.values())
        known_words = set(self._streets.name_words)

        def is_placeholder(name: str) -> bool:
            if is_only_a_number(name):
                return known_numbers.isdisjoint(site_numbers(name))
            if len(name) == 1:
                return True
            is_common = sites_named[name] >= _LEAST_SHARE * site_count
            if not is_common or len(streets_beside[name]) < _FEWEST_STREETS:
                return False
            words = site_words(name)
            return not any(agree(words, known) for known in known_words)

        return set(filter(is_placeholder, streets_beside))

    def lesser_roads(self, pieces: IntArray) -> BoolArray:
        """Mark the pieces with no number, or all if there is none."""
        has_none: BoolArray = self._streets.road_number[pieces] == ""
        return has_none if has_none.any() else ~has_none

    def _with_number(self, name: str, pieces: IntArray) -> BoolArray:
        wanted = site_numbers(name)
        numbers = [self._numbers_in[text] for text in self._streets.road_number[pieces]]
        has_it = np.array([not wanted.isdisjoint(own) for own in numbers], dtype=bool)
        if not has_it.any():
            alike = [any(one.is_like(other) for one in wanted for other in own) for own in numbers]
            has_it = np.array(alike, dtype=bool)
        # A slip road has the number of its main road.
        on_main_line = has_it & ~_IS_SLIP_ROAD[self._streets.road_class[pieces]]
        return on_main_line if on_main_line.any() else has_it
