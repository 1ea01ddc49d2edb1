"""The morning's bid: `flexbid bid --no-backtest` on a year of files, from start to exit."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from flexbid.data.examples import ZONE, charging_cars, synthetic_pool

STEPS = {"hours": "h", "quarter hours": "15min"}
METHODS = {
    "flex": ["--method=flex"],
    "tree_curve": ["--method=tree_curve"],
    "best": ["--method=best"],
}


def _write_year(folder: Path, step: str) -> list[str]:
    """Homes and cars that answer the price. It returns the flags that name the files."""
    times = pd.date_range("2025-03-01", "2026-03-02", freq=step, tz=ZONE, inclusive="left")
    pool = synthetic_pool(times, 0)
    load = 40 * pool["load_kw"] + charging_cars(pool["price_per_mwh"], 0)
    files = {
        "load": load[:"2026-02-28 11:59"].rename("Load (kW)"),
        "price": pool["price_per_mwh"][:"2026-02-28"].rename("Price (EUR/MWh)"),
        "temperature": pool["temperature_c"].rename("Temperature (°C)"),
    }
    for name, series in files.items():
        series.round(2).rename_axis("Time").to_csv(folder / f"{name}.csv")
    return [f"--{name}={name}.csv" for name in files]


def _seconds(folder: Path, flags: list[str]) -> float:
    command = [sys.executable, "-m", "flexbid", "bid", f"--timezone={ZONE}", "--no-backtest"]
    start = time.perf_counter()
    subprocess.run([*command, *flags], cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def measure() -> dict:
    found: dict[str, dict[str, float]] = {method: {} for method in METHODS}
    for name, step in STEPS.items():
        with tempfile.TemporaryDirectory() as scratch:
            files = _write_year(Path(scratch), step)
            _seconds(Path(scratch), [*files, *METHODS["flex"]])  # Numba compiles only once.
            for method, flags in METHODS.items():
                found[method][name] = _seconds(Path(scratch), [*files, *flags])
    return found
