"""The families of demand that a fit tries."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class DemandFamily:
    """How drivers choose routes, and where the search for the trips starts."""

    kinds: int = 6  # Of driver. Each avoids the streets that those before it have filled.
    junction_seconds: float = 3.0
    give_way_seconds: float = 5.0  # More, on meeting a larger road.
    local_seconds: float = 90.0  # In so long, each layer's trips fall off by a factor of e.
    long_seconds: float = 1500.0
    long_share: float = 0.6  # Of all traffic.
    frontage: float = 0.5  # The power of a junction's length of street in its weight.
    gates: float = 5.0  # Their weight in the long trips, over that of all junctions.
    # How far the fit may stray from that start: standard deviations of logarithms.
    decay_freedom: float = 0.2
    junction_freedom: float = 0.5
    area_freedom: float = 0.25
    gate_freedom: float = 0.8


# Drivers spread over nearly fastest routes.
SPREAD = DemandFamily()
# All drivers take the fastest routes.
FASTEST = DemandFamily(
    kinds=1,
    junction_seconds=0.0,
    give_way_seconds=0.0,
    local_seconds=240.0,
    long_seconds=3600.0,
    long_share=0.5,
    frontage=0.0,
    gates=0.2,
    decay_freedom=1.0,
)
FAMILIES = (FASTEST, SPREAD)
