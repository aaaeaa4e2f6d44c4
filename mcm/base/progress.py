"""One progress callback, shared out among the steps of a run."""

from __future__ import annotations

from typing import Callable, Optional

from .arguments import wrong_kind

# Called with the share done (0 to 1) and the step's name, always in the caller's thread.
# To cancel the run, raise any exception from it.
Callback = Optional[Callable[[float, str], object]]

RUN_SHARE = 0.95  # Of a front end's bar. The rest is for writing the results.


class Progress:
    """A stretch of a progress bar, which never moves backwards."""

    def __init__(self, callback: Callback, start: float = 0.0, stop: float = 1.0) -> None:
        if callback is not None and not callable(callback):
            raise wrong_kind("progress", callback, "a function of the share done and the step")
        self._callback = callback
        self._start = start
        self._stop = stop
        self._done = 0.0

    def __call__(self, done: float, step: str) -> None:
        """Report that a share of this stretch is done. This is where a run is cancelled."""
        self._done = max(self._done, min(float(done), 1.0))
        if self._callback is not None:
            share_of_whole = self._start + (self._stop - self._start) * self._done
            self._callback(share_of_whole, step)

    def part(self, start: float, stop: float) -> Progress:
        """Give a stretch of this stretch to a step."""
        return Progress(self, start, stop)
