"""Running one function over many items, on all cores or on a cluster."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController
from tqdm import tqdm

from flexbid.parallel import workers
from flexbid.parallel.cluster import compute_on_cluster
from flexbid.parallel.pieces import MISSING, PieceStore, load_piece, save_piece

Item = TypeVar("Item")
Result = TypeVar("Result")

_pieces_folder: Path | None = None


def keep_pieces_in(folder: Path | None) -> None:
    """Where later maps keep their finished pieces. Until this is called they keep none."""
    global _pieces_folder
    _pieces_folder = folder


def parallel_map(
    function: Callable[[Item], Result], items: Iterable[Item], *, label: str
) -> list[Result]:
    """`[function(item) for item in items]`, in that order whatever the number of workers.

    `function` is a module's function, or a `functools.partial` of one. It must be pure: all it
    needs, seeds included, comes through its arguments, and it touches no file. A piece is reused
    only for the same arguments and the same code, which is the modules of the function and its
    arguments, all that they import, and the versions of the packages they import.
    """
    work = list(items)
    store = PieceStore(_pieces_folder, function) if _pieces_folder else None
    paths = [store.path_for(item) if store else None for item in work]
    results = [load_piece(path) for path in paths]
    pending = {index: work[index] for index, found in enumerate(results) if found is MISSING}
    with tqdm(
        desc=label,
        total=len(work),
        initial=len(work) - len(pending),
        file=sys.stderr,
        mininterval=2,
        ncols=90,
        disable=not _is_watched(),
    ) as progress:
        for index, result in _compute(function, pending):
            save_piece(paths[index], result)
            results[index] = result
            progress.update()
    return results


def _is_watched() -> bool:
    """Whether progress would go to a terminal or a notebook, and not into a log file."""
    return sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel")


def _compute(function: Callable[[Any], Any], pending: dict[int, Any]) -> Iterator[tuple[int, Any]]:
    if not pending:
        return iter(())
    run = partial(_on_one_thread, function)
    if address := os.environ.get("FLEXBID_SCHEDULER"):
        return compute_on_cluster(address, run, pending)
    return workers.start(partial(_numbered, run), pending.items())


def one_thread() -> AbstractContextManager[Any]:
    """Within this block, the numerical libraries that are loaded by now use one thread each."""
    return _thread_pools(len(sys.modules)).limit(limits=1)


def _on_one_thread(function: Callable[[Any], Any], item: Any) -> Any:
    """So that rounding does not depend on the number of workers."""
    with one_thread():
        return function(item)


@lru_cache(maxsize=1)
def _thread_pools(_modules_loaded: int) -> ThreadpoolController:
    """Finding them takes longer than a small piece does, and only an import brings new ones."""
    return ThreadpoolController()


def _numbered(run: Callable[[Any], Any], numbered: tuple[int, Any]) -> tuple[int, Any]:
    index, item = numbered
    return index, run(item)
