"""Compiling the few loops that NumPy cannot run fast."""

from collections.abc import Callable
from typing import Any

import numba


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile with Numba on first use, and keep the machine code if a cache folder can be written.

    Sums may be reordered, so that the processor can add several numbers at once. Numba notices an
    edit only in a function's own file, so compiled functions call none from another file.
    """
    options: dict[str, Any] = {"fastmath": {"reassoc", "contract"}, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return numba.njit(**options)(function)
