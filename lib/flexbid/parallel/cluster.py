"""Running the parallel map's pieces on a Dask cluster.

Each task carries its own inputs and returns its result, so workers need no shared file system,
and the scheduler can give a lost worker's tasks to another.
"""

import functools
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from flexbid.errors import FlexbidError
from flexbid.parallel.fingerprint import code_behind
from flexbid.parallel.pieces import modules_within

CONNECT_SECONDS = 5
# TensorFlow's seed and Pyomo's scratch files belong to a process, not to a thread.
_ONE_AT_A_TIME = threading.Lock()


def compute_on_cluster(
    address: str, run: Callable[[Any], Any], pending: dict[int, Any]
) -> Iterator[tuple[int, Any]]:
    """Each pending item's position and result, as they finish."""
    try:
        import distributed
    except ImportError:
        raise FlexbidError(
            "FLEXBID_SCHEDULER is set, but Dask is not installed: pip install 'flexbid[cluster]'"
        ) from None

    modules = modules_within((run, next(iter(pending.values())))) - {"__main__"}
    task = functools.partial(_on_worker, run, modules, _digest(modules))
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise FlexbidError(
            f"FLEXBID_SCHEDULER: no Dask scheduler answers at {address!r}. Start one, or unset "
            "the variable to run on this machine"
        ) from None
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        if not client.nthreads():
            print(f"Waiting for workers to join {address}", file=sys.stderr)
        # Wrapped, because Dask would look inside tuples and lists for tasks and keys of its own.
        calls = [functools.partial(task, item) for item in pending.values()]
        positions = dict(zip(client.map(_call, calls, pure=False), pending, strict=True))
        try:
            for future in distributed.as_completed(positions, loop=client.loop):
                yield positions.pop(future), future.result()
        except (distributed.KilledWorker, CancelledError) as error:
            raise FlexbidError(
                f"the cluster at {address} failed: {error}. Finished results are cached, so a new "
                "run goes on from here"
            ) from None


def _call(task: Callable[[], Any]) -> Any:
    return task()


@functools.cache
def _digest(modules: frozenset[str]) -> str:
    return code_behind(modules).digest()


def _on_worker(run: Callable[[Any], Any], modules: frozenset[str], digest: str, item: Any) -> Any:
    with _ONE_AT_A_TIME:
        if _digest(modules) != digest:
            raise FlexbidError(
                "FLEXBID_SCHEDULER: a worker has other code or other package versions than this "
                "machine. Install the same flexbid and requirements.lock there, and restart it"
            )
        return run(item)
