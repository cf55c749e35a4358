"""The assessments that a pattern or a folder of reports names."""

import glob
import os
from pathlib import Path

from mse.errors import InputError
from mse.io.assessments.folders import read_path
from mse.io.assessments.stock_synthesis.report_file import NAMES, find_report, is_report


def find_grid(folder: Path, given: str) -> dict[str, Path]:
    """By name, those that `given` names from `folder`. Empty if it is a single assessment."""
    path = folder / given
    if path.is_dir() and not find_report(path):
        found = [file for file in path.rglob("*") if is_report(file)]
        if found and _has_tables(path):
            return {}
    elif not path.exists() and glob.has_magic(given):
        found = [folder / x for x in glob.glob(given, root_dir=folder, recursive=True)]  # noqa: PTH207
        if not found:
            raise InputError(f"nothing fits the pattern {path}. Check it.")
    else:
        return {}
    # A report that lies there both packed and not is one model.
    found = sorted(set(found) - {each.with_name(f"{each.name}.gz") for each in found})
    return dict(zip(_names(found), found, strict=True))


def _has_tables(folder: Path) -> bool:
    """Whether it is an assessment in another format, which keeps its model's runs inside."""
    try:
        return bool(read_path(folder).tables)
    except InputError:
        return False


def _names(paths: list[Path]) -> list[str]:
    """Each path without what all of them share."""
    own = [(path.parent if path.name.lower() in NAMES else path).absolute() for path in paths]
    shared = os.path.commonpath([each.parent for each in own] or [Path()])
    names = [each.relative_to(shared).as_posix() for each in own]
    short = [name.removesuffix(".gz").removesuffix(".sso") for name in names]
    return short if len(set(short)) == len(short) else [str(path) for path in paths]
