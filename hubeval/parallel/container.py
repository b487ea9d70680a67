"""The limits that a container, or any other control group of Linux, sets on this process. Both versions are read."""

import math
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

PROC = Path("/proc")


def core_limit() -> int | None:
    """The processor time that it may use, in cores, rounded up."""
    found = []
    for group in _groups("cpu"):
        quota = _numbers(group / "cpu.max") or [
            *_numbers(group / "cpu.cfs_quota_us"),
            *_numbers(group / "cpu.cfs_period_us"),
        ]
        if len(quota) == 2 and min(quota) > 0:
            found.append(math.ceil(quota[0] / quota[1]))
    return min(found, default=None)


def free_bytes() -> int | None:
    """The memory that it can still take before the machine, or a group that it is in, has none."""
    found = [kibibytes * 1024 for kibibytes in _entries(PROC / "meminfo", "MemAvailable:")]
    for group in _groups("memory"):
        for limit, usage, prefix in (("max", "current", ""), ("limit_in_bytes", "usage_in_bytes", "total_")):
            for most in _numbers(group / f"memory.{limit}"):
                # Files that are cached count as used, but give way.
                cached = sum(_entries(group / "memory.stat", f"{prefix}(?:in)?active_file"))
                found.append(max(0, most - max(0, sum(_numbers(group / f"memory.{usage}")) - cached)))
    return min(found, default=None)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of the process's group and of those above it, whose limits hold too."""
    memberships = [line.split(":", 2) for line in _text(PROC / "self/cgroup").splitlines()]
    for line in _text(PROC / "self/mountinfo").splitlines():
        fields = line.split(" ")
        root, folder, kind, options = PurePosixPath(fields[3]), Path(fields[4]), fields[-3], fields[-1].split(",")
        if kind != "cgroup2" and (kind != "cgroup" or controller not in options):
            continue
        for _, controllers, name in memberships:
            if ("" if kind == "cgroup2" else controller) in controllers.split(","):
                own = PurePosixPath(name)
                steps = own.relative_to(root).parts if own.is_relative_to(root) else ()
                yield from (folder.joinpath(*steps[:depth]) for depth in range(len(steps) + 1))


def _numbers(path: Path) -> list[int]:
    """None of the word `max`, which stands for no limit."""
    return [int(word) for word in _text(path).split() if word.lstrip("-").isdigit()]


def _entries(path: Path, name: str) -> list[int]:
    return [int(number) for number in re.findall(rf"^{name} +(\d+)", _text(path), re.MULTILINE)]


def _text(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""
