"""How much memory this process can still get. psutil would say, but not every QGIS has it."""

from __future__ import annotations

import ctypes
import math
import os
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .messages import InputError

MAKE_SMALLER = "Drop the minor roads, clip the area, or use a cluster (mcm --scheduler ADDRESS)."
_THREAD_ADDRESSES = 300e6  # Reserved by threads for stacks and heaps, though never all used.
_KILOBYTE = 1024
_CONTROL_GROUPS = Path("/sys/fs/cgroup")


def out_of_memory() -> InputError:
    """Make the error for a run that needed more than was foreseen."""
    return InputError("The run ran out of memory.", cure=MAKE_SMALLER)


@contextmanager
def memory_for_reading(name: str) -> Iterator[None]:
    """Name the input that is too large, if memory runs out while it is read."""
    try:
        yield
    except MemoryError as error:
        # Or what was read stays, with no room to go on.
        traceback.clear_frames(error.__traceback__)
        raise InputError(
            "The run ran out of memory while reading {name}.",
            cure="Close other programs, or make it smaller: clip a layer to the area, and drop "
            "the rows of a table that are not needed, such as pairs with no trips.",
            name=name,
        ) from None


def available_bytes() -> float:
    """Give the memory that is free, within any cap on the process or its container."""
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX, which starts with its own size.
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        free = float(status[2])  # 0 if the call failed.
        return free or math.inf
    import resource  # Windows has no such module.

    installed = float(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    free = _KILOBYTE * _read_number("/proc/meminfo", "MemAvailable:")
    limits = [installed, free, *_room_in_control_groups()]
    for kind, use_label in ((resource.RLIMIT_AS, "VmSize:"), (resource.RLIMIT_DATA, "VmData:")):
        cap, _ = resource.getrlimit(kind)
        if cap != resource.RLIM_INFINITY:
            used = _KILOBYTE * _read_number("/proc/self/status", use_label, default=0)
            limits.append(cap - used - _THREAD_ADDRESSES)
    return max(min(limits), 0.0)


def _room_in_control_groups() -> list[float]:
    """Give the bytes left in each of Linux's control groups that this process is in."""
    room = []
    memberships = re.findall(r"^\d+:(|memory):/(.*)$", _read_text("/proc/self/cgroup"), re.M)
    for controller, name in memberships:
        if controller:  # Only version 1 of control groups names it.
            cap_file = "memory.limit_in_bytes"
            use_label = "total_rss "
        else:
            cap_file = "memory.max"
            use_label = "anon "
        for group in (Path(name), *Path(name).parents):
            folder = _CONTROL_GROUPS / controller / group
            cap = _read_number(folder / cap_file)
            used = _read_number(folder / "memory.stat", use_label, default=0)
            room.append(cap - used)
    return room


def _read_number(path: str | Path, label: str = "", default: float = math.inf) -> float:
    """Give the number that follows a label at the start of a line of a system file."""
    match = re.search(rf"^{label}\s*(\d+)", _read_text(path), re.M)
    return float(match[1]) if match else default


def _read_text(path: str | Path) -> str:
    try:
        return Path(path).read_text(encoding="ascii", errors="replace")
    except OSError:
        return ""
