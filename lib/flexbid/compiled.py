"""Compiling the few loops that NumPy cannot run fast."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

_OPTIONS: dict[str, Any] = {"fastmath": ("reassoc", "contract"), "error_model": "numpy"}


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile with Numba on first use, and keep the machine code if a cache folder can be written.

    Sums may be reordered, so that the processor can add several numbers at once. Numba notices an
    edit only in a function's own file, so compiled functions call none from another file.
    """
    options = {**_OPTIONS, "fastmath": set(_OPTIONS["fastmath"])}
    # Numba names its cache files after the function, and would not notice other options. After an
    # edit or an upgrade it lists a file as fresh before it has rewritten it, so a second process
    # could load the old code. With all three in the name, no file is ever reused.
    source = Path(function.__code__.co_filename)
    made_from = repr((_OPTIONS, numba.__version__, source.is_file() and source.read_bytes()))
    function.__qualname__ += f"_{zlib.crc32(made_from.encode()):08x}"
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return numba.njit(**options)(function)
