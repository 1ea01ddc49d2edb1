"""`flexbid verify`: do the committed results come out again?"""

import json
import math
import shutil
import subprocess
import tempfile
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from flexbid.config import check_study, flatten, report_names
from flexbid.data.provenance import loses_real_data, read_index
from flexbid.errors import FlexbidError
from flexbid.files import read_json
from flexbid.pipeline.publish import is_set_aside
from flexbid.report.claims import match_of
from flexbid.report.wording import SIGNIFICANCE_LEVEL

_ABSOLUTE_TOLERANCE = 1e-6  # For results that are zero but for rounding.
# Another processor acts on a trained network like another seed. Two means over three seeds each
# differ by 0.8 standard deviations of one seed, so this leaves room for a spread that came out low.
_SPREADS_ALLOWED = 3
_COMPARED = ("metrics.json", "run.json")

Results = dict[str, Any]  # The content of each compared file.
Run = dict[str, Any]  # A `run.json`, or one of the records in it.


def verify(workspace: Path, studies: Sequence[str], tolerance: float, latest: bool) -> list[str]:
    """What differs, a line each. `latest` takes `reports/` as the fresh run, and runs nothing."""
    if not 0 <= tolerance < math.inf:
        raise FlexbidError(f"--tolerance must be a share from 0, such as 0.01, not {tolerance}")
    for study in studies:
        check_study(study)
    # All of them first, so that a missing one stops the command before hours of work.
    present = [name for name in report_names() if (workspace / f"notebooks/{name}.ipynb").exists()]
    chosen = studies or present or report_names()
    committed = {study: _committed(workspace, study, latest) for study in chosen}
    found = []
    for study, reference in committed.items():
        fresh = _latest(workspace, study) if latest else _rerun(workspace, study, reference)
        lines = differences(reference, fresh, tolerance)
        for line in borderline(reference, fresh) if tolerance else ():
            print(f"{study}: {line}")
        count = len(flatten(reference["metrics.json"]))
        print(f"{study}: {len(lines)} differences in {count} metrics, the verdicts and the inputs")
        found += [f"{study}: {line}" for line in lines]
    return found


def differences(committed: Results, fresh: Results, tolerance: float) -> list[str]:
    """What differs between two runs, a line each.

    Settings, inputs, verdicts and checks must be equal, but for the `borderline` ones. A metric
    may differ by the relative `tolerance`, or by three times its committed spread over seeds. A
    tolerance of 0 asks for equality.
    """
    # The committed spread alone counts, so that a changed method cannot widen its own allowance.
    spread = committed["run.json"].get("spread", {}) if tolerance else {}
    excused = _flips_within_noise(committed["run.json"], fresh["run.json"]) if tolerance else {}
    lines = []
    for before, after, allowed in (
        (_facts(committed["run.json"]), _facts(fresh["run.json"]), None),
        (flatten(committed["metrics.json"]), flatten(fresh["metrics.json"]), tolerance),
    ):
        for key in {**before, **after}:
            old, new = before.get(key, "absent"), after.get(key, "absent")
            if key not in excused and not _agree(old, new, allowed, spread.get(key, 0)):
                noise = f"; its spread over seeds is {spread[key]:.3g}" if key in spread else ""
                lines.append(f"{key} was {old} and is now {new}{noise}")
    return lines


def borderline(committed: Results, fresh: Results) -> list[str]:
    """The verdicts and checks that flipped although the two runs agree within their noise."""
    flips = _flips_within_noise(committed["run.json"], fresh["run.json"])
    return [
        f"borderline: {key} was {old} and is now {new}, on evidence that agrees within its noise"
        for key, (old, new) in flips.items()
    ]


def _flips_within_noise(committed: Run, fresh: Run) -> dict[str, tuple[str, str]]:
    flips, now = {}, {claim["id"]: claim for claim in fresh["claims"]}
    for claim in committed["claims"]:
        name = claim["id"]
        tests = _agreeing_tests(*(run.get("tests", {}).get(name, []) for run in (committed, fresh)))
        crossed = {
            "check": any(_is_significant(old) != _is_significant(new) for old, new in tests),
            "verdict": any((old["difference"] < 0) != (new["difference"] < 0) for old, new in tests)
            or _crossed_a_band(*(_numbers_of(run, name) for run in (committed, fresh))),
        }
        for column, is_borderline in crossed.items():
            old, new = claim.get(column), now.get(name, {}).get(column)
            if is_borderline and old != new and "not testable" not in (old, new):
                flips[f"{column}.{name}"] = old, new
    return flips


def _agreeing_tests(committed: list[Run], fresh: list[Run]) -> list[tuple[Run, Run]]:
    """A claim's tests in pairs, if each fresh difference is where the committed one expects it."""
    pairs = list(zip(committed, fresh, strict=False))
    for old, new in pairs:
        if None in (old["high"], new["difference"]):
            return []
        # Both runs are noisy, so the gap between them has a wider interval than either has.
        margin = math.sqrt(2) * (old["high"] - old["difference"])
        if abs(new["difference"] - old["difference"]) > margin:
            return []
    return pairs if len(committed) == len(fresh) else []


def _is_significant(test: Run) -> bool:
    return test["p_value"] is not None and test["p_value"] < SIGNIFICANCE_LEVEL


def _numbers_of(run: Run, claim: str) -> list[Run]:
    return [row for row in run.get("numbers", []) if row["claim"] == claim]


def _crossed_a_band(committed: list[Run], fresh: list[Run]) -> bool:
    """Whether numbers crossed 10% or 25% from the paper's, all within their range over seeds."""
    pairs = zip(committed, fresh, strict=False)
    moved = [(old, new) for old, new in pairs if match_of(old) != match_of(new)]
    return bool(moved) and all(
        None not in (old["low"], new["ours"]) and old["low"] <= new["ours"] <= old["high"]
        for old, new in moved
    )


def _agree(old: Any, new: Any, tolerance: float | None, spread: float) -> bool:
    if tolerance and isinstance(old, int | float) and isinstance(new, int | float):
        margin = max(_ABSOLUTE_TOLERANCE, _SPREADS_ALLOWED * spread)
        return math.isclose(old, new, rel_tol=tolerance, abs_tol=margin)
    return bool(old == new)


def _facts(run: dict[str, Any]) -> dict[str, Any]:
    inputs = {
        name: each["origin"] + "".join(f" {digest[:8]}" for digest in each["hashes"].values())
        for name, each in run["inputs"].items()
    }
    return flatten(
        {
            "seed": run["seed"],
            "params": run["params"],
            "input": {name: _short(text) for name, text in inputs.items()},
            "verdict": {claim["id"]: claim["verdict"] for claim in run["claims"]},
            "check": {claim["id"]: claim.get("check") for claim in run["claims"]},
        }
    )


def _short(text: str) -> str:
    return text if len(text) < 40 else f"{text.split()[0]} {zlib.crc32(text.encode()):08x}"


def _committed(workspace: Path, study: str, needs_git: bool) -> Results:
    """From git's last commit; or, where git does not have them, as they are in `reports/`."""
    if git := shutil.which("git"):
        shown = {
            name: subprocess.run(
                [git, "show", f"HEAD:./reports/{study}/{name}"], cwd=workspace, capture_output=True
            )
            for name in _COMPARED
        }
        if not any(result.returncode for result in shown.values()):
            return {name: json.loads(result.stdout) for name, result in shown.items()}
    if needs_git:
        raise FlexbidError(f"--latest needs reports/{study} in git's last commit to compare with")
    return _read(workspace / "reports" / study)


def _latest(workspace: Path, study: str) -> Results:
    if not (workspace / "outputs" / study).is_dir():
        raise FlexbidError(f"--latest: {study} has not been run here; run `dvc repro {study}`")
    if is_set_aside(workspace, study):
        raise _lacks_real_data(study)
    return _read(workspace / "reports" / study)


def _lacks_real_data(study: str) -> FlexbidError:
    return FlexbidError(
        f"{study} has only stand-ins here, and they cannot check a report made from real data. "
        "Run `dvc repro`: its last lines say how to get the data"
    )


def _read(folder: Path) -> Results:
    try:
        return {name: read_json(folder / name) for name in _COMPARED}
    except FileNotFoundError as error:
        raise FlexbidError(f"{error.filename} does not exist: run `dvc repro` first") from None
    except ValueError as error:
        raise FlexbidError(f"{folder}: {' or '.join(_COMPARED)} is damaged: {error}") from None


def _rerun(workspace: Path, study: str, reference: Results) -> Results:
    """In a scratch folder, so that no kept piece is reused and `reports/` stays as it is."""
    from flexbid.pipeline.get_data import get_data
    from flexbid.pipeline.prepare import prepare
    from flexbid.pipeline.run_study import run_study

    with tempfile.TemporaryDirectory(prefix="flexbid-") as folder:
        scratch = Path(folder)
        shutil.copyfile(workspace / "params.yaml", scratch / "params.yaml")
        shutil.copytree(workspace / "notebooks", scratch / "notebooks")
        for module in workspace.glob("*.py"):  # A user's own bidders.
            shutil.copyfile(module, scratch / module.name)
        get_data(workspace, study)
        prepare(workspace, study, into=scratch)
        datasets = read_index(scratch / "data" / "processed" / study)["datasets"]
        used = reference["run.json"]["datasets"]
        if loses_real_data(used, {name: datasets[name] for name in datasets.keys() & used}):
            raise _lacks_real_data(study)
        run_study(scratch, study)
        return _read(scratch / "reports" / study)
