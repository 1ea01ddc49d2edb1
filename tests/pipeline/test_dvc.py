import base64
import json
import shutil
from copy import copy

import pytest

from flexbid.config import report_names

# One worker takes all tests of the quick pipeline, so that it runs once.
pytestmark = [pytest.mark.pipeline, pytest.mark.xdist_group("quick")]
STUDY = "equivalent_rival"  # The quickest to rerun.


@pytest.fixture
def work(quick, tmp_path):
    shell = copy(quick)
    shell.folder = shutil.copytree(quick.folder, tmp_path / "copy")
    return shell


def test_stand_ins_are_never_silent_and_support_no_claim(quick):
    for study in set(report_names()) - {STUDY}:
        folder = quick.folder / "reports" / study
        run = json.loads((folder / "run.json").read_text(encoding="utf-8"))
        judged = [claim for claim in run["claims"] if claim["verdict"] != "not testable"]
        assert {claim["data"] for claim in judged} <= {"the paper's own figures"}
        assert "Synthetic stand-in data" in (folder / "index.html").read_text(encoding="utf-8")
        assert any(study in line and "SYNTHETIC" in line for line in quick.console.splitlines())
    assert (quick.folder / "reports/README.md").read_text().count("Synthetic stand-in") == 5
    assert not any(word in quick.console for word in ("Warning", "Traceback", "ERROR"))


def test_an_executed_notebook_holds_its_figures(quick):
    notebook = json.loads((quick.folder / "outputs" / STUDY / f"{STUDY}.ipynb").read_text("utf-8"))
    shown = [out.get("data", {}) for cell in notebook["cells"] for out in cell.get("outputs", [])]
    images = {base64.b64decode(each["image/png"]) for each in shown if "image/png" in each}
    files = (quick.folder / "reports" / STUDY / "figures").iterdir()
    assert images and images == {path.read_bytes() for path in files}


def test_only_what_changed_is_rerun(work):
    assert work.computed("dvc repro") == []
    work.run("sed -i 's/test_hours: 12/test_hours: 11/' params.yaml")
    assert work.computed("dvc repro") == [STUDY, "scorecard"]
    assert "surplus_usd.proposed" in work.run("dvc metrics diff")
    assert "equivalent_rival" in work.run("dvc plots diff --json")
    listed = work.run(f"flexbid verify --latest {STUDY}", succeeds=False)
    assert "params.test_hours was 12 and is now 11" in listed

    work.run("sed -i 's/test_hours: 11/test_hourz: 11/' params.yaml")
    refusal = work.run("dvc repro", succeeds=False)
    assert f"{STUDY}.test_hourz: unknown key" in refusal and "flexbid prepare" not in refusal


def test_a_fresh_run_gives_exactly_the_committed_results(work):
    assert f"{STUDY}: 0 differences" in work.run(f"flexbid verify {STUDY} --tolerance 0")
    assert work.run("git status --porcelain") == ""


def test_a_failed_run_keeps_the_last_report_and_is_not_trusted(work):
    work.run("sed -i 's/  aggregator: 4 /  aggregator: 99 /' params.yaml")
    for _ in range(2):
        assert "market.aggregator" in work.run(f"dvc repro {STUDY}", succeeds=False)
    assert work.run("git status --porcelain reports") == ""


def test_experiments_set_parameters(work):
    work.run(f"dvc exp run {STUDY} --temp --name longer -S {STUDY}.test_hours=13")
    assert "surplus_usd.proposed" in work.run("dvc exp diff HEAD longer")
