"""Run a command, and print its outcome."""

from __future__ import annotations

import io
import json
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ..base.messages import ExplainedError, InputError, Note
from ..base.packages import require
from .flags import flag, parse_flags
from .stopping import exit_status, signals_as_interrupts


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 2 for bad input, and 1 if the solver did not converge."""
    _escape_what_cannot_be_printed()
    arguments = parse_flags(sys.argv[1:] if argv is None else argv)
    try:
        with signals_as_interrupts():
            summary, notes = _run(arguments)
    except ExplainedError as error:
        print(f"mcm: {error.text(flag)}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt as interrupt:
        with suppress(OSError):  # The terminal may be what has gone.
            print("mcm: Cancelled.", file=sys.stderr)
        return exit_status(interrupt)

    *details, sentence = notes
    for detail in details:
        prefix = "Warning: " if detail.warning else ""
        print(prefix + detail.text(flag), file=sys.stderr)
    if arguments.json:
        print(sentence.text(flag), file=sys.stderr)
        print(json.dumps(summary))
    else:
        print(sentence.text(flag))
    return 0


def _escape_what_cannot_be_printed() -> None:
    """On Windows a pipe or a file has a code page, which may lack η or a street's letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # With “?”, two names could look alike.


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
