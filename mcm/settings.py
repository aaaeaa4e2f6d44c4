"""Every setting, declared once for the library, the command line, the toolbox and the panel."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .messages import InputError, Option, note


@dataclass(frozen=True)
class Setting(Option):
    """An option with a default, a help text and a check."""

    help: str = ""
    default: Any = None

    def check(self, value: Any) -> Any:
        """Give the value in its proper type, or the default for None. Refuse a bad one."""
        return self.default if value is None else self._parse(value)

    def _parse(self, value: Any) -> Any:
        return value


@dataclass(frozen=True)
class Number(Setting):
    """A number within limits."""

    unit: str = ""
    above: float | None = None
    least: float | None = None
    below: float = 1e12

    def _parse(self, value: Any) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError):
            raise InputError(
                "{setting} is “{value}”, which is not a plain number.",
                cure="Enter a number such as 12.5, with a decimal point and no unit.",
                setting=self,
                value=str(value),
            ) from None
        if self.above is not None:
            fits, low = number > self.above, note("above {limit:g}", limit=self.above)
        else:
            least = self.least or 0.0
            fits, low = number >= least, note("of at least {limit:g}", limit=least)
        if fits and number < self.below:
            return number
        named_limit = self.below < Number.below or number >= self.below
        raise InputError(
            "{setting} is {value}, which is out of range.",
            cure="Enter a number {low}{high}.",
            setting=self,
            value=f"{number:g}",
            low=low,
            high=note(" and below {limit:g}", limit=self.below) if named_limit else "",
        )


@dataclass(frozen=True)
class Choice(Setting):
    """One of a few words."""

    choices: tuple[str, ...] = ()

    def _parse(self, value: Any) -> str:
        word = str(value).strip().lower()
        if word in self.choices:
            return word
        raise InputError(
            "{setting} is “{value}”, which is not known.",
            cure="Choose one of: {choices}.",
            setting=self,
            value=value,
            choices=self.choices,
        )


STUCK = Number(
    "stuck",
    "Share of trips stuck",
    unit="%",
    least=0,
    below=100,
    help="Sets demand so that this share of trips ends up in a queue (η in the paper).",
)
EXTRA_TIME = Number(
    "extra_time",
    "Extra travel time",
    unit="%",
    least=0,
    help="Sets demand so that queues add this much to the free-flow travel time, "
    "as in a congestion index.",
)
TRIPS = Number(
    "trips",
    "Trips",
    unit="veh/h",
    above=0,
    help="Sets demand to this many trips an hour over the whole network.",
)
ONSET_MULTIPLE = Number(
    "onset_multiple",
    "Multiple of the onset",
    unit="×",
    above=0,
    help="Sets demand to a multiple of that at which the first junction saturates.",
)
GROWTH = Number(
    "growth",
    "Traffic growth",
    unit="%",
    default=0.0,
    above=-100,
    help="Adds this share of trips on top of the demand level.",
)
CAPACITY = Number(
    "capacity",
    "Junction capacity",
    unit="veh/h",
    above=0,
    help="The most vehicles that a junction can serve, the same for all (the paper uses 900). "
    "If not set, each junction's comes from the class and lanes of its roads.",
)
ROUTING = Choice(
    "routing",
    "Routing",
    default="fastest",
    choices=("fastest",),
    help="How drivers choose. fastest: the fastest route in free flow, whatever the queues.",
)
PERIOD = Number(
    "period",
    "Period",
    unit="min",
    default=60.0,
    above=0,
    help="How long the demand lasts, for waits and hours. Queues start empty.",
)
LAYER = Option("layer", "Road layer")

LEVELS = (STUCK, EXTRA_TIME, TRIPS, ONSET_MULTIPLE)
MODEL_SETTINGS = (*LEVELS, GROWTH, CAPACITY, ROUTING, PERIOD)

ASSUMED_STUCK = 10.0
PAPER_CAPACITY = 900.0


@dataclass(frozen=True)
class Settings:
    """The settings of a run, checked when they are made. docs/reference.md explains each.

    Examples
    --------
    >>> Settings(stuck=25, capacity=900).period
    60.0
    """

    stuck: float | None = None
    extra_time: float | None = None
    trips: float | None = None
    onset_multiple: float | None = None
    growth: float = GROWTH.default
    capacity: float | None = None
    routing: str = ROUTING.default
    period: float = PERIOD.default

    def __post_init__(self) -> None:
        for setting in MODEL_SETTINGS:
            object.__setattr__(self, setting.key, setting.check(getattr(self, setting.key)))
        given = [level for level in LEVELS if getattr(self, level.key) is not None]
        if len(given) > 1:
            raise InputError(
                "More than one demand level is set: {levels}.",
                cure="Keep one of them, and leave the others empty.",
                levels=given,
            )


def demand_level(settings: Settings) -> tuple[Number, float] | None:
    """Give the way of setting demand that is in use, and its value."""
    values = ((level, getattr(settings, level.key)) for level in LEVELS)
    return next(((level, value) for level, value in values if value is not None), None)


# The paper's Table 1 for Milan.
PAPER_SETTINGS = Settings(stuck=36.2, capacity=PAPER_CAPACITY)
