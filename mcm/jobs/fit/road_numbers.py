"""Read and compare the numbers of roads, such as A12, A1(M), I-95 and US 101."""

from __future__ import annotations

import re
from typing import NamedTuple

from .street_names import site_words, street_part

_NUMBER = re.compile(r"\b(?:([^\W\d_]+)[ .-]*)?0*(\d{1,5})([a-z]?)\b")
_MOTORWAY_MARK = re.compile(r"(?<=\d) ?\(m\)", re.IGNORECASE)
_NOTHING_BUT_A_NUMBER = re.compile(r"([a-z]{1,2} ?)?\d{1,5}[a-z]?")


class RoadNumber(NamedTuple):
    """A1(M) has the prefix a, the digits 1 and the suffix m."""

    prefix: str
    digits: str
    suffix: str

    def is_like(self, other: RoadNumber) -> bool:
        """Tell whether two may be one road, as SR 99 and CA 99 may, and A12 and B12 may not."""
        are_other_letters = len(self.prefix) == len(other.prefix) == 1 and (
            self.prefix != other.prefix
        )
        return self.digits == other.digits and not are_other_letters


def road_numbers(text: str) -> set[RoadNumber]:
    """Give the numbers in a road's list, such as “I 95;US 1”."""
    plain = _MOTORWAY_MARK.sub("m", text).casefold()
    return {RoadNumber(*parts) for parts in _NUMBER.findall(plain)}


def site_numbers(name: str) -> set[RoadNumber]:
    """Give the numbers of a site's own road, so only the first in “A12 at A120”."""
    return road_numbers(street_part(_MOTORWAY_MARK.sub("m", name)))


def is_only_a_number(name: str) -> bool:
    """Tell whether a site's name is a road's number and no more."""
    words = site_words(name)
    return bool(_NOTHING_BUT_A_NUMBER.fullmatch(" ".join(words)))
