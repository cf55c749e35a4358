"""Files are written whole or not at all."""

import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mse.errors import InputError


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path beside `path`, which takes its place if the block succeeds.

    The folder is made if need be. After a failure, whatever was at `path` is still there.
    A file that is replaced keeps its mode and its group.
    """
    # A link is followed, so that it is the file that is replaced and not the link.
    target = Path(os.path.realpath(os.path.expanduser(path)))  # noqa: PTH111 (never raises)
    draft = target.parent / f".mse-{secrets.token_hex(6)}{target.suffix}"
    try:
        if target.exists() and not target.is_file():
            raise InputError(f"{path} is a folder or a device. Give the name of a file.")
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.touch(exist_ok=False)
        _inherit(draft, target, also=stat.S_IRUSR | stat.S_IWUSR)  # private from the start
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        _inherit(draft, target)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {_cause(error)}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _inherit(draft: Path, target: Path, also: int = 0) -> None:
    with suppress(OSError):  # there is no such file yet, or the disk knows no modes
        old = target.stat()
        with suppress(OSError, AttributeError):
            os.chown(draft, -1, old.st_gid)
        draft.chmod(stat.S_IMODE(old.st_mode) | also)


def _cause(error: OSError) -> str:
    if isinstance(error, FileExistsError | NotADirectoryError):
        return "a file stands where its folder should be. Choose another place."
    return (
        f"{error.strerror or error}. Choose a place that you may write to and that has room, "
        "and close the file if another program has it open."
    )
