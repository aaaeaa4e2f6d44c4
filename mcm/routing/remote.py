"""Work on groups of trips in an executor's workers, which may be on other machines."""

from __future__ import annotations

import uuid
from collections import deque
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, Callable, TypeVar

from .threads import POLL_SECONDS

T = TypeVar("T")
Action = Callable[[Any, Any], T]  # What to do with the network and a group. It never gives None.

_networks: dict[str, Any] = {}  # In a worker: the last few that it was sent.
_MOST_NETWORKS = 4


class Remote:
    """Hands out groups, and sends the network only to a worker that asks for it.

    An executor does not say how many workers it has. So one job more than there are known
    workers is kept in flight: a new worker takes it, asks, and is the idle one when the job
    comes again with the network.
    """

    def __init__(self, executor: Executor, network: Any) -> None:
        self._executor = executor
        self._network = network
        self._network_key = uuid.uuid4().hex
        self._known_workers = 0
        self.failure = ""  # The name of the error with which the executor broke down.

    def run(
        self,
        groups: Sequence[Any],
        action: Action[T],
        progress: Callable[[float], None],
    ) -> dict[int, T]:
        """Give the action's result by each group's index. After a failure, some are missing."""
        results: dict[int, T] = {}
        waiting = deque(range(len(groups)))
        running: dict[Future[T | None], int] = {}

        def submit(index: int, network: Any) -> None:
            future = self._executor.submit(_work, self._network_key, network, groups[index], action)
            running[future] = index

        def hand_out() -> None:
            while waiting and len(running) <= self._known_workers:
                submit(waiting.popleft(), network=None)

        def collect() -> None:
            wait(running, POLL_SECONDS, FIRST_COMPLETED)
            finished = [future for future in running if future.done()]
            for future in finished:
                index = running.pop(future)
                result = future.result()
                if result is None:
                    self._known_workers += 1
                    submit(index, self._network)
                else:
                    results[index] = result

        try:
            while (waiting or running) and not self.failure:
                try:
                    hand_out()
                    collect()
                except Exception as error:  # If the fault is ours, it will come again here.
                    self.failure = type(error).__name__
                progress(1 - (len(waiting) + len(running)) / len(groups))
        finally:
            for future in running:
                future.cancel()
        return results


def _work(key: str, network: Any, group: Any, action: Action[T]) -> T | None:
    """In a worker, act on a group. None asks for the network."""
    if network is None:
        network = _networks.get(key)
    else:
        _remember(key, network)
    return None if network is None else action(network, group)


def _remember(key: str, network: Any) -> None:
    _networks[key] = network
    for old_key in list(_networks)[:-_MOST_NETWORKS]:
        _networks.pop(old_key, None)  # Another thread of the worker may have dropped it.
