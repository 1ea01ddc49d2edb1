"""The whole pipeline in scratch workspaces: at the papers' scale, with nothing to do, and quick.

The run at the papers' scale is a new user's: it has no mirror, no cached results and no compiled
loops, and downloads from a throttled host on loopback. The workspaces stay in `.flexbid/bench`, so
that their reports can be looked at.
"""

import contextlib
import os
import shutil
import subprocess
import time
from collections import Counter, defaultdict
from pathlib import Path

import psutil
from downloads import without_mirror

from flexbid.config import load_config, report_names
from flexbid.pipeline.status import status_lines
from flexbid.pipeline.workspace import init_workspace

SCRATCH = Path(".flexbid", "bench")
SAMPLE_SECONDS = 0.5
REPRODUCE, DVC_REPRO = ["flexbid", "reproduce"], ["dvc", "repro"]


def timed(folder: Path, environment: dict[str, str], command: list[str]) -> dict[str, dict]:
    """Wall time, CPU time and peak memory of one run: of `all` of it, and of each study.

    CPU time and memory are sums over the processes, which are sampled. Each workspace compiles
    Numba's loops for itself.
    """
    environment = environment | {"NUMBA_CACHE_DIR": str(folder.resolve() / ".flexbid" / "numba")}
    costs: dict[str, dict] = defaultdict(lambda: {"seconds": 0, "cpu_seconds": 0, "peak_gb": 0})
    cpu_so_far: Counter[psutil.Process] = Counter()
    sampled = time.perf_counter()
    process = psutil.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        time.sleep(SAMPLE_SECONDS)
        memory_gb: Counter[str] = Counter(all=0)
        for each in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):  # It has just ended.
                study = each.environ().get("DVC_STAGE", "").rpartition("@")[2]
                cpu_seconds, own_gb = sum(each.cpu_times()[:2]), each.memory_info().rss / 1e9
                for name in ("all", study):
                    costs[name]["cpu_seconds"] += cpu_seconds - cpu_so_far[each]
                    memory_gb[name] += own_gb
                cpu_so_far[each] = cpu_seconds
        before, sampled = sampled, time.perf_counter()
        for name, used_gb in memory_gb.items():
            costs[name]["seconds"] += sampled - before
            costs[name]["peak_gb"] = max(costs[name]["peak_gb"], used_gb)
    print(dict(costs), flush=True)
    if process.returncode:
        raise SystemExit(f"{' '.join(command)} failed in {folder}")
    return costs


def measure() -> dict:
    """`make reproduce` in a new workspace with an empty cache, and then with nothing to do."""
    folder, cache = SCRATCH / "full", SCRATCH / "cache"
    for old in (folder, cache):
        shutil.rmtree(old, ignore_errors=True)
    init_workspace(folder)
    with without_mirror(folder, cache) as (_, environment):
        costs = timed(folder, environment, REPRODUCE)
    if lacking := [line for line in status_lines(folder) if not line.endswith("ran on real data.")]:
        raise SystemExit("These times are not those of a real run:\n" + "\n".join(lacking))
    return {
        "reproduce": costs["all"],
        **{study: costs[study] for study in report_names()},
        "reproduce_again": timed(folder, environment, REPRODUCE)["all"],
        "nothing_to_do": timed(folder, environment, DVC_REPRO)["all"],
    }


def measure_quick() -> dict:
    """`make quick`, on the mirror that `params.yaml` names."""
    folder, mirror = SCRATCH / "quick", load_config(Path("params.yaml")).data.mirror
    shutil.rmtree(folder, ignore_errors=True)
    init_workspace(folder, quick=True, mirror=Path(mirror) if mirror else None)
    return timed(folder, dict(os.environ), DVC_REPRO)["all"]
