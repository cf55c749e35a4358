"""The progress bar, which moves within a long task too."""

import contextlib
import tempfile
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar

Item = TypeVar("Item")
Display = str | Callable[[float], None] | None
"""The label of a bar on standard error, or a function to be told the share that is done."""

PAUSE = 0.5  # seconds between a task's reports

_report: ContextVar[Callable[[float], None] | None] = ContextVar("report", default=None)


def tracked(items: Collection[Item]) -> Iterator[Item]:
    """The equal steps of a task, or of one of its steps."""
    outer = _report.get()
    return iter(items) if outer is None else _steps(items, outer)


def _steps(items: Collection[Item], outer: Callable[[float], None]) -> Iterator[Item]:
    def inner(share: float) -> None:
        outer((done + share) / len(items))

    for done, item in enumerate(items):  # noqa: B007 (inner reads it)
        _report.set(inner)
        yield item
        inner(1)
    _report.set(outer)


def reporting(function: Callable[..., Any], note: Path | None, *arguments: Any) -> Any:
    """Do a task, and keep the share that is done in the file `note`, which any process can read."""
    last = time.monotonic()

    def write(share: float) -> None:
        nonlocal last
        if note and time.monotonic() - last > PAUSE:
            last = time.monotonic()
            with contextlib.suppress(OSError):  # a full disk, or a node that cannot see this one
                note.write_text(str(share))

    token = _report.set(write if note else None)
    try:
        return function(*arguments)
    finally:
        _report.reset(token)


class Watch:
    """Adds up the finished tasks and the notes of those in hand."""

    def __init__(self, tasks: int, show: Callable[[float], None], folder: Path | None) -> None:
        self._tasks, self._show, self._folder = tasks, show, folder
        self._finished: set[str] = set()
        self._shown, self._lock = 0.0, threading.Lock()

    def note(self, number: int) -> Path | None:
        return self._folder and self._folder / str(number)

    def finish(self, number: int) -> None:
        self._finished.add(str(number))
        if note := self.note(number):
            note.unlink(missing_ok=True)
            self.look()

    def look(self) -> None:
        with self._lock:
            shares = {}
            for note in self._folder.glob("*") if self._folder else ():
                with contextlib.suppress(OSError, ValueError):  # it is being written
                    shares[note.name] = float(note.read_text())
            in_hand = sum(share for name, share in shares.items() if name not in self._finished)
            self._shown = max(self._shown, (len(self._finished) + in_hand) / self._tasks)
            self._show(self._shown)


@contextlib.contextmanager
def watching(display: Display, tasks: int) -> Iterator[Watch]:
    """Show the progress of so many tasks."""
    if display is None or not tasks:
        yield Watch(tasks, lambda share: None, None)
        return
    folder, over = tempfile.TemporaryDirectory(ignore_cleanup_errors=True), threading.Event()
    with folder, _bar(display) as show:
        watch = Watch(tasks, show, Path(folder.name))

        def keep_looking() -> None:
            while not over.wait(PAUSE):
                watch.look()

        looker = threading.Thread(target=keep_looking, daemon=True)
        looker.start()
        try:
            yield watch
        finally:
            over.set()
            looker.join()


@contextlib.contextmanager
def _bar(display: str | Callable[[float], None]) -> Iterator[Callable[[float], None]]:
    if callable(display):
        yield display
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), redirect_stdout=False) as bar:
        task = bar.add_task(escape(display), total=1)
        yield lambda share: bar.update(task, completed=share)
