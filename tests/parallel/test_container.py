"""The limits of a container, from made-up files of the kernel."""

from pathlib import Path

import pytest

from hubeval.parallel import container, machine
from tests.builders import write

GB = 10**9


@pytest.fixture(autouse=True)
def _large_machine(monkeypatch):
    """Sixteen cores, and 10.24 GB free."""
    monkeypatch.setattr(container, "PROC", Path("proc"))
    monkeypatch.setattr(machine.os, "sched_getaffinity", lambda pid: set(range(16)), raising=False)
    write("proc/meminfo", "MemTotal:       99000000 kB\nMemAvailable:   10000000 kB\n")


def version_2(group, files):
    write("proc/self/cgroup", f"0::{group}\n")
    write("proc/self/mountinfo", "30 23 0:26 / cg rw,nosuid shared:4 - cgroup2 cgroup2 rw\n")
    for name, content in files.items():
        write(f"cg/{name}", f"{content}\n")


def test_without_limits_the_machine_decides():
    version_2("/job", {"job/cpu.max": "max 100000", "job/memory.max": "max", "job/memory.current": GB})
    assert (machine.cores(), container.free_bytes(), machine.most_workers()) == (16, 10_240_000_000, 16)


def test_the_tightest_group_on_the_way_up_holds():
    version_2("/pod/job", {"pod/cpu.max": "250000 100000", "pod/job/cpu.max": "800000 100000", "x/cpu.max": "1 9"})
    assert (machine.cores(), machine.most_workers()) == (3, 3)


def test_cached_files_count_as_free():
    stat = f"anon 5\nactive_file {GB // 4}\ninactive_file {GB // 2}"
    version_2("/", {"memory.max": 2 * GB, "memory.current": GB, "memory.stat": stat})
    assert (container.free_bytes(), machine.most_workers()) == (1_750_000_000, 2)


def test_a_full_container_still_has_one_worker():
    version_2("/", {"memory.max": GB, "memory.current": GB + 7})
    assert (container.free_bytes(), machine.most_workers()) == (0, 1)


@pytest.mark.parametrize(("quota", "cores"), [(150_000, 2), (-1, 16)])
def test_version_1_as_docker_mounts_it(quota, cores):
    write("proc/self/cgroup", "4:memory:/docker/abc\n3:cpuset:/\n2:cpu,cpuacct:/docker/abc\n")
    mounts = ["1 0 0:1 /docker/abc mem ro - cgroup cgroup rw,memory", "3 0 0:3 / / rw - ext4 /dev/vda rw"]
    write("proc/self/mountinfo", "\n".join([*mounts, "2 0 0:2 /docker/abc cpu ro - cgroup cgroup rw,cpu,cpuacct"]))
    write("cpu/cpu.cfs_quota_us", f"{quota}\n")
    write("cpu/cpu.cfs_period_us", "100000\n")
    write("mem/memory.limit_in_bytes", f"{3 * GB}\n")
    write("mem/memory.usage_in_bytes", f"{2 * GB}\n")
    write("mem/memory.stat", f"inactive_file 1\ntotal_inactive_file {GB // 2}\n")
    assert (machine.cores(), container.free_bytes()) == (cores, 1_500_000_000)


def test_a_system_without_these_files_has_no_limits():
    Path("proc/meminfo").unlink()
    assert (container.core_limit(), container.free_bytes(), machine.cores()) == (None, None, 16)
