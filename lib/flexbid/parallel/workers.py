"""This machine's worker processes, which all maps and background jobs of a process share."""

import contextlib
import importlib
import math
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np
from joblib.externals.loky import process_executor

from flexbid.errors import FlexbidError
from flexbid.processes import collect_garbage_rarely, end_with, running_lanes

_WORKER_GROWTH_BYTES = 1_200_000_000
_LARGEST_REUSED_BYTES = 30_000_000
_MOST_WARMED = 4  # A run may turn out to need none, and each can take a gigabyte.


def start(function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    """Hand the items to the workers, and return at once. Results come in the order they finish.

    With a single worker, each item is computed in this process when its result is asked for.
    """
    pool = joblib.Parallel(
        n_jobs=worker_count(),
        return_as="generator_unordered",
        batch_size=1,
        max_nbytes=None,
        initializer=_start_worker,
        # Other arguments get new workers, which a changed import path needs.
        initargs=(os.getpid(), tuple(sys.path)),
    )
    return pool(joblib.delayed(function)(item) for item in items)


def are_in_use() -> bool:
    """Whether maps go to worker processes of this machine."""
    return not os.environ.get("FLEXBID_SCHEDULER") and worker_count() > 1


def in_background(function: Callable[[Any], Any], items: Iterable[Any]) -> Future[list[Any]]:
    """As `start`, but the caller need not collect the results.

    joblib ends all workers if it finds results that nobody will collect, so a thread does that.
    """
    started = start(function, items)
    results: Future[list[Any]] = Future()

    def collect() -> None:
        try:
            results.set_result(list(started))
        except Exception as error:
            results.set_exception(error)

    threading.Thread(target=collect, daemon=True).start()
    return results


def warm_up(module: str, folder: Path) -> None:
    """Have the first few workers import `module` now, while this process goes on.

    If the module has a function `prepare_worker`, they call it too. In that, one of them goes
    first, by a lock in the new `folder`, and the others then find its loops compiled.
    """
    in_background(partial(_get_ready, folder), [module] * min(worker_count(), _MOST_WARMED))


def worker_count() -> int:
    """`FLEXBID_WORKERS`, or else this run's share of the cores."""
    setting = os.environ.get("FLEXBID_WORKERS")
    if not setting:
        return math.ceil(joblib.cpu_count() / running_lanes())
    if not setting.isdecimal() or int(setting) < 1:
        raise FlexbidError(f"FLEXBID_WORKERS must be a whole number from 1, not {setting!r}")
    return int(setting)


def _get_ready(folder: Path, module: str) -> None:
    from filelock import FileLock

    # Only time is at stake. The work itself will meet the same error, and report it.
    with contextlib.suppress(Exception):
        if prepare := getattr(importlib.import_module(module), "prepare_worker", None):
            with FileLock(folder / "warming.lock"):
                if is_first := not (folder / "warmed").exists():
                    (folder / "warmed").touch()
                    prepare()
            if not is_first:
                prepare()


def _start_worker(parent_id: int, _import_path: tuple[str, ...]) -> None:
    end_with(parent_id)
    # joblib replaces a worker that grows by 300 MB, with a warning. Loading TensorFlow does that.
    process_executor._MAX_MEMORY_LEAK_SIZE = _WORKER_GROWTH_BYTES
    collect_garbage_rarely()
    # Once glibc has freed a block this large, it reuses smaller ones and does not map each anew.
    np.empty(_LARGEST_REUSED_BYTES, np.uint8)
