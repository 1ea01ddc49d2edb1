"""The whole pipeline in scratch workspaces: at the papers' scale, quick, and with nothing to do.

A run at the papers' scale is a new user's: it has no mirror, and downloads from a throttled host on
loopback. It is made twice, as `make reproduce` does it and with one stage at a time.
"""

import contextlib
import os
import shutil
import subprocess
import time
from collections import defaultdict
from pathlib import Path

import psutil
from downloads import without_mirror

from flexbid.config import report_names
from flexbid.pipeline.status import status_lines
from flexbid.pipeline.workspace import init_workspace

SCRATCH = Path(".flexbid", "bench")
SAMPLE_SECONDS = 0.5
REPRODUCE, DVC_REPRO = ["flexbid", "reproduce"], ["dvc", "repro", "--keep-going"]


def timed(folder: Path, environment: dict[str, str], command: list[str]) -> dict[str, dict]:
    """Wall time and peak memory of one run: of all of it, and under DVC alone of each study.

    Memory is the sum over all its processes. Each workspace compiles Numba's loops for itself.
    """
    environment = environment | {"NUMBA_CACHE_DIR": str(folder.resolve() / ".flexbid" / "numba")}
    costs: dict[str, dict] = defaultdict(lambda: {"seconds": 0.0, "peak_gb": 0.0})
    study, sampled = "", time.perf_counter()
    process = psutil.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        time.sleep(SAMPLE_SECONDS)
        memory_gb = 0.0
        with contextlib.suppress(psutil.Error):
            for stage in process.children():
                study = stage.environ().get("DVC_STAGE", study).rpartition("@")[2]
            family = [process, *process.children(recursive=True)]
            memory_gb = sum(each.memory_info().rss for each in family) / 1e9
        before, sampled = sampled, time.perf_counter()
        for cost in (costs["all"], costs[study]):
            cost["seconds"] += sampled - before
            cost["peak_gb"] = max(cost["peak_gb"], memory_gb)
    print(dict(costs), flush=True)
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} failed in {folder}")
    return costs


def first_run(name: str, command: list[str]) -> tuple[dict[str, dict], dict[str, dict]]:
    """The costs of `command` in a new workspace with an empty cache, and of repeating it."""
    folder = SCRATCH / name
    shutil.rmtree(SCRATCH / "cache", ignore_errors=True)
    init_workspace(folder)
    with without_mirror(folder, SCRATCH / "cache") as (_, environment):
        costs = timed(folder, environment, command)
    if lacking := [line for line in status_lines(folder) if not line.endswith("ran on real data.")]:
        raise SystemExit("These times are not those of a real run:\n" + "\n".join(lacking))
    return costs, timed(folder, environment, command)


def measure() -> dict:
    """The workspaces stay in `.flexbid/bench`, so that their reports can be looked at."""
    shutil.rmtree(SCRATCH, ignore_errors=True)
    whole, again = first_run("full", REPRODUCE)
    by_stage, stages_again = first_run("by_stage", DVC_REPRO)
    init_workspace(SCRATCH / "quick", quick=True, mirror=SCRATCH / "cache")
    return {
        "reproduce": whole["all"],
        "reproduce_again": again["all"],
        "dvc_repro": by_stage["all"],
        **{study: by_stage[study] for study in report_names()},
        "nothing_to_do": stages_again["all"],
        "quick": timed(SCRATCH / "quick", dict(os.environ), DVC_REPRO)["all"],
    }
