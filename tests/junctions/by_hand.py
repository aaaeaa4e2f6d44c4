"""The formulas of docs/junctions.md and their constants, written apart from the library's."""

from itertools import product
from math import exp, prod, sqrt

LANE = 1800  # Vehicles an hour.
MOTORWAY_LANE = 2000
LEAST_CAPACITY = 200
RIGHT_AT_SIGNALS = 1.18
ONCOMING_IN_GREEN = 2
LEFT_AS_GREEN_ENDS = 240  # From an approach of several lanes.

# The critical gap and the follow-up time.
MAJOR_LEFT = (4.1, 2.2)
MINOR_RIGHT = (6.2, 3.3)
MINOR_AHEAD = (6.5, 4.0)
MINOR_LEFT = (7.1, 3.5)
LEFT_AT_SIGNALS = (4.5, 2.5)

ONE_LANE_RING = (1380, 0.00102)
TWO_LANE_RING = (1420, 0.00085)
TWO_LANE_ENTRY = (1385, 0.000885)

# Seconds at an all-way stop: without and with an oncoming vehicle, and with 0, 1 or 2 crossing.
HEADWAYS = ((3.9, 5.8, 7.0), (4.7, 7.0, 9.6))

LOST = 4  # Seconds in each phase.
LEAST_GREEN = 5
SHORTEST_CYCLE = 40
LONGEST_CYCLE = 120
STOPPING = 5

K_AT_SIGNALS = 0.5
LEAST_K = 0.01


def in_gaps(flow, gaps, *waiting):
    """`waiting` has the V/C of each stream that comes first, and waits for gaps too."""
    critical, follow_up = gaps
    capacity = 3600 / follow_up
    if flow:
        capacity = flow * exp(-flow * critical / 3600) / (1 - exp(-flow * follow_up / 3600))
    return max(capacity * prod(max(1 - x, 0) for x in waiting), LEAST_CAPACITY)


def at_all_way_stop(flows):
    """Give the capacities of four approaches of one lane, which are listed round the junction."""
    headways = [HEADWAYS[0][0]] * 4
    while True:
        busy = [min(flow * headway / 3600, 1) for flow, headway in zip(flows, headways)]
        before, headways = headways, [0] * 4
        for arm, present in product(range(4), product([0, 1], repeat=3)):
            others = (busy[(arm + step) % 4] for step in (1, 2, 3))
            chance = prod(x if there else 1 - x for x, there in zip(others, present))
            headways[arm] += chance * HEADWAYS[present[1]][present[0] + present[2]]
        if max(abs(old - new) for old, new in zip(before, headways)) < 1e-11:
            return [3600 / headway for headway in headways]


def left_at_signals(oncoming):
    return in_gaps(ONCOMING_IN_GREEN * oncoming, LEFT_AT_SIGNALS)


def into_ring(circulating, ring=ONE_LANE_RING):
    return max(ring[0] * exp(-ring[1] * circulating), LEAST_CAPACITY)


def webster(*ratios, cycle=None):
    """Give the cycle and the greens, from the largest flow ratio in each phase."""
    lost = LOST * len(ratios)
    total = sum(ratios)
    if cycle is None:
        best = (1.5 * lost + 5) / (1 - total) if total < 1 else LONGEST_CYCLE
        cycle = min(max(best, SHORTEST_CYCLE), LONGEST_CYCLE)
    to_share = cycle - lost - LEAST_GREEN * len(ratios)
    return cycle, [LEAST_GREEN + to_share * ratio / total for ratio in ratios]


def overflow_delay(flow, capacity, k, hours=1):
    x = flow / capacity
    return 900 * hours * (x - 1 + sqrt((x - 1) ** 2 + 8 * max(k, LEAST_K) * x / (capacity * hours)))


def priority_delay(flow, capacity, yielding=1, k=1, hours=1):
    stopping = STOPPING * min(flow / capacity, 1)
    return yielding * (3600 / capacity + stopping) + overflow_delay(flow, capacity, k, hours)


def signal_delay(flow, capacity, cycle, green, hours=1):
    share = green / cycle
    at_red = 0.5 * cycle * (1 - share) ** 2 / (1 - share * min(flow / capacity, 1))
    return at_red + overflow_delay(flow, capacity, K_AT_SIGNALS, hours)
