"""Tasks on a Dask cluster, through its own client: joblib's back end hangs on a killed task."""

import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, wait
from typing import Any

from mse.errors import InputError, Notice, explain

PATIENCE = 30.0  # seconds for which work in hand waits on a cluster that has no worker left
LARGE = 1e6  # bytes


def connect(address: str) -> Any:
    """A client of the scheduler at `address`."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'a cluster needs Dask: install mse with pip install ".[cluster]"'
        ) from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from error


def await_worker(client: Any, address: str) -> None:
    """The first worker may be in a batch queue, so there is no limit on this wait."""
    if not size(client):
        warnings.warn(f"Waiting for a worker to join {address}.", Notice, stacklevel=4)
    while not size(client):
        time.sleep(0.5)


def size(client: Any) -> int:
    """How many workers the cluster has now."""
    try:
        return len(client.nthreads())
    except Exception as error:
        raise _trouble(error) from error


def replies(
    client: Any, perform: Callable[..., Any], function: bytes, tasks: Mapping[int, bytes]
) -> Iterator[tuple[int, Any]]:
    """Each task's number and `perform(function, task)`, as they finish."""
    pending: dict[Any, int] = {}
    try:
        # Large work is sent once, though tasks then lean towards the worker that has it.
        shared = client.submit(bytes, function, pure=False) if len(function) > LARGE else function
        pool = client.get_executor(pure=False)
        pending = {pool.submit(perform, shared, task): number for number, task in tasks.items()}
        manned = time.monotonic()
        while pending:
            done = wait(pending, timeout=1, return_when=FIRST_COMPLETED).done
            for future in sorted(done, key=lambda each: each.cancelled() or bool(each.exception())):
                yield pending.pop(future), future.result()
            if done or size(client):
                manned = time.monotonic()
            elif time.monotonic() - manned > PATIENCE:
                raise InputError(f"the cluster has had no worker for {PATIENCE:g} s. Start some.")
    except InputError:
        raise
    except Exception as error:  # those of the work itself come back as replies
        raise _trouble(error) from error
    finally:
        for future in pending:
            future.cancel()


def _trouble(error: Exception) -> InputError:
    from distributed import KilledWorker

    if isinstance(error, KilledWorker):
        return InputError(
            "a worker process was lost each time that one task was tried, perhaps for lack of "
            "memory. Give each worker more."
        )
    cause = "the work was cancelled" if isinstance(error, CancelledError) else explain(error)
    return InputError(
        f"the cluster failed ({cause}). Check that its scheduler is running, and that every node "
        "has this version of mse."
    )
