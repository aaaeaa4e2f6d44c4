"""Legal routes by plain search. A link is the tuple of the places along it."""

import heapq
import math
from typing import NamedTuple


class Memory(NamedTuple):
    """All that decides what a driver may do next."""

    link: tuple
    trail: tuple  # The last places passed, as far back as they are the start of some ban.
    entry: tuple  # Within a crossing: the link into it, unless the driver has turned round since.


class Driver:
    def __init__(self, links, seconds, bans=(), barriers=(), inner_links=()):
        self.links = links
        self.seconds = dict(zip(links, seconds))
        self.barriers = set(barriers)
        self.inner_links = set(inner_links)  # Those within a crossing of several junctions.
        self.banned = [tuple(places) for kind, *places in bans if kind.startswith("no_")]
        self.required = [tuple(places) for kind, *places in bans if kind.startswith("only_")]
        self.starts = {ban[:n] for ban in self.banned + self.required for n in range(2, len(ban))}
        self.known = {}

    def exits(self, junction):
        leaving = [link for link in self.links if link[0] == junction]
        return [link for link in leaving if self.barriers.isdisjoint(link[1:-1])]

    def may_take(self, trail, link):
        if link[0] in self.barriers and link[1] != trail[-2]:
            return False
        for place in link[1:]:
            if any((*trail, place)[-len(ban) :] == ban for ban in self.banned):
                return False
            for n in range(2, len(trail) + 1):
                allowed = [one[n] for one in self.required if one[:n] == trail[-n:] != one]
                if allowed and place not in allowed:
                    return False
            trail = (*trail, place)
        return True

    def turns_back(self, before, link):
        """Along the same line, or sharply from one carriageway to the other where they fork."""
        if link[1] == before[-2]:
            return True
        ways_in = [one[-2] for one in self.links if one[-1] == link[0]]
        ways_out = [one[1] for one in self.links if one[0] == link[0]]
        two_way = {*ways_in} & {*ways_out}
        is_fork = len(ways_in) == len(ways_out) == 2 and len(two_way) == 1
        is_sharp = math.cos(heading(*link[:2]) - heading(*before[-2:])) < -0.5
        return is_fork and is_sharp and not two_way & {before[-2], link[1]}

    def remember(self, link, trail, entry=()):
        while len(trail) > 2 and trail not in self.starts:
            trail = trail[1:]
        return Memory(link, trail, entry if link in self.inner_links else ())

    def choices(self, memory):
        """Give each legal next link whether it is a U-turn of last resort, and the next memory."""
        if memory in self.known:
            return self.known[memory]
        before, trail, entry = memory
        legal = [link for link in self.exits(before[-1]) if self.may_take(trail, link)]
        back = [self.turns_back(before, link) for link in legal]
        choices = self.known[memory] = {}
        for link, turns_back in zip(legal, back):
            u_turn = (turns_back and not all(back)) or link == entry[::-1]
            entered_by = entry if before in self.inner_links else before
            onward = self.remember(link, trail + link[1:], () if u_turn else entered_by)
            choices[link] = u_turn, onward
        return choices

    def cost(self, route):
        """Give a route's U-turns of last resort and its seconds, or fail if it is not legal."""
        assert route[0] in self.exits(route[0][0])
        memory = self.remember(route[0], route[0])
        u_turns = 0
        for link in route[1:]:
            assert link in self.choices(memory), f"Illegal turn onto {link} in {route}"
            u_turn, memory = self.choices(memory)[link]
            u_turns += u_turn
        return u_turns, sum(self.seconds[link] for link in route)

    def best_routes(self, origin):
        """Give each junction its route with the fewest such U-turns, and then the least time."""
        ahead = sorted(
            (0, self.seconds[link], (link,), self.remember(link, link))
            for link in self.exits(origin)
        )
        seen = set()
        best = {}
        while ahead:
            u_turns, seconds, route, memory = heapq.heappop(ahead)
            if memory in seen:
                continue
            seen.add(memory)
            best.setdefault(route[-1][-1], route)
            for link, (u_turn, onward) in self.choices(memory).items():
                cost = u_turns + u_turn, seconds + self.seconds[link]
                heapq.heappush(ahead, (*cost, (*route, link), onward))
        best.pop(origin, None)
        return best


def heading(start, end):
    return math.atan2(end[1] - start[1], end[0] - start[0])
