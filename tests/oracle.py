"""A brute-force solver that lists every fastest path. It shares no code with the library."""

import numpy as np
from scipy.optimize import least_squares


def fastest_paths(size, links):
    """Map each pair to all its fastest paths, as tuples of link numbers. Times are whole."""
    time = np.full((size, size), np.inf)
    np.fill_diagonal(time, 0)
    for tail, head, seconds in links:
        time[tail, head] = min(time[tail, head], seconds)
    for via in range(size):
        time = np.minimum(time, time[:, via, None] + time[via])

    def walk(at, end):
        if at == end:
            yield ()
            return
        for number, (tail, head, seconds) in enumerate(links):
            if tail == at and seconds + time[head, end] == time[at, end]:
                for rest in walk(head, end):
                    yield (number, *rest)

    pairs = np.argwhere(np.isfinite(time) & ~np.eye(size, dtype=bool)).tolist()
    return {(start, end): list(walk(start, end)) for start, end in pairs}


def all_paths(links, at, end, seen=()):
    """Give every path that meets no junction twice."""
    if at == end:
        yield ()
        return
    for number, (tail, head, _) in enumerate(links):
        if tail == at and head not in (*seen, at):
            for rest in all_paths(links, head, end, (*seen, at)):
                yield (number, *rest)


def decay_factors(size, links, minutes):
    factors = np.zeros((size, size))
    for pair, paths in fastest_paths(size, links).items():
        factors[pair] = np.exp(-sum(links[n][2] for n in paths[0]) / (60 * minutes))
    return factors


def weighted_trips(generation, attraction, factors=1.0):
    weights = np.tile(np.asarray(attraction, float), (len(attraction), 1)) * factors
    np.fill_diagonal(weights, 0)
    total = weights.sum(axis=1, keepdims=True)
    return np.asarray(generation)[:, None] * weights / np.where(total > 0, total, 1)


class Oracle:
    def __init__(self, size, links, trips):
        self.size = size
        self.running_seconds = self.routed = 0.0
        visits = []  # One for each junction on each path.
        for (start, end), paths in fastest_paths(size, links).items():
            self.routed += trips[start, end]
            self.running_seconds += trips[start, end] * sum(links[n][2] for n in paths[0])
            for path in paths:
                nodes = [start, *(links[number][1] for number in path)]
                for place, node in enumerate(nodes):
                    before = np.bincount(nodes[:place], minlength=size) if place else np.zeros(size)
                    link = path[place - 1] if place else len(links)
                    visits.append((node, link, trips[start, end] / len(paths), before))
        self.node, self.link, self.trips, self.before = map(np.array, zip(*visits))
        self.link_count = len(links)

    def flows(self, passing):
        vehicles = self.trips * np.exp(self.before @ np.log(passing))
        links = np.bincount(self.link, vehicles, self.link_count + 1)[:-1]
        return np.bincount(self.node, vehicles, self.size), links

    def solve(self, capacity):
        """Give the inflows and link flows at the fixed point."""

        def error(log_pass):
            inflow = self.flows(np.exp(log_pass))[0]
            return log_pass + np.log(np.maximum(inflow / capacity, 1))

        log_pass = np.zeros(self.size)
        for _ in range(20):
            for _ in range(200):
                log_pass -= 0.1 * error(log_pass)
            log_pass = least_squares(error, log_pass, method="lm", xtol=1e-15, ftol=1e-15).x
            if np.abs(error(log_pass)).max() < 1e-11:
                return self.flows(np.exp(log_pass))
        raise AssertionError("the oracle did not converge")


def equilibrium(size, links, trips, capacity, period=60):
    """Shift trips among all routes, a little at a time, toward each pair's cheapest.

    Gives the inflows, and the hours of an hour's trips when running.
    """
    pairs = np.argwhere(trips > 0).tolist()
    routes = [(n, path) for n, (a, b) in enumerate(pairs) for path in all_paths(links, a, b)]
    pair = np.array([n for n, _ in routes])
    seconds = np.array([sum(links[k][2] for k in path) for _, path in routes], float)
    visits, before = np.zeros((len(routes), size)), np.zeros((len(routes), size, size))
    for row, (n, path) in enumerate(routes):
        nodes = [pairs[n][0], *(links[k][1] for k in path)]
        for place, node in enumerate(nodes):
            visits[row, node], before[row, node, nodes[:place]] = 1, 1
    wanted = np.array([trips[a, b] for a, b in pairs])[pair]
    share, log_pass = 1 / np.bincount(pair)[pair], np.zeros(size)
    for _ in range(60_000):
        inflow = (wanted * share) @ (visits * np.exp(before @ log_pass))
        log_pass += 0.3 * (-np.log(np.maximum(inflow / capacity, 1)) - log_pass)
        cost = seconds + visits @ (30 * period * np.maximum(inflow / capacity - 1, 0))
        least = np.full(len(pairs), np.inf)
        np.minimum.at(least, pair, cost)
        if (wanted * share) @ (cost - least[pair]) < 1e-6 * (wanted * share) @ cost:
            return inflow, (wanted * share) @ seconds / 3600
        share = np.maximum(share * np.exp(-(cost - least[pair]) / 2000), 1e-12)
        share /= np.bincount(pair, share)[pair]
    raise AssertionError("the oracle did not reach equilibrium")
