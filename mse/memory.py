"""The memory and cores that this process may use, and refusal of work that needs more."""

import contextlib
import math
from pathlib import Path

from mse.errors import InputError

TRIFLE = 1e7  # bytes that are not worth asking the system about
CGROUPS, MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def require_memory(needed: float, what: str, cure: str) -> None:
    if needed > TRIFLE and needed > (free := free_memory()):
        need, have = size_in_words(needed), size_in_words(free)
        raise InputError(f"{what} needs about {need} of memory, and {have} is free. {cure}")


def free_memory() -> int:
    """The bytes that this process may still take, under any cap on it or on its container."""
    import psutil

    used, free = psutil.Process().memory_info(), [psutil.virtual_memory().available]
    with contextlib.suppress(ImportError):
        import resource

        for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.rss)):
            if (cap := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                free.append(cap - taken)
    for group in _cgroups("memory"):
        for cap in _numbers(group, "memory.max", "memory.limit_in_bytes"):
            in_use = _numbers(group, "memory.current", "memory.usage_in_bytes")
            free.append(cap - (in_use[0] - _file_cache(group) if in_use else used.rss))
    return max(min(free), 0)


def cores() -> int:
    """The cores that this process may use, under its affinity and any quota on its container."""
    import joblib

    counts = [joblib.cpu_count()]  # which misses the quota of a group within a group
    for group in _cgroups("cpu"):
        match _numbers(group, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period] if quota > 0:
                counts.append(math.ceil(quota / period))
    return min(counts)


def _cgroups(controller: str) -> list[Path]:
    """Where Linux containers and batch schedulers set caps: our group, and those around it."""
    folders = []
    for line in _text(MEMBERSHIP).splitlines():
        _, controllers, name = line.split(":", 2)
        if not controllers or controller in controllers.split(","):  # version 2, or version 1
            root, group = CGROUPS / (controllers and controller), Path(name.lstrip("/"))
            folders += [root / level for level in (group, *group.parents)]
    return folders


def _file_cache(group: Path) -> int:
    """What a group holds of files, which counts as used but is given up on demand."""
    words = _text(group / "memory.stat").split()
    stat = dict(zip(words[::2], words[1::2], strict=False))
    kinds = ("active_file", "inactive_file")
    return sum(int(stat.get(f"total_{kind}", stat.get(kind, 0))) for kind in kinds)


def _numbers(group: Path, *files: str) -> list[int]:
    """The counts in these files. "max" and -1, which mean no cap, are left out."""
    return [int(word) for file in files for word in _text(group / file).split() if word.isdigit()]


def _text(file: Path) -> str:
    try:
        return file.read_text()
    except (OSError, ValueError):
        return ""


def size_in_words(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:,.0f} MB"
