"""The commands that lay out, check and run a workspace."""

import argparse
import sys
from collections.abc import Callable
from datetime import date
from pathlib import Path

from flexbid.errors import FlexbidError


def _init(arguments: argparse.Namespace) -> None:
    from flexbid.pipeline.workspace import init_workspace

    init_workspace(arguments.folder, arguments.quick, arguments.mirror)
    print(f"Laid out {arguments.folder}. Run `dvc repro` there.")
    print('Before `dvc exp`, commit once: git add --all && git commit --message "First run"')


def _reproduce(_: argparse.Namespace) -> None:
    from flexbid.pipeline.lanes import reproduce

    reproduce(Path())


def _check(_: argparse.Namespace) -> None:
    from flexbid.config import flatten, load_config, read_yaml

    load_config(Path("params.yaml"))
    for key, value in flatten(read_yaml(Path("params.yaml"))).items():
        if any(isinstance(each, date) for each in (value if isinstance(value, list) else [value])):
            print(f"Warning: {key}: put dates in quotes, or DVC will refuse them", file=sys.stderr)
    print("params.yaml is valid")


def _set(arguments: argparse.Namespace) -> None:
    from flexbid.pipeline.workspace import set_params

    set_params(Path("params.yaml"), arguments.assignments)
    print("Changed params.yaml")


def _get_data(arguments: argparse.Namespace) -> None:
    from flexbid.pipeline.get_data import get_data

    get_data(Path(), arguments.study)


def _prepare(arguments: argparse.Namespace) -> None:
    from flexbid.pipeline.prepare import prepare

    prepare(Path(), arguments.study)


def _run(arguments: argparse.Namespace) -> None:
    # An optional part of jsonschema, which takes seconds to import and which no notebook needs.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    from flexbid.pipeline.run_study import run_study
    from flexbid.processes import dvc_process, end_with

    if dvc := dvc_process():
        end_with(dvc.pid)
    run_study(Path(), arguments.study)


def _scorecard(arguments: argparse.Namespace) -> None:
    from flexbid.config import report_names
    from flexbid.pipeline.publish import keep_stage_due
    from flexbid.report.scorecard import write_scorecard

    write_scorecard(Path("reports"))
    for study in report_names():  # After their stages have ended, so that `dvc status` shows it.
        keep_stage_due(Path(), study)
    print(f"Wrote {Path('reports', 'index.html')}")
    _status(arguments)


def _status(_: argparse.Namespace) -> None:
    from flexbid.pipeline.status import status_lines

    print(*status_lines(Path()), sep="\n")


def _example(arguments: argparse.Namespace) -> None:
    from flexbid.data.examples import ZONE, write_examples

    names = ", ".join(path.name for path in write_examples(arguments.folder, imbalance_price=True))
    print(f"Wrote {names} to {arguments.folder}. They are synthetic, and their zone is {ZONE}.")


def _verify(arguments: argparse.Namespace) -> None:
    from flexbid.pipeline.verify import verify

    if found := verify(Path(), arguments.studies, arguments.tolerance, arguments.latest):
        print(*found, sep="\n")
        raise FlexbidError("the fresh results differ from the committed ones")


def add_parser(commands: argparse._SubParsersAction) -> None:
    """Add these commands to the command line."""

    def command(
        name: str, action: Callable, summary: str, description: str | None = None
    ) -> Callable:
        """Add one, and return what adds its arguments."""
        parser = commands.add_parser(name, help=summary, description=description)
        parser.set_defaults(action=action)
        return parser.add_argument

    add = command("init", _init, "lay out a workspace to run `dvc repro` in")
    add("folder", metavar="DIR", type=Path, help="a new or empty folder")
    add("--quick", action="store_true", help="set every study to small scale")
    add("--mirror", metavar="DIR", type=Path, help="a local copy of the sources")

    command("reproduce", _reproduce, "`dvc repro`, with two studies at a time")
    command("check", _check, "validate params.yaml")
    add = command("set", _set, "change keys of params.yaml")
    add("assignments", metavar="KEY=VALUE", nargs="+", help="such as inverse_bid.blocks=6")
    command("status", _status, "say whether each study ran on real data")

    add = command(
        "verify",
        _verify,
        "check that the committed results come out again",
        "Run studies afresh in a scratch folder, and list what differs from the committed reports. "
        "Parameters, inputs, verdicts and checks must be the same; one that flips within the noise "
        "is only named.",
    )
    add("studies", metavar="STUDY", nargs="*", help="default: all")
    add(
        "--tolerance",
        type=float,
        default=0.01,
        help="relative, beyond the spread over seeds (default 0.01); 0 asks for equality",
    )
    add("--latest", action="store_true", help="run nothing: compare the last `dvc repro` with git")

    add = command("example", _example, "write synthetic files to try commands on")
    add("folder", metavar="DIR", type=Path)

    for name, action, summary in (
        ("get-data", _get_data, "find or download a study's input files"),
        ("prepare", _prepare, "turn a study's input files into datasets"),
        ("run", _run, "run a study's notebook and render its report"),
    ):
        add = command(name, action, f"pipeline stage: {summary}")
        add("study", metavar="STUDY")
    command("scorecard", _scorecard, "pipeline stage: sum up all reports")
