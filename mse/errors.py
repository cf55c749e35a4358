"""What the package says when its input is wrong."""

import difflib
import os
import sysconfig
import traceback
from collections.abc import Iterable
from pathlib import Path


class InputError(ValueError):
    """A mistake in what the user gave. The message names the cause and what to do."""


class Notice(UserWarning):
    """Something the user should know, though the work goes on."""


def nearest(name: object, valid: Iterable[str]) -> str:
    """A sentence that offers the valid name closest to `name`, or lists them all."""
    names = {choice.lower(): choice for choice in valid}
    close = difflib.get_close_matches(str(name).lower(), names, n=1)
    if close:
        return f"Did you mean '{names[close[0]]}'?"
    return f"Choose from: {', '.join(names.values())}." if names else "There is none to choose."


def not_used(columns: Iterable[object], valid: Iterable[str] = ()) -> str:
    """A sentence that names ignored columns, with any `valid` name that one may have meant."""
    names, valid = [str(column) for column in columns], list(valid)
    hints = dict.fromkeys(nearest(name, valid) for name in names)
    listed = ", ".join(f"'{name:.40}'" for name in names)
    said = f"column {listed} is not used." if len(names) == 1 else f"columns {listed} are not used."
    return " ".join([said, *(hint for hint in hints if hint.startswith("Did"))])


def is_users_file(name: str) -> bool:
    """Whether a source file is the user's own: not ours, Python's or an installed package's."""
    installed = (str(Path(__file__).parent) + os.sep, sysconfig.get_path("stdlib"))
    return name.endswith(".py") and not name.startswith(installed) and "-packages" not in name


def users_line(error: BaseException) -> str:
    """The last place in the user's own code that an exception passed through, if any."""
    own = [at for at in traceback.extract_tb(error.__traceback__) if is_users_file(at.filename)]
    return f"{own[-1].filename}, line {own[-1].lineno}" if own else ""


def explain(error: BaseException) -> str:
    """An exception in one line."""
    line = users_line(error)
    return f"{type(error).__name__}: {error}" + (f" ({line})" if line else "")
