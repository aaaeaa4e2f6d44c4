"""Make each request to stop unwind as Ctrl+C does, so that workers and scratch files go."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# A plain `kill`, a closed terminal, and Ctrl+Break. No system has all three.
_NAMES = ("SIGTERM", "SIGHUP", "SIGBREAK")
_SIGNALS = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]


class _Signalled(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.number = number


def exit_status(interrupt: KeyboardInterrupt) -> int:
    """Give the status with which a shell reports the signal."""
    number = interrupt.number if isinstance(interrupt, _Signalled) else signal.SIGINT
    return 128 + number


@contextmanager
def signals_as_interrupts() -> Iterator[None]:
    """Raise KeyboardInterrupt at the first signal that would have ended the process outright."""
    is_stopping = False

    def interrupt(number: int, _frame: object) -> None:
        nonlocal is_stopping
        if not is_stopping:  # `timeout` signals twice, which must not cut the cleaning short.
            is_stopping = True
            raise _Signalled(number)

    taken = []
    if threading.current_thread() is threading.main_thread():  # No other may set a handler.
        # One that is ignored, as under `nohup`, or that our caller handles, stays so.
        taken = [number for number in _SIGNALS if signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in taken:
            signal.signal(number, interrupt)
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
