"""Steps that add to a finished answer, and must not cost it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .memory import out_of_memory
from .messages import ExplainedError, Note, warning


@contextmanager
def optional_step(what: Note, notes: list[Note]) -> Iterator[None]:
    """Turn a lack of memory, a refusal or a failure to converge into a warning.

    Cancelling still ends the run.
    """
    try:
        yield
    except MemoryError:
        notes.append(_left_out(what, out_of_memory()))
    except ExplainedError as error:
        notes.append(_left_out(what, error))


def _left_out(what: Note, error: ExplainedError) -> Note:
    template = "The result lacks {what}, and is otherwise whole. {cause} {cure}"
    return warning(template, what=what, cause=error.cause, cure=error.cure)
