"""This machine's worker processes, which all maps of a process share."""

import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import joblib
import numpy as np
from joblib.externals.loky import process_executor

from flexbid.errors import FlexbidError
from flexbid.processes import collect_garbage_rarely, end_with, running_lanes

_WORKER_GROWTH_BYTES = 1_200_000_000
_LARGEST_REUSED_BYTES = 30_000_000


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


def worker_count() -> int:
    """`FLEXBID_WORKERS`, or else this run's share of the cores."""
    setting = os.environ.get("FLEXBID_WORKERS")
    if not setting:
        return math.ceil(joblib.cpu_count() / running_lanes())
    if not setting.isdecimal() or int(setting) < 1:
        raise FlexbidError(f"FLEXBID_WORKERS must be a whole number from 1, not {setting!r}")
    return int(setting)


def _start_worker(parent_id: int, _import_path: tuple[str, ...]) -> None:
    end_with(parent_id)
    # joblib replaces a worker that grows by 300 MB, with a warning. Loading TensorFlow does that.
    process_executor._MAX_MEMORY_LEAK_SIZE = _WORKER_GROWTH_BYTES
    collect_garbage_rarely()
    # Once glibc has freed a block this large, it reuses smaller ones and does not map each anew.
    np.empty(_LARGEST_REUSED_BYTES, np.uint8)
