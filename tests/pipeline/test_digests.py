"""Which stages an edit makes stale, tried on a copy of the package."""

import shutil
import sys

import nbformat
import pytest

from flexbid import config
from flexbid.config import load_config, report_names
from flexbid.parallel import fingerprint
from flexbid.pipeline import _digests

PACKAGE = config.STUDIES_FOLDER.parent
STATEMENT = "\nEDITED = 1\n"


@pytest.fixture
def stale(workspace, tmp_path, monkeypatch):
    """Appends text to files of the copy, and returns the stages whose digests have changed."""
    copy = tmp_path / "flexbid"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(sys.modules["flexbid"], "__path__", [str(copy)])
    monkeypatch.setattr(_digests, "_PACKAGE", copy)
    for module in (_digests, config):
        monkeypatch.setattr(module, "STUDIES_FOLDER", copy / "studies")

    def digests():
        settings, found = load_config(workspace.path / "params.yaml"), {}
        for study in report_names():
            found[study] = _digests.run_files(workspace.path, study, settings)
            found[f"prepare@{study}"] = _digests.prepare_files(study)
        found["scorecard"] = _digests.scorecard_files()
        return {stage: _digests.digest(files) for stage, files in found.items()}

    known = {}  # The digests after the last edit, for as long as the parameters stay.

    def after(pattern, text=STATEMENT, folder=copy):
        settings, paths = (workspace.path / "params.yaml").read_text(), list(folder.glob(pattern))
        before = known.get(settings) or digests()
        assert paths
        for path in paths:
            path.write_text(path.read_text(encoding="utf-8") + text, encoding="utf-8")
        known[settings] = digests()
        return {stage for stage, digest in known[settings].items() if digest != before[stage]}

    return after


def test_no_comment_reruns_anything(stale):
    assert stale("**/*.py", "\n# A comment.\n") == set()
    assert stale("**/*.yaml", "\n# A comment.\n") == set()
    assert stale("**/templates/*.html", "{# A comment. #}") == set()
    assert stale("**/*.css", "/* A comment. */") == set()


def test_the_reader_reruns_the_datasets_and_no_study(stale):
    prepared = {f"prepare@{study}" for study in report_names()}
    assert stale("data/reading/[!s]*.py") == stale("data/reading/s[!t]*.py") == prepared
    # equivalent_rival reads plain tables only.
    assert stale("data/reading/formats/*.py") == prepared - {"prepare@equivalent_rival"}
    assert stale("data/readers/*.py") <= prepared
    assert stale("data/reading/steps.py") - prepared == {"arena", "storage_dqn"}  # They resample.


def test_a_method_reruns_its_study_and_the_arena_only_for_a_bidder_there(stale, workspace):
    assert stale("studies/storage_dqn/training.py") == {"storage_dqn"}
    assert stale("studies/inverse_bid/fast.py") == {"inverse_bid", "arena"}
    assert stale("studies/inverse_bid/reporting/figures.py") == {"inverse_bid"}
    assert stale("studies/inverse_bid/claims.yaml", "\nedited: 1\n") == {"inverse_bid"}
    assert stale("arena/flex/devices.py") == {"arena"}
    workspace.set({"arena": {"bidders": ["naive", "flex"]}})
    assert stale("studies/inverse_bid/fast.py") == {"inverse_bid"}


def test_shared_code_reruns_those_who_run_it(stale):
    assert stale("metrics.py") >= set(report_names())
    assert stale("report/templates/report.html", "<p>") >= set(report_names())
    assert stale("report/templates/scorecard.html", "<p>") == {"scorecard"}
    assert stale("tomorrow/*.py") == stale("data/hosts.py") == stale("commands/*.py") == set()


def test_a_users_bidder_and_what_it_or_a_notebook_imports_count(stale, workspace):
    root = workspace.path
    (root / "mine.py").write_text("from helper import reading")
    (root / "helper.py").write_text("from flexbid import read_series as reading")
    (root / "plots.py").write_text("")
    workspace.set({"arena": {"bidders": ["naive", "mine:Bidder"]}})
    notebook = nbformat.read(root / "notebooks" / "two_level.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("%matplotlib inline\nimport plots"))
    nbformat.write(notebook, root / "notebooks" / "two_level.ipynb")
    assert stale("helper.py", folder=root) == {"arena"}
    assert stale("plots.py", folder=root) == {"two_level"}
    assert "arena" in stale("data/reading/numbers.py")


def test_every_file_that_a_stage_reads_is_in_a_digest(workspace):
    settings = load_config(workspace.path / "params.yaml")
    counted = {*_digests.scorecard_files().values()}
    for study in report_names():
        counted |= {*_digests.run_files(workspace.path, study, settings).values()}
        counted |= {*_digests.prepare_files(study).values()}
    others = {p.name for p in PACKAGE.rglob("*.*") if p not in counted and ".py" not in p.suffix}
    others = {name for name in others if not name.endswith((".nbi", ".nbc"))}
    assert others == {"bid.html", "py.typed", "quick.yaml"}


def test_a_package_counts_by_its_version_and_not_by_whether_it_is_loaded():
    code = fingerprint.code_behind(["flexbid.studies.two_level.forecasting.networks"])
    assert {"keras", "numpy"} <= code.versions.keys()
    assert all(name.startswith("flexbid.") for name in code.files)


def test_kept_fits_do_not_depend_on_the_reader():
    files = fingerprint.code_behind(["flexbid.studies.inverse_bid.backtest"]).files
    assert "flexbid.clock" in files and "flexbid.studies.inverse_bid.kernels" in files
    assert [name for name in files if name.startswith("flexbid.data.read")] == []
    resampling = ["flexbid.studies.storage_dqn.readings", "flexbid.arena.engine"]
    files = fingerprint.code_behind(resampling).files
    assert [n for n in files if n.startswith("flexbid.data.read")] == ["flexbid.data.reading.steps"]
    lazily = fingerprint.code_behind(["flexbid.arena.Bid", "flexbid.read_series"]).files
    assert {"flexbid.arena.bid", "flexbid.data.reading.numbers"} <= lazily.keys()
    assert "flexbid.arena.engine" not in lazily
