"""Results on standard output, and word of what was written on standard error."""

import math
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from mse.errors import InputError
from mse.io.output import write_table


def number(value: object) -> str:
    """A number to four figures, and anything else as it is."""
    if not isinstance(value, float):
        return str(value)
    if math.isnan(value):
        return "-"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def print_table(frame: pd.DataFrame, title: str = "") -> None:
    """Print the columns of a table, never cut short or folded. The index is left out."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for name, column in frame.items():
        numeric = pd.api.types.is_numeric_dtype(column)
        table.add_column(Text(str(name)), justify="right" if numeric else "left")
    for row in frame.itertuples(index=False):
        table.add_row(*(Text(number(value)) for value in row))
    if title:
        print(title)
    Console(width=10_000).print(table)
    print()


def prepare(folder: Path) -> None:
    """Find out before the work, and not after it, that nothing can be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"--out {folder}: cannot be a folder ({error.strerror})") from error


def save(folder: Path, outputs: Mapping[str, Any]) -> list[Path]:
    """Write tables and figures under these file names."""
    from mse.report.figures.style import save_figure

    for name, output in outputs.items():
        (save_figure if name.endswith(".png") else write_table)(output, folder / name)
    return [folder / name for name in outputs]


def announce(paths: Iterable[Path]) -> None:
    print("Wrote " + ", ".join(str(path) for path in paths), file=sys.stderr)
