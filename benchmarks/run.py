"""`make bench`: measure, write `results.json`, and fill the tables of `docs/performance.md`.

    python benchmarks/run.py [NAME ...]

A name is a pair, `scale`, one job of it, `dataport`, `dask`, `downloads`, `flex_week`, `morning`,
`quick` or `pipeline`. The default is all but `pipeline`, which runs every study at the papers'
scale. Results of other names stay as they are.
"""

import importlib
import multiprocessing
import os
import platform
import re
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from flexbid.files import read_json, write_json, write_text

RESULTS, PAGE = Path("benchmarks/results.json"), Path("docs/performance.md")
PAIRS = ("inverse_fit", "clearing", "dqn", "fuzzy")
RUNS = {
    "reproduce": "`make reproduce`",
    "reproduce_again": "`make reproduce` with nothing to do",
    "quick": "`make quick`",
    "nothing_to_do": "`dvc repro` with nothing to do",
}
SENTENCES = {
    "dask": "{task}: {one_worker_seconds:.1f} s on one worker and {two_workers_seconds:.1f} s on "
    "two, which is {speed_up:.2f} times as fast.",
    "downloads": "A first run gets {files:,} files in {requests} requests, retries included. It "
    "receives {sent_mb:.0f} MB, and keeps {disk_mb:.0f} MB in the cache.",
}


def in_new_process(function: Callable[..., dict], *arguments: Any) -> dict:
    """So that no job inherits another's memory, imports or compiled code."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def pair(name: str) -> dict:
    from threadpoolctl import threadpool_limits

    module = importlib.import_module(name)
    with threadpool_limits(1):
        found = module.measure()
    found["ratio"] = found["peer_seconds"] / found["ours_seconds"]
    if strongest := found.get("strongest"):
        ours_seconds = strongest.setdefault("ours_seconds", found["ours_seconds"])
        strongest["ratio"] = strongest["peer_seconds"] / ours_seconds
    return found


def scaled(name: str, size: int) -> dict:
    from threadpoolctl import threadpool_limits

    os.environ["FLEXBID_WORKERS"] = "1"
    job = importlib.import_module("scale").JOBS[name][-1](size)
    with threadpool_limits(1):
        start = time.perf_counter()
        job()
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    return {"seconds": time.perf_counter() - start, "peak_gb": peak / 1e9}


def hardware() -> dict:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return {
        "processor": model[1] if model else platform.processor(),
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
    }


def _time(seconds: float) -> str:
    if seconds >= 120:
        return f"{seconds / 60:.1f} min"
    return f"{seconds:.1f} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def _ratio(found: dict) -> str:
    digits = ",.0f" if found["ratio"] >= 10 else ".1f"
    return f"{'at least ' * found.get('lower_bound', False)}{found['ratio']:{digits}}x"


def _cost(found: dict) -> str:
    return f"{_time(found['seconds'])} | {found['peak_gb']:.1f} GB"


def tables(results: dict) -> dict[str, list[str]]:
    machine = "{processor}, {cores} cores, {system}, Python {python}.".format(**results["hardware"])
    pairs = ["| Name | Task | Ours | Peer | Its time | Ratio |", "| --- " * 6 + "|"]
    for name in filter(results.__contains__, PAIRS):
        for found in filter(None, (results[name].get("strongest"), results[name])):
            pairs.append(
                f"| `{name}` | {results[name]['task']} | {_time(found['ours_seconds'])} | "
                f"{found['peer']} | {_time(found['peer_seconds'])} | **{_ratio(found)}** |"
            )
    runs = ["| Run | CPU time | Time | Peak memory |", "| --- " * 4 + "|"]
    for name, found in {**results.get("pipeline", {}), "quick": results.get("quick")}.items():
        if found:
            run = RUNS.get(name, f"… of which {name}")
            runs.append(f"| {run} | {_time(found['cpu_seconds'])} | {_cost(found)} |")
    scale = ["| Job | Size | Time | Peak memory |", "| --- " * 4 + "|"]
    for job in results.get("scale", {}).values():
        for size, found in job["sizes"].items():
            scale.append(f"| {job['task']} | {int(size):,} {job['unit']} | {_cost(found)} |")
    for found in results.get("dataport", {}).values():
        scale.append(f"| {found['task']} | {found['gigabytes']:.1f} GB | {_cost(found)} |")
    weeks = ["| Pool | Now | 0.2.0 | Ratio | Error over 0.2.0's |", "| --- " * 5 + "|"]
    for name, found in results.get("flex_week", {}).items():
        now, before = found["now"], found["release"]
        weeks.append(
            f"| {name} | {_time(now['seconds'])} | {_time(before['seconds'])} | "
            f"**{before['seconds'] / now['seconds']:.1f}x** | "
            f"{now['mae_kw'] / before['mae_kw']:.2f} |"
        )
    mornings = ["| `--method` | A year of hours | A year of quarter hours |", "| --- " * 3 + "|"]
    for name, found in results.get("morning", {}).items():
        mornings.append(f"| `{name}` | {' | '.join(map(_time, found.values()))} |")
    filled = {"pairs": pairs, "pipeline": runs, "scale": scale, "flex_week": weeks}
    filled["morning"] = mornings
    sentences = {
        name: [SENTENCES[name].format(**results[name])] for name in SENTENCES if results.get(name)
    }
    return {"hardware": [machine]} | filled | sentences


def fill_page(results: dict) -> None:
    page = PAGE.read_text(encoding="utf-8")
    for marker, lines in tables(results).items():
        start, end = f"<!-- {marker} -->", "<!-- end -->"
        before, rest = page.split(start)
        page = "\n".join([before + start, "", *lines, "", rest[rest.index(end) :]])
    write_text(PAGE, page)


def main(names: list[str]) -> None:
    jobs = importlib.import_module("scale").JOBS
    usual = [*PAIRS, "scale", "dataport", "dask", "downloads", "flex_week", "morning", "quick"]
    known = [*usual, *jobs, "pipeline"]
    if unknown := set(names) - set(known):
        raise SystemExit(f"there is no benchmark {min(unknown)}; choose from {', '.join(known)}")
    names = names or usual
    expanded = [each for asked in names for each in (jobs if asked == "scale" else [asked])]
    for name in expanded:
        if name in PAIRS:
            found = in_new_process(pair, name)
        elif name in jobs:
            task, unit, sizes, _ = jobs[name]
            by_size = {size: in_new_process(scaled, name, size) for size in sizes}
            found = {"task": task, "unit": unit, "sizes": by_size}
        elif name == "dask":
            found = importlib.import_module("arena").measure()
        elif name == "quick":
            found = importlib.import_module("pipeline").measure_quick()
        else:
            found = importlib.import_module(name).measure()
        print(name, found, flush=True)

        results = read_json(RESULTS) if RESULTS.exists() else {}
        (results.setdefault("scale", {}) if name in jobs else results)[name] = found
        write_json(RESULTS, results := {**results, "hardware": hardware()})
        fill_page(results)


if __name__ == "__main__":
    main(sys.argv[1:])
