"""The project's files agree with each other and with the design's rules."""

import ast
import os
import pkgutil
import re
import runpy
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path
from urllib.parse import unquote

import nbformat
import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from packaging.version import Version

from flexbid.cli import main
from flexbid.config import load_config, read_yaml, report_names, study_names
from flexbid.errors import FlexbidError
from flexbid.pipeline.workspace import set_params

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "lib" / "flexbid"
EACH_STUDY = pytest.mark.parametrize("study", study_names())
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def imports(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "imports are absolute, so that the rules can be checked"
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))


def cells(study, kind):
    notebook = nbformat.read(ROOT / "notebooks" / f"{study}.ipynb", as_version=4)
    return [cell for cell in notebook.cells if cell.cell_type == kind]


def test_import_rules():
    broken = []
    for path in PACKAGE.rglob("*.py"):
        parts, used = path.relative_to(PACKAGE).parts, set(imports(path.read_bytes()))
        own = parts[1] if parts[0] == "studies" else None
        studies = {name.split(".")[2] for name in used if name.startswith("flexbid.studies.")}
        if parts[0] == "_compat":
            continue
        broken += [f"{path} imports {other}" for other in studies - {own}]
        if own and not {"datasets", "reporting", "next_day.py"} & set(parts):
            forbidden = ("matplotlib", "seaborn", "flexbid.report", "flexbid.data.readers")
            forbidden += ("flexbid.data.reading.read_", f"flexbid.studies.{own}.reporting")
            broken += [f"method {path} imports {n}" for n in used if n.startswith(forbidden)]
    assert broken == []


def test_only_the_import_hook_and_the_digests_know_of_the_old_names():
    importers = {
        path.relative_to(PACKAGE).as_posix()
        for path in PACKAGE.rglob("*.py")
        if any(name.startswith("flexbid._compat") for name in imports(path.read_bytes()))
    }
    live = {name for name in importers if not name.startswith("_compat/")}
    assert live == {"__init__.py", "pipeline/_digests.py"}


@EACH_STUDY
def test_notebooks_share_one_outline_and_hold_no_outputs(study):
    text = "\n".join(cell.source for cell in cells(study, "markdown"))
    headings = re.findall(r"^## (.*)", text, re.MULTILINE)
    # Only a study that has identified open settings needs a section for them.
    assert [each for each in headings if each != "The authors' set-up"] == [
        *("The question", "Data", "The method", "Step by step", "As published", "Beyond the paper"),
        *("Assumptions", "Errata", "From the paper to the code"),
    ]
    assert not any(cell.outputs for cell in cells(study, "code"))


@EACH_STUDY
def test_the_table_from_paper_to_code_names_real_code(study):
    text = "\n".join(cell.source for cell in cells(study, "markdown"))
    table = text.partition("## From the paper to the code")[2].partition("| --- |")[2]
    names = re.findall(r"`(\w+(?:\.\w+)+)`", table)
    assert len(names) > 8
    for name in names:
        assert pkgutil.resolve_name(f"flexbid.studies.{study}.{name}")


def test_params_yaml_holds_the_defaults_and_every_block():
    config = load_config(ROOT / "params.yaml")
    assert config.model_dump() == type(config)().model_dump()
    assert list(read_yaml(ROOT / "params.yaml")) == [
        *("seed", "data"),
        *read_yaml(ROOT / "dvc.yaml")["vars"][0]["studies"],
    ]


def test_every_faulty_key_is_named_by_its_path():
    changes = {"two_level": {"bid": {"cvar_wieght": 1}}, "inverse_bid": {"gate_hour": 25}}
    with pytest.raises(FlexbidError) as error:
        load_config(ROOT / "params.yaml", changes)
    assert "two_level.bid.cvar_wieght: unknown key" in str(error.value)
    assert "inverse_bid.gate_hour: Input should be less than or equal to 23" in str(error.value)


def test_the_lock_file_and_conda_follow_pyproject():
    lines = (ROOT / "requirements.lock").read_text().splitlines()
    pins = {canonicalize_name(p.name): str(p.specifier)[2:] for p in map(Requirement, lines)}
    extras = PROJECT["optional-dependencies"].values()
    for wanted in map(Requirement, sum(extras, PROJECT["dependencies"])):
        assert pins[canonicalize_name(wanted.name)] in wanted.specifier
    *from_conda, from_pip = read_yaml(ROOT / "environment.yml")["dependencies"]
    assert from_conda == ["python=3.11", "glpk=5.0", "pip"]
    assert "3.11" in SpecifierSet(PROJECT["requires-python"])
    assert from_pip == {"pip": ["--requirement requirements.lock", "--editable ."]}
    cited, present = (
        Version(read_yaml(ROOT / "CITATION.cff")["version"]),
        Version(PROJECT["version"]),
    )
    assert cited < present if present.is_devrelease else cited == present


@pytest.mark.pipeline
def test_a_wheel_lays_out_a_valid_workspace(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        packed = set(wheel.namelist())
    sources = (
        path for path in PACKAGE.rglob("*") if path.is_file() and path.parent.name != "__pycache__"
    )
    assert {path.relative_to(PACKAGE.parent).as_posix() for path in sources} <= packed

    environment = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    for arguments, folder in (
        (["init", "new", "--quick"], tmp_path),
        (["check"], tmp_path / "new"),
    ):
        command = [sys.executable, "-m", "flexbid", *arguments]
        subprocess.run(command, cwd=folder, env=environment, check=True)
    notebooks = {path.stem for path in (tmp_path / "new").glob("notebooks/*")}
    assert notebooks == {*report_names(), "tutorial"}


def test_the_api_page_holds_the_present_docstrings():
    maker = runpy.run_path(str(ROOT / "docs" / "make_api.py"))
    assert maker["page"]() == maker["PAGE"].read_text(encoding="utf-8"), "run docs/make_api.py"


def test_the_public_packages_export_what_the_api_page_lists():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    listed = re.findall(r"^from (flexbid[\w.]*) import (\w+)$", page, re.MULTILINE)
    documented = {name: pkgutil.resolve_name(f"{module}:{name}") for module, name in listed}
    modules = {module for module, _ in listed}
    for name in modules | {module.rpartition(".")[0] or module for module in modules}:
        if not hasattr(package := pkgutil.resolve_name(name), "__path__"):
            continue
        assert {each for module, each in listed if module == name} <= set(package.__all__), name
        for export in package.__all__:
            if f"{name}.{export}" not in modules:
                assert documented.get(export) is getattr(package, export), f"{name}.{export}"


@EACH_STUDY
def test_a_studys_packages_export_the_modules_that_its_notebook_imports(study):
    cells = nbformat.read(ROOT / "notebooks" / f"{study}.ipynb", 4).cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    used = [name for name in imports(re.sub(r"(?m)^%.*", "", code)) if f".{study}." in name]
    assert used
    for parts in (name.split(".") for name in used):
        for depth in range(3, len(parts)):
            if hasattr(package := pkgutil.resolve_name(".".join(parts[:depth])), "__path__"):
                assert parts[depth] in package.__all__, package.__name__
                for export in package.__all__:
                    pkgutil.resolve_name(f"{package.__name__}.{export}")


def test_links_between_the_docs_lead_somewhere():
    broken = []
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("reports/**/*.md")]:
        for link in re.findall(r"\]\((?!http)([^)\s]+)\)", page.read_text(encoding="utf-8")):
            path, _, anchor = unquote(link).partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.relative_to(ROOT)}: {link}")
    assert broken == []


def anchors(page):
    text = page.read_text(encoding="utf-8")
    headings = re.findall(r"^#+ (.*)", text.lower(), re.MULTILINE)
    slugs = {re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings}
    return slugs | set(re.findall(r'id="(.*?)"', text))


@pytest.mark.parametrize("default", ["3.11", "3.14"])
def test_make_picks_a_supported_python(tmp_path, default):
    for name, version in (("python3", default), ("python3.13", "3.10"), ("python3.12", "3.12")):
        script = f"import sys; sys.version_info = ({version.replace('.', ', ')}); exec(sys.argv[2])"
        (tmp_path / name).write_text(f'#!/bin/sh\nexec "{sys.executable}" -c "{script}" "$@"\n')
        (tmp_path / name).chmod(0o755)
    environment = {"PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}"}
    command = ["make", "--dry-run", "--always-make", "setup"]
    plan = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True).stdout
    assert f"{'python3' if default == '3.11' else 'python3.12'} -m venv" in plan


def test_set_changes_keys_keeps_comments_and_writes_nothing_invalid(workspace):
    path = workspace.path / "params.yaml"
    path.write_bytes((ROOT / "params.yaml").read_bytes())
    load = "inverse_bid.data.load"
    set_params(path, ["seed=3", f"{load}=my load.csv", f"{load}.timezone=Europe/Berlin"])
    config, text = load_config(path), path.read_text()
    assert (config.seed, config.inverse_bid.data.load.path) == (3, "my load.csv")
    assert text.count("#") == (ROOT / "params.yaml").read_text().count("#")
    with pytest.raises(FlexbidError, match=r"left as it was.*\s+inverse_bid.blokcs: unknown key"):
        set_params(path, ["seed=4", "inverse_bid.blokcs=6"])
    assert path.read_text() == text

    path.write_text(text + "inverse_bid:\n  blocks: 6\n")
    with pytest.raises(FlexbidError, match='the key "inverse_bid" is there twice'):
        load_config(path)


def test_dates_are_set_in_quotes_for_dvc_and_bare_ones_get_a_warning(
    workspace, monkeypatch, capsys
):
    monkeypatch.chdir(workspace.path)
    path = Path("params.yaml")
    set_params(path, ["inverse_bid.test_periods={winter: [2025-01-01, 2025-02-28]}"])
    assert read_yaml(path)["inverse_bid"]["test_periods"] == {
        "winter": ["2025-01-01", "2025-02-28"]
    }
    path.write_text(path.read_text().replace('"2025-01-01"', "2025-01-01"))
    assert main(["check"]) == 0
    assert "inverse_bid.test_periods.winter: put dates in quotes" in capsys.readouterr().err
