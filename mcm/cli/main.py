"""Run a command, and print its outcome."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from ..base.messages import ExplainedError, InputError, Note
from ..base.packages import require
from .flags import flag, parse_flags


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 2 for bad input, and 1 if the solver did not converge."""
    arguments = parse_flags(sys.argv[1:] if argv is None else argv)
    try:
        summary, notes = _run(arguments)
    except ExplainedError as error:
        print(f"mcm: {error.text(flag)}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("mcm: Cancelled.", file=sys.stderr)
        return 130

    *details, sentence = notes
    for detail in details:
        prefix = "Warning: " if detail.warning else ""
        print(prefix + detail.text(flag), file=sys.stderr)
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")  # Street names may not fit the console's encoding.
    if arguments.json:
        print(sentence.text(flag), file=sys.stderr)
        print(json.dumps(summary))
    else:
        print(sentence.text(flag))
    return 0


def _run(arguments: Namespace) -> tuple[dict[str, Any], Sequence[Note]]:
    """Give a command's figures and notes. The last note sums up."""
    for package in ("numpy", "scipy", "tqdm"):
        require(package)
    from . import cities, commands  # Only now, so that --help is quick and needs no package.

    with commands.progress_bar() as progress:
        if arguments.command == "cities":
            return cities.compare_cities(arguments, progress)
        if arguments.command == "network":
            result = commands.export_network(arguments, progress)
        else:
            result = commands.run_job(arguments, progress)
    return result.summary, result.notes
