"""The steps of `docs/upgrading.md`, run as they are written there."""

import re
import textwrap
import zipfile
from pathlib import Path

import pytest

from flexbid.config import read_yaml
from flexbid.pipeline.workspace import set_params

HERE = Path(__file__).parent


@pytest.mark.parametrize("release", ["release_0_1", "release_0_2"])
def test_an_old_workspace_gets_the_new_files_and_keeps_its_edits(shell, release):
    page = (HERE.parents[1] / "docs" / "upgrading.md").read_text(encoding="utf-8")
    _, merge, _ = map(textwrap.dedent, re.findall(r"(?s)```sh\n(.*?) *```", page))
    mine, new = shell.folder / "mine", shell.folder / "flexbid-new"
    with zipfile.ZipFile(HERE / release / "quick_workspace.zip") as archive:
        archive.extractall(mine)
        archive.extractall(shell.folder / "flexbid-old")
    set_params(mine / "params.yaml", ["seed=7", "two_level.response.peak_start_hour=15"])
    notebook = mine / "notebooks" / "storage_dqn.ipynb"
    edited = notebook.read_bytes().replace(b"overrides = {}", b"overrides = {'days': 60}")
    notebook.write_bytes(edited)

    console = shell.run("cd mine\n" + merge.replace("init ", "init --quick "))

    assert "Mend" not in console
    assert (mine / "before-upgrade" / notebook.name).read_bytes() == edited
    for path in [*new.glob("notebooks/*"), *new.glob("data/sources/*"), new / "dvc.yaml"]:
        assert (mine / path.relative_to(new)).read_bytes() == path.read_bytes()
    expected = read_yaml(new / "params.yaml")
    expected["seed"], expected["two_level"]["response"]["peak_start_hour"] = 7, 15
    assert read_yaml(mine / "params.yaml") == expected
