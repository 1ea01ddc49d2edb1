"""A week of `flex`, which is one fit and seven bids, beside the same week by version 0.2.0.

Each version runs in a process of its own, on one thread, and is timed in CPU seconds after a
warm-up. The versions take turns, and each one's fastest of three runs counts, since a shared
machine's speed drifts. Version 0.2.0 comes from this repository's history, or from
the checkout that `FLEXBID_RELEASE` names.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

RELEASE_COMMIT = "ecc4044"
TURNS = 3
ROOT = Path(__file__).resolve().parents[1]


def pools() -> dict[str, pd.DataFrame]:
    """Synthetic pools that answer the price, sharply or through much noise."""
    from flexbid.data.examples import synthetic_pool
    from flexbid.data.noise import wandering

    def homes(days: int, step: str) -> pd.DataFrame:
        end = pd.Timestamp("2026-03-01", tz="Europe/Berlin")
        times = pd.date_range(end - pd.DateOffset(days), end, freq=step, inclusive="left")
        return synthetic_pool(times, 0)

    def pumps(step: str) -> pd.DataFrame:
        price = homes(372, step)["price_per_mwh"]
        worth = price.rolling("3D").mean()
        worth += price.std() / 2 * wandering(np.random.default_rng(0), len(price), 0.8)
        return price.to_frame().assign(load_kw=1e6 * np.tanh((worth - price) / price.std()).clip(0))

    return {
        "Homes with cars, 60 days of hours": homes(67, "h"),
        "Pumps, a year of hours": pumps("h"),
        "Pumps, a year of quarter hours": pumps("15min"),
    }


def week(frame: pd.DataFrame, days: int = 7) -> dict[str, float]:
    from flexbid.arena import Portfolio, backtest

    portfolio = Portfolio(*map(frame.get, ("load_kw", "price_per_mwh", "", "temperature_c")))
    result = backtest("flex", portfolio, days)
    assert not result.describe_failures()
    return {
        "seconds": sum(outcome.cpu_seconds for outcome in result.outcomes["flex"]),
        "mae_kw": result.leaderboard["mae_kw"].item(),
    }


def _by_version(library: Path, files: list[Path]) -> list[dict[str, float]]:
    variables = {"PYTHONPATH": str(library), "FLEXBID_WORKERS": "1", "OMP_NUM_THREADS": "1"}
    command = [sys.executable, __file__, *map(str, files)]
    return json.loads(subprocess.check_output(command, env=os.environ | variables))


def _release(scratch: Path) -> Path:
    if checkout := os.environ.get("FLEXBID_RELEASE"):
        return Path(checkout)
    archive = subprocess.check_output(["git", "archive", RELEASE_COMMIT, "lib"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(scratch, filter="data")
    return scratch


def measure() -> dict:
    frames = pools()
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch, f"{number}.parquet") for number in range(len(frames))]
        for frame, file in zip(frames.values(), files, strict=True):
            frame.to_parquet(file)
        libraries = ROOT / "lib", _release(Path(scratch)) / "lib"
        turns = [[_by_version(library, files) for library in libraries] for _ in range(TURNS)]
    now, before = (
        [min(runs, key=lambda run: run["seconds"]) for runs in zip(*version, strict=True)]
        for version in zip(*turns, strict=True)
    )
    rows = zip(frames, now, before, strict=True)
    return {name: {"now": new, "release": old} for name, new, old in rows}


if __name__ == "__main__":
    given = [pd.read_parquet(file) for file in sys.argv[1:]]
    week(given[0], days=1)
    print(json.dumps([week(frame) for frame in given]))
