"""The limits that a container, or any other control group of Linux, sets on this process. Both versions are read."""

import math
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

PROC = Path("/proc")
# In versions 2 and 1: the file of the limit, that of the usage, and the prefix of the entries in memory.stat.
_MEMORY_FILES = (("memory.max", "memory.current", ""), ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"))


def core_limit() -> int | None:
    """The processor time that it may use, in cores, rounded up."""
    limits = []
    for group in _groups("cpu"):
        quota_and_period = _numbers(group / "cpu.max")
        if not quota_and_period:
            quota_and_period = _numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us")
        if len(quota_and_period) == 2 and min(quota_and_period) > 0:
            quota, period = quota_and_period
            limits.append(math.ceil(quota / period))
    return min(limits, default=None)


def free_bytes() -> int | None:
    """The memory that it can still take before the machine, or a group that it is in, has none."""
    free = [kibibytes * 1024 for kibibytes in _entries(PROC / "meminfo", "MemAvailable:")]
    for group in _groups("memory"):
        for limit_file, usage_file, prefix in _MEMORY_FILES:
            for limit in _numbers(group / limit_file):
                # Cached files count as used, but give way.
                cached = sum(_entries(group / "memory.stat", f"{prefix}(?:in)?active_file"))
                used = max(0, sum(_numbers(group / usage_file)) - cached)
                free.append(max(0, limit - used))
    return min(free, default=None)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of the process's group and of those above it, whose limits hold too."""
    memberships = [line.split(":", 2) for line in _text(PROC / "self/cgroup").splitlines()]
    for line in _text(PROC / "self/mountinfo").splitlines():
        _, _, _, root, mount_point, *_, file_system, _, options = line.split(" ")
        if file_system == "cgroup2":
            listed_as = ""
        elif file_system == "cgroup" and controller in options.split(","):
            listed_as = controller
        else:
            continue
        for _, controllers, name in memberships:
            if listed_as in controllers.split(","):
                group = PurePosixPath(name)
                steps = group.relative_to(root).parts if group.is_relative_to(root) else ()
                yield from (Path(mount_point, *steps[:depth]) for depth in range(len(steps) + 1))


def _numbers(path: Path) -> list[int]:
    """The word `max`, which stands for no limit, is skipped."""
    return [int(word) for word in _text(path).split() if word.lstrip("-").isdigit()]


def _entries(path: Path, name: str) -> list[int]:
    return [int(number) for number in re.findall(rf"^{name} +(\d+)", _text(path), re.MULTILINE)]


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
