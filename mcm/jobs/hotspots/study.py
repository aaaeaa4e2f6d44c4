"""Where do queues build up? The pipeline has solved that before any study starts."""

from __future__ import annotations

from ...base.progress import Progress
from ...model.solution import Solution
from ...model.solved import Solved


def study(today: Solved, *, progress: Progress) -> Solution:
    """Give today's traffic as it is."""
    return Solution(today)
