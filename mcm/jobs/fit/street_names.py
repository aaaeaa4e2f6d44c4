"""Compare the name of a count site with the name of a street."""

from __future__ import annotations

import re
import unicodedata

_AFTER_THE_STREET = re.compile(
    r"[:(,;@]| [-–—] |\s(at|between|btwn|from|near|[nsew]/o|(north|south|east|west|[nsew]) of)\s"
)
_PART = re.compile(r"the|upper|lower|(north|south|east|west)+(bound)?|[nsew]b?|[ns][ew]")
_LONGEST_ABBREVIATION = 4


def street_words(name: str) -> tuple[str, ...]:
    """Give the words that all parts of a street share, so without “East” or “Upper”."""
    plain = unicodedata.normalize("NFKD", name.casefold())
    plain = "".join(x for x in plain if not unicodedata.combining(x) and x not in "'’")
    words = re.findall(r"[^\W_]+", plain)
    return tuple([word for word in words if not _PART.fullmatch(word)] or words)


def site_words(name: str) -> tuple[str, ...]:
    """Give the words of the street in a name such as “High St: Mill Rd - Elm Ave”."""
    return street_words(_AFTER_THE_STREET.split(" ".join(name.casefold().split()))[0])


def agree(site: tuple[str, ...], street: tuple[str, ...]) -> bool:
    """Tell whether each of a site's words is one of the street's, two joined, or short for one."""
    joined = set(map("".join, zip(street, street[1:])))
    return "".join(site) == "".join(street) or all(
        word in joined or any(_stands_for(word, full) for full in street) for word in site
    )


def _stands_for(word: str, full: str) -> bool:
    if word.isdigit():
        return word == re.sub(r"\D", "", full)
    letters = iter(full)
    short = len(word) <= _LONGEST_ABBREVIATION and word[0] == full[0]
    return full.startswith(word) or (short and all(letter in letters for letter in word))
