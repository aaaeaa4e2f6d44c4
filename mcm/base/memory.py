"""How much memory this process can still get. psutil would say, but not every QGIS has it."""

from __future__ import annotations

import ctypes
import math
import os
import re
import sys
from pathlib import Path

from .messages import InputError

MAKE_SMALLER = "Drop the minor roads, clip the area, or use a cluster (mcm --scheduler ADDRESS)."
_THREAD_ADDRESSES = 300e6  # Reserved by threads for stacks and heaps, though never all used.


def out_of_memory() -> InputError:
    """Make the error for a run that needed more than was foreseen."""
    return InputError("The run ran out of memory.", cure=MAKE_SMALLER)


def available_bytes() -> float:
    """Give the memory that is free, within any cap on the process or its container."""
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX, which starts with its own size.
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return float(status[2]) or math.inf
    import resource

    limits = [
        float(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")),
        1024 * _number("/proc/meminfo", "MemAvailable:"),
    ]
    for kind, used in ((resource.RLIMIT_AS, "VmSize:"), (resource.RLIMIT_DATA, "VmData:")):
        cap = resource.getrlimit(kind)[0]
        if cap != resource.RLIM_INFINITY:
            limits.append(cap - 1024 * _number("/proc/self/status", used, 0) - _THREAD_ADDRESSES)
    for group, cap_file, used in _control_groups():
        limits.append(_number(group / cap_file) - _number(group / "memory.stat", used, 0))
    return max(min(limits), 0.0)


def _control_groups() -> list[tuple[Path, str, str]]:
    """List the folders that may cap this process, each with its names for the cap and the use."""
    root = Path("/sys/fs/cgroup")
    found = []
    for kind, name in re.findall(r"^\d+:(|memory):/(.*)$", _text("/proc/self/cgroup"), re.M):
        names = ("memory.limit_in_bytes", "total_rss ") if kind else ("memory.max", "anon ")
        found += [(root / kind / part, *names) for part in (Path(name), *Path(name).parents)]
    return found


def _number(path: str | Path, label: str = "", default: float = math.inf) -> float:
    match = re.search(rf"^{label}\s*(\d+)", _text(path), re.M)
    return float(match[1]) if match else default


def _text(path: str | Path) -> str:
    try:
        return Path(path).read_text(encoding="ascii", errors="replace")
    except OSError:
        return ""
