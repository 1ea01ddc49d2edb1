"""`flexbid reproduce` on real DVC, with stages that only note what they saw."""

import sys
from pathlib import Path

import pytest
from ruamel.yaml import YAML

from flexbid.parallel import workers
from flexbid.pipeline import lanes
from flexbid.processes import LANES_VARIABLE

# It ends only once its partner has begun, which one stage at a time would never allow.
STAGE = """
import sys, time
from pathlib import Path

name, partner = sys.argv[1:]
Path(name + ".began").touch()
for _ in range(1200):
    if Path(partner + ".began").exists():
        break
    time.sleep(0.05)
else:
    sys.exit("alone")
if Path(name + ".fails").exists():
    sys.exit("out of order")
Path(name + ".done").write_text(name)
"""


def stage(name, partner, *needs):
    return {
        "cmd": f'"{sys.executable}" stage.py {name} {partner}',
        "deps": ["stage.py", *(f"{each}.done" for each in needs)],
        "outs": [f"{name}.done"],
    }


def lay_out(shell, stages):
    stages = {"get_data": {"cmd": "echo checked", "always_changed": True}, **stages}
    YAML().dump({"stages": stages}, shell.folder / "dvc.yaml")
    (shell.folder / "stage.py").write_text(STAGE)
    (shell.folder / ".dvc").mkdir()
    (shell.folder / ".dvc" / "config").write_text(
        "[core]\nno_scm = true\nanalytics = false\ncheck_update = false\n"
    )


@pytest.mark.pipeline
def test_with_chosen_workers_a_failed_study_stops_no_other(shell):
    lay_out(shell, {name: stage(name, name) for name in ("two_level", "inverse_bid")})
    (shell.folder / "two_level.fails").touch()
    assert "two_level failed" in shell.run("FLEXBID_WORKERS=1 flexbid reproduce", succeeds=False)
    assert (shell.folder / "inverse_bid.done").exists()


@pytest.mark.pipeline
@pytest.mark.skipif(workers.joblib.cpu_count() < 2, reason="one core has one lane")
def test_lanes_run_side_by_side_and_a_failure_loses_nothing(shell):
    stages = {
        "inverse_bid": stage("inverse_bid", "two_level"),
        "two_level": stage("two_level", "inverse_bid"),
        "my_summary": stage("my_summary", "two_level", "two_level", "inverse_bid"),
    }
    lay_out(shell, stages)
    (shell.folder / "inverse_bid.fails").touch()
    said = shell.run("flexbid reproduce", succeeds=False)
    assert "out of order" in said and "flexbid: inverse_bid failed" in said
    assert [path.name for path in shell.folder.glob("*.done")] == ["two_level.done"]

    (shell.folder / "inverse_bid.fails").unlink()
    assert shell.computed("flexbid reproduce") == ["inverse_bid", "my_summary"]
    assert "All stages are up to date." in shell.run("flexbid reproduce")


@pytest.mark.pipeline
def test_a_changed_input_is_noticed_without_dvc_running_get_data(shell, monkeypatch, capfd):
    def get_data(workspace, study):
        (workspace / "found").write_text((workspace / "source").read_text())

    found = {"cmd": "cp source found", "always_changed": True, "outs": ["found"]}
    stages = {
        "get_data": {"foreach": ["two_level"], "do": found},
        "two_level": {"cmd": "cp found result", "deps": ["found"], "outs": ["result"]},
    }
    lay_out(shell, stages)
    monkeypatch.setattr(lanes, "get_data", get_data)
    monkeypatch.setattr(lanes, "_GET_DATA", found["cmd"])
    for text, is_new in (("first", True), ("first", False), ("second", True)):
        (shell.folder / "source").write_text(text)
        lanes.reproduce(shell.folder)
        assert ("Running stage" in "".join(capfd.readouterr())) == is_new
        assert (shell.folder / "result").read_text() == text


def test_a_lane_takes_the_cores_that_the_other_has_left(monkeypatch, tmp_path):
    monkeypatch.delenv("FLEXBID_WORKERS")
    monkeypatch.setenv(LANES_VARIABLE, str(tmp_path))
    monkeypatch.setattr(workers.joblib, "cpu_count", lambda: 8)
    for name in "01":
        Path(tmp_path, name).touch()
    assert workers.worker_count() == 4
    Path(tmp_path, "0").unlink()
    assert workers.worker_count() == 8
