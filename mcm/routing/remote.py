"""Work on groups of destinations in an executor's workers, which may be on other machines."""

from __future__ import annotations

import uuid
from collections import deque
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, Callable

from .cells import Cells
from .graph import Graph
from .groups import find_routes
from .routes import Routes
from .threads import POLL_SECONDS, Report
from .trips import TripBlock

Action = Callable[[Routes, Report], Any]

_networks: dict[str, tuple[Graph, Cells]] = {}  # In a worker: the last few that it was sent.
_MOST_NETWORKS = 4


def _work(
    key: str, network: tuple[Graph, Cells] | None, group: Sequence[TripBlock], action: Action
) -> Any:
    """Find a group's routes and act on them. None asks for the network."""
    if network is not None:
        _networks[key] = network
        for old in list(_networks)[:-_MOST_NETWORKS]:
            _networks.pop(old, None)
    network = network or _networks.get(key)
    return None if network is None else action(find_routes(*network, group, _ignore), _ignore)


def _ignore(_share: float = 0.0) -> None:
    """Stand in for progress, which a worker cannot report."""


class Remote:
    """Hands out groups, and sends the network only to a worker that asks for it.

    An executor does not say how many workers it has. So one job more than there are known
    workers is kept in flight: a new worker takes it, asks, and is the idle one when the job
    comes again with the network.
    """

    def __init__(self, executor: Executor, graph: Graph, cells: Cells) -> None:
        self._executor = executor
        self._network = graph, cells
        self._key = uuid.uuid4().hex
        self._workers = 0
        self.failure = ""

    def run(
        self,
        groups: Sequence[Sequence[TripBlock]],
        action: Action,
        progress: Callable[[float], None],
    ) -> list[Any]:
        """Give the action's result for each group, or None where the executor broke down."""
        results: list[Any] = [None] * len(groups)
        waiting = deque(range(len(groups)))
        running: dict[Future[Any], int] = {}

        def submit(index: int, network: tuple[Graph, Cells] | None) -> None:
            running[self._executor.submit(_work, self._key, network, groups[index], action)] = index

        def advance() -> None:
            while waiting and len(running) <= self._workers:
                submit(waiting.popleft(), None)
            wait(running, POLL_SECONDS, FIRST_COMPLETED)
            for future in [future for future in running if future.done()]:
                index = running.pop(future)
                results[index] = future.result()
                if results[index] is None:
                    self._workers += 1
                    submit(index, self._network)

        try:
            while (waiting or running) and not self.failure:
                try:
                    advance()
                except Exception as error:  # If the fault is ours, it will come again here.
                    self.failure = type(error).__name__
                progress(1 - (len(waiting) + len(running)) / len(groups))
        finally:
            for future in running:
                future.cancel()
        return results
