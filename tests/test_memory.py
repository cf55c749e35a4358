"""Control groups, as invented folders laid out in the way that Linux has them."""

import os

import pytest

from mse import memory
from mse.parallel import processes

VERSION_2 = {
    "self": "0::/job/step",
    "job/memory.max": "9000",
    "job/memory.current": "7000",
    "job/memory.stat": "anon 6000\nactive_file 300\ninactive_file 700",
    "job/cpu.max": "250000 100000",
    "job/step/memory.max": "max",
    "job/step/cpu.max": "max 100000",
}
VERSION_1 = {
    "self": "5:memory:/job/step\n4:cpu,cpuacct:/job/step\n3:pids:/other",
    "memory/job/memory.limit_in_bytes": "9000",
    "memory/job/memory.usage_in_bytes": "7000",
    "memory/job/memory.stat": "inactive_file 1\ntotal_active_file 300\ntotal_inactive_file 700",
    "memory/other/memory.limit_in_bytes": "1",
    "cpu/job/cpu.cfs_quota_us": "250000",
    "cpu/job/cpu.cfs_period_us": "100000",
    "cpu/job/step/cpu.cfs_quota_us": "-1",
    "cpu/job/step/cpu.cfs_period_us": "100000",
}


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2])
def test_the_caps_of_an_outer_group_and_what_its_other_members_use(files, tmp_path, monkeypatch):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr(memory, "CGROUPS", tmp_path)
    monkeypatch.setattr(memory, "MEMBERSHIP", tmp_path / "self")
    monkeypatch.setattr("joblib.cpu_count", lambda: 64)
    assert memory.free_memory() == 9000 - 6000
    assert processes(-1) == 3


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="this system has no affinity")
def test_every_core_means_those_that_this_process_may_use(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {0})
    assert processes(-1) == 1
