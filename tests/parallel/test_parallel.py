"""The parallel map: kept pieces, worker processes, and a real Dask cluster on loopback."""

import os
import socket
import subprocess
import sys
import textwrap

import pytest

from flexbid.errors import FlexbidError
from flexbid.parallel import parallel_map

METHOD = """
import os
from pathlib import Path
from helper import OFFSET

def square(number):
    with open(os.environ["CALLS"], "a") as log:
        print(number, file=log)
    if str(number) == os.environ.get("DIE_AT") and not Path(os.environ["CALLS"] + ".died").exists():
        Path(os.environ["CALLS"] + ".died").touch()
        os._exit(9)
    return number**2 + OFFSET
"""
SQUARES = """
from pathlib import Path
from flexbid.parallel import keep_pieces_in, parallel_map
from method import square

keep_pieces_in(Path("pieces"))
print(parallel_map(square, range(6), label="squares"))
"""
STUDY_LOOPS = """
from datetime import date
import pandas as pd
from flexbid.data.examples import synthetic_pool
from flexbid.studies.inverse_bid.backtest import roll_days
from flexbid.studies.inverse_bid.bidders import Inv
from flexbid.studies.inverse_bid.estimator import Estimator
from flexbid.studies.inverse_bid.params import Params

history = synthetic_pool(pd.date_range("2024-01-01", periods=480, freq="h", tz="UTC"), 0)
models = {solver: Inv(Estimator(2, solver), 0.1, 1) for solver in ("fast", "glpk")}
days = [date(2024, 1, day) for day in (6, 7)]
print(roll_days(history, days, models, Params(), "days").forecasts_kw.to_numpy().tolist())
"""


class Project:
    def __init__(self, folder):
        self.folder, self.calls = folder, folder / "calls"
        (folder / "code").mkdir()
        self.write("method", METHOD)
        self.write("helper", "OFFSET = 0")
        self.environment = {
            **os.environ,
            "PYTHONPATH": str(folder / "code"),
            "PYTHONDONTWRITEBYTECODE": "1",
            "CALLS": str(self.calls),
        }

    def write(self, module, text):
        (self.folder / "code" / f"{module}.py").write_text(textwrap.dedent(text))

    def run(self, script=SQUARES, **environment):
        self.calls.write_text("")
        done = subprocess.run(
            [sys.executable, "-c", script],
            cwd=self.folder,
            env={**self.environment, **environment},
            capture_output=True,
            text=True,
            timeout=120,
        )
        self.stderr = done.stderr
        return done.stdout.strip(), sorted(map(int, self.calls.read_text().split()))


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def test_a_killed_run_resumes_and_only_changed_code_recomputes(project):
    assert project.run(DIE_AT="3") == ("", [0, 1, 2, 3])
    assert project.run() == ("[0, 1, 4, 9, 16, 25]", [3, 4, 5])
    project.write("helper", '"""Only words are new."""\nOFFSET = 0  # as before')
    assert project.run() == ("[0, 1, 4, 9, 16, 25]", [])
    next((project.folder / "pieces").iterdir()).write_bytes(b"")
    assert len(project.run()[1]) == 1
    project.write("helper", "OFFSET = 1")
    assert project.run(FLEXBID_WORKERS="2") == ("[1, 2, 5, 10, 17, 26]", [0, 1, 2, 3, 4, 5])


LATER_PATH = """
import sys
from flexbid.parallel import parallel_map

parallel_map(abs, range(3), label="starting the workers")
sys.path.append("later")
from cubes import cube
print(parallel_map(cube, range(3), label="cubes"))
"""


def test_workers_follow_a_later_import_path(project):
    (project.folder / "later").mkdir()
    (project.folder / "later" / "cubes.py").write_text("def cube(number): return number**3")
    assert project.run(LATER_PATH, FLEXBID_WORKERS="2")[0] == "[0, 1, 8]"
    assert "Error" not in project.stderr and "Warning" not in project.stderr


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@pytest.fixture
def cluster(project, tmp_path):
    """A scheduler and two workers, each in a folder of its own. One dies at the number 3."""
    address = free_address()
    commands = [
        ["scheduler", "--host", address, "--dashboard-address", "127.0.0.1:0", "--no-dashboard"],
        *[["worker", address, "--host", "127.0.0.1", "--no-nanny", "--no-dashboard"]] * 2,
    ]
    processes = []
    for number, command in enumerate(commands):
        (folder := tmp_path / f"machine{number}").mkdir()
        processes.append(
            subprocess.Popen(
                [sys.executable, "-m", "dask", *command],
                cwd=folder,
                env={**project.environment, "DIE_AT": "3"},
                stderr=subprocess.DEVNULL,
            )
        )
    try:
        wait = f"import distributed as d; d.Client('{address}', timeout=60).wait_for_workers(2)"
        subprocess.run([sys.executable, "-c", wait], check=True, timeout=90)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.pipeline
def test_a_cluster_gives_the_local_results_and_survives_a_lost_worker(project, cluster):
    address, workers = cluster
    local, _ = project.run(STUDY_LOOPS)
    assert (
        local.startswith("[[") and project.run(STUDY_LOOPS, FLEXBID_SCHEDULER=address)[0] == local
    )

    printed, calls = project.run(FLEXBID_SCHEDULER=address)
    assert printed == "[0, 1, 4, 9, 16, 25]" and calls.count(3) == 2
    assert {worker.poll() for worker in workers} == {9, None}

    project.write("helper", "OFFSET = 1")  # The running worker still has the old one.
    assert project.run(FLEXBID_SCHEDULER=address)[0] == ""
    assert "a worker has other code" in project.stderr


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setenv("FLEXBID_SCHEDULER", address := free_address())
    monkeypatch.setattr("flexbid.parallel.cluster.CONNECT_SECONDS", 0.5)
    with pytest.raises(FlexbidError, match=f"no Dask scheduler answers at '{address}'"):
        parallel_map(abs, [-1], label="test")
