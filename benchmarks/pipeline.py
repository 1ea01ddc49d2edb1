"""The whole pipeline in scratch workspaces: at the papers' scale, quick, and with nothing to do.

The first is a new user's run: it has no mirror, and downloads from a throttled host on loopback.
"""

import contextlib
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


def timed(folder: Path, environment: dict[str, str]) -> dict[str, dict]:
    """Wall time and peak memory of one `dvc repro`: of all of it, and of each study's stages.

    Memory is the sum over all its processes. Each workspace compiles Numba's loops for itself.
    """
    environment = environment | {"NUMBA_CACHE_DIR": str(folder.resolve() / ".flexbid" / "numba")}
    costs: dict[str, dict] = defaultdict(lambda: {"seconds": 0.0, "peak_gb": 0.0})
    study, sampled = "", time.perf_counter()
    process = psutil.Popen(
        ["dvc", "repro", "--keep-going"], cwd=folder, env=environment, stdout=subprocess.DEVNULL
    )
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
        raise SystemExit(f"dvc repro failed in {folder}")
    return costs


def measure() -> dict:
    """The workspaces stay in `.flexbid/bench`, so that their reports can be looked at."""
    shutil.rmtree(SCRATCH, ignore_errors=True)
    full, quick = SCRATCH / "full", SCRATCH / "quick"
    init_workspace(full)
    with without_mirror(full, SCRATCH / "cache") as (_, environment):
        whole = timed(full, environment)
    if lacking := [line for line in status_lines(full) if not line.endswith("ran on real data.")]:
        raise SystemExit("These times are not those of a real run:\n" + "\n".join(lacking))
    init_workspace(quick, quick=True, mirror=SCRATCH / "cache")
    return {
        "reproduce": whole["all"],
        **{study: whole[study] for study in report_names()},
        "nothing_to_do": timed(full, environment)["all"],
        "quick": timed(quick, environment)["all"],
    }
