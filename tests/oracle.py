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


def weighted_trips(generation, attraction):
    weights = np.tile(np.asarray(attraction, float), (len(attraction), 1))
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
