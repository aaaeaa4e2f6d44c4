"""Errors and notes as data, so that each front end can translate and escape them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from string import Formatter
from typing import Any, Callable

_LONGEST_TALLIED_TEXT = 40


@dataclass(frozen=True)
class Option:
    """Something that the user sets. Each front end has its own way to name it."""

    key: str
    label: str


Naming = Callable[[Option], str]


def _python_name(option: Option) -> str:
    return f"`{option.key}`"


class _Formatter(Formatter):
    """Also understands `{count:# line|# lines}`, which agrees with its number."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if "|" not in format_spec:
            return format(value, format_spec)
        singular, plural = format_spec.split("|")
        words = singular if value == 1 else plural
        return words.replace("#", f"{value:,}")


@dataclass(frozen=True)
class Note:
    """Something that a run assumed, dropped or found: a template and its values."""

    template: str
    values: Mapping[str, Any] = field(default_factory=dict)
    warning: bool = False
    minor: bool = False  # A warning that hardly changes the answer.
    cure: Mapping[Option, Any] = field(default_factory=dict)  # Values that would put it right.

    def cured_by(self, setting: Option, value: Any) -> Note:
        """Give the note with a value that a front end can offer to set."""
        return replace(self, cure={setting: value})

    def parts(self) -> Iterator[Any]:
        """Give the note, and then all the notes, settings and other values within it."""
        yield self
        for value in self.values.values():
            for item in value if isinstance(value, (list, tuple)) else [value]:
                yield from item.parts() if isinstance(item, Note) else [item]

    def text(self, naming: Naming = _python_name, translate: Callable[[str], str] = str) -> str:
        """Fill in the template, as plain text."""

        def spell(value: Any) -> Any:
            if isinstance(value, Note):
                return value.text(naming, translate)
            if isinstance(value, (list, tuple)):
                return ", ".join(str(spell(item)) for item in value)
            if isinstance(value, Option):
                return naming(value)
            return value

        values = {name: spell(value) for name, value in self.values.items()}
        return _Formatter().format(translate(self.template), **values)

    def __str__(self) -> str:
        return self.text()


def note(template: str, **values: Any) -> Note:
    """Make a note for the log."""
    return Note(template, values)


def warning(template: str, **values: Any) -> Note:
    """Make a note that the user should not miss."""
    return Note(template, values, warning=True)


def minor_warning(template: str, **values: Any) -> Note:
    """Make a warning that need not stand above the answer."""
    return Note(template, values, warning=True, minor=True)


class ExplainedError(Exception):
    """An error for the user, with its cause and its cure."""

    def __init__(self, cause: str, *, cure: str = "", **values: Any) -> None:
        super().__init__(cause)
        self.cause = Note(cause, values)
        self.cure = Note(cure, values)

    def text(self, naming: Naming = _python_name, translate: Callable[[str], str] = str) -> str:
        """Give the cause, and the cure on the next line, as plain text."""
        cause = self.cause.text(naming, translate)
        cure = self.cure.text(naming, translate)
        return f"{cause}\n{cure}"

    def __str__(self) -> str:
        return self.text()


class InputError(ExplainedError, ValueError):
    """The data, a setting or the installation does not allow the run."""


class ConvergenceError(ExplainedError, RuntimeError):
    """The solver did not reach the fixed point, so there is no result."""


def tally(texts: Iterable[str], most: int = 8) -> list[Note]:
    """Count each text, the commonest first, as a value for a note."""
    counts = Counter(texts)
    ranked = sorted(counts, key=lambda text: (-counts[text], text))
    shown = [
        note("{text} ({count:,})", text=text[:_LONGEST_TALLIED_TEXT], count=counts[text])
        for text in ranked[:most]
    ]
    other_count = sum(counts[text] for text in ranked[most:])
    if other_count:
        shown.append(note("others ({count:,})", count=other_count))
    return shown


def some(names: Iterable[Any], most: int = 8) -> list[Any]:
    """List the first few of some names, as a value for a note."""
    names = list(names)
    shown = names[:most]
    if len(names) > most:
        shown.append(note("and {count:,} more", count=len(names) - most))
    return shown


def rounded(value: float) -> str:
    """Spell a figure with no more digits than it deserves."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
