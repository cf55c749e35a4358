"""Tasks spread over cores or a cluster, with a progress bar."""

import contextlib
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from contextvars import ContextVar
from functools import partial
from typing import Annotated, Any, TypeVar

from mse import dask_cluster
from mse.component import Bounds, argument
from mse.errors import InputError
from mse.memory import cores
from mse.progress import Display, reporting, watching
from mse.sending import Reply, as_here, pack, perform
from mse.version import __version__

Result = TypeVar("Result")
ROUND = 24  # tasks for each worker at a time, so that finished results cannot pile up unread

_client: ContextVar[Any] = ContextVar("client", default=None)
_perform = partial(perform, __version__)


def run_tasks(
    function: Callable[..., Result],
    tasks: Sequence[tuple[Any, ...]],
    *,
    workers: int = 1,
    progress: Display = None,
    finished: Callable[[int, Result], None] = lambda number, result: None,
) -> Iterator[Result]:
    """`function(*task)` for each task, in order. `progress` labels a bar on standard error.

    `workers` is a number of processes, or -1 for one on each core. On a cluster all are used.
    `finished` gets each task's number and result at once, without waiting for earlier tasks.
    """
    workers = argument("workers", workers, Annotated[int, Bounds(at_least=-1, at_most=1024)])
    if workers == 0:
        raise InputError("workers: must be 1 or more, or -1 for every core")
    alone = (workers == 1 or len(tasks) < 2) and _client.get() is None
    early: dict[int, Reply] = {}
    with watching(progress, len(tasks)) as watch, contextlib.ExitStack() as stack:
        work = partial(reporting, function)
        tasks = [(watch.note(number), *task) for number, task in enumerate(tasks)]
        replies = _here(work, tasks) if alone else _spread(work, tasks, processes(workers))
        stack.callback(replies.close)
        for turn in range(len(tasks)):
            while turn not in early:
                number, reply = next(replies)
                early[number] = reply
                if reply.error is None:
                    finished(number, reply.result)
                    watch.finish(number)
            # Warnings and errors come in the order in which one process would meet them.
            result, raised, error = early.pop(turn)
            for warning in raised:
                warnings.warn(warning, stacklevel=1)
            if error is not None:
                raise error
            yield result
        next(replies, None)  # lets the pool end in good order


def processes(workers: int) -> int:
    """How many `workers` stands for on this machine."""
    return workers if workers > 0 else cores()


def _here(function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]]) -> Any:
    return ((number, Reply(function(*task), [], None)) for number, task in enumerate(tasks))


def _spread(function: Callable[..., Any], tasks: Sequence[tuple[Any, ...]], workers: int) -> Any:
    """Each task's number and reply, as they finish."""
    client, start = _client.get(), 0
    packed = pack(as_here(function, same_machine=client is None))
    while start < len(tasks):
        size = ROUND * (workers if client is None else max(dask_cluster.size(client), 1))
        some = {n: pack(task) for n, task in enumerate(tasks[start : start + size], start)}
        if client is None:
            yield from _on_cores(workers, packed, some)
        else:
            yield from dask_cluster.replies(client, _perform, packed, some)
        start += size


def _on_cores(workers: int, function: bytes, tasks: Mapping[int, bytes]) -> Iterator[Any]:
    import joblib

    pool = joblib.Parallel(workers, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    replies = pool(joblib.delayed(_numbered)(n, function, task) for n, task in tasks.items())
    try:
        for reply in replies:  # noqa: UP028 (yield from would close it before the filter below)
            yield reply
    except BrokenExecutor as error:
        raise InputError(
            "a worker process was lost, perhaps for lack of memory. Try fewer workers."
        ) from error
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib remarks on unfinished tasks
            replies.close()


def _numbered(number: int, function: bytes, task: bytes) -> tuple[int, Reply]:
    return number, _perform(function, task)


@contextlib.contextmanager
def cluster(address: str | None) -> Iterator[None]:
    """Within this block, studies run on the Dask scheduler at `address`, if one is given."""
    if address is None:
        yield
        return
    with dask_cluster.connect(address) as client:
        dask_cluster.await_worker(client, address)
        token = _client.set(client)
        try:
            yield
        finally:
            _client.reset(token)
