"""Compare the name of a count site with the name of a street."""

from __future__ import annotations

import re
import unicodedata

_AFTER_THE_STREET = re.compile(
    r"[:(,;@]| [-–—] |\s(at|between|btwn|from|near|[nsew]/o|(north|south|east|west|[nsew]) of)\s"
)
_PART_OF_A_STREET = re.compile(
    r"the|upper|lower|(north|south|east|west)+(bound)?|[nsew]b?|[ns][ew]"
)
_LONGEST_ABBREVIATION = 4


def street_words(name: str) -> tuple[str, ...]:
    """Give the words that all parts of a street share, so without “East” or “Upper”."""
    decomposed = unicodedata.normalize("NFKD", name.casefold())
    unaccented = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    without_apostrophes = re.sub("['’]", "", unaccented)
    words = re.findall(r"[^\W_]+", without_apostrophes)
    shared_words = [word for word in words if not _PART_OF_A_STREET.fullmatch(word)]
    return tuple(shared_words or words)


def street_part(name: str) -> str:
    """Give the street in a name such as “High St: Mill Rd - Elm Ave”, in lower case."""
    single_spaced = " ".join(name.casefold().split())
    street, *_ = _AFTER_THE_STREET.split(single_spaced)
    return street


def site_words(name: str) -> tuple[str, ...]:
    """Give the words of the street in a site's name."""
    return street_words(street_part(name))


def agree(site: tuple[str, ...], street: tuple[str, ...]) -> bool:
    """Tell whether each of a site's words is one of the street's, two joined, or short for one."""
    if "".join(site) == "".join(street):
        return True
    joined_pairs = {first + second for first, second in zip(street, street[1:])}
    return all(
        word in joined_pairs or any(_stands_for(word, full) for full in street) for word in site
    )


def _stands_for(word: str, full: str) -> bool:
    """Tell whether a word is short for another, as “5”, “ave” and “blvd” are."""
    if word.isdigit():
        return word == re.sub(r"\D", "", full)
    if full.startswith(word):
        return True
    if len(word) > _LONGEST_ABBREVIATION or word[0] != full[0]:
        return False
    # Each search uses up the iterator as far as its find, so the letters must come in order.
    letters_left = iter(full)
    return all(letter in letters_left for letter in word)
