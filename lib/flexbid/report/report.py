"""A notebook's handle on its parameters, its data and everything it shows."""

import base64
import html
import math
import re
import shutil
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from flexbid.config import flatten, load_config, merge_into, study_folder
from flexbid.data.datasets import load_datasets, provenances
from flexbid.data.provenance import datasets_folder
from flexbid.errors import FlexbidError
from flexbid.files import check_writable, write_json, write_text
from flexbid.metrics import Comparison
from flexbid.parallel import keep_pieces_in
from flexbid.report import style, tables
from flexbid.report._tally import match_sentence
from flexbid.report.claims import Check, Outcome, judge, load_paper, printed_numbers
from flexbid.report.drafts import clear_abandoned_drafts, draft_folder
from flexbid.report.page import render_banner, render_ending
from flexbid.report.record import describe_run, paper_index

_FIGURE_NAME = re.compile(r"(fig\d\d[a-z]?|extra)_\w+")
_TABLE_NAME = re.compile(r"(table\d+|extra)_\w+")
_NUMBER_COLUMNS = ("claim", "where", "label", "paper", "ours", "ratio", "low", "high", "role")


class Report:
    """`overrides` are merged into the study's block of `params.yaml`, and validated with it."""

    def __init__(
        self, study: str, workspace: str | Path, overrides: Mapping[str, Any] | None = None
    ) -> None:
        root = Path(workspace).resolve()
        if overrides and "data" in overrides:
            raise FlexbidError(
                f"{study}.data cannot be overridden in the notebook: change params.yaml and "
                f"run `dvc repro prepare@{study}`"
            )
        config = load_config(root / "params.yaml", {study: overrides} if overrides else None)
        folder = datasets_folder(root, study, config)
        self.params = config.study(study)
        self.seed = config.seed
        self.data = load_datasets(folder)
        self._paper = load_paper(study_folder(study) / "claims.yaml")
        self._record = describe_run(study, config, folder)
        self._outcomes: dict[str, Outcome] = {}
        self._metrics: dict[str, Any] = {}
        self._spread: dict[str, float] = {}
        self._numbers: dict[str, list[dict[str, Any]]] = {}
        self._tests: dict[str, list[dict[str, Any]]] = {}
        self._captions: dict[str, str] = {}
        self._versus: dict[str, str] = {}

        check_writable(root / ".flexbid")
        clear_abandoned_drafts(root, study)
        draft = draft_folder(root, study)
        shutil.rmtree(draft, ignore_errors=True)
        self._folder, self._outputs = draft / "report", draft / "outputs"
        for name in ("figures", "tables", "exports"):
            (self._folder / name).mkdir(parents=True)
        self._outputs.mkdir()
        keep_pieces_in(root / ".flexbid" / "pieces" / study)
        _show({"text/html": render_banner(self._record)}, role="banner")

    def keep_data(self, names: Collection[str]) -> None:
        """Forget the other datasets, so that one that is not used labels no result."""
        self.data = {name: each for name, each in self.data.items() if name in names}
        used = {key for dataset in self.data.values() for key in dataset.inputs}
        for part, kept in (("datasets", self.data.keys()), ("inputs", used)):
            self._record[part] = {k: v for k, v in self._record[part].items() if k in kept}

    def say(self, markdown: str) -> None:
        """Prose made from results. Pass users' text through `wording.literal` first."""
        _show({"text/markdown": markdown})

    def figure(
        self,
        name: str,
        figure: Figure,
        caption: str,
        data: Sequence[str] | None = None,
        *,
        versus: str = "",
    ) -> None:
        """Save and show `fig03_*` or `extra_*`, labelled with the kinds of `data` it rests on.

        `versus` says in a line what agrees with the paper's figure of that number and what
        differs. The page prints it below the caption.
        """
        _check_name(name, _FIGURE_NAME)
        style.plain_log_ticks(figure)
        if label := self._data_label(data):
            style.label_data(figure, label, alarming="synthetic" in self._provenances(data))
        path = self._folder / "figures" / f"{name}.png"
        self._captions[name] = caption
        self._versus[name] = versus
        style.save(figure, path)
        shown = {"image/png": base64.b64encode(path.read_bytes()).decode()}
        _show(shown, role="figure", name=name, caption=caption, versus=versus)
        _show_caption(caption, versus)

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        digits: int | dict[Any, int] = 2,
        data: Sequence[str] | None = None,
        *,
        versus: str = "",
        shown: bool = True,
    ) -> None:
        """Save and show `table2_*` or `extra_*`, as `figure` does a figure.

        `digits` is the number of decimals, for all columns or by column. The CSV keeps those, and
        at least four significant digits. A table that is not `shown` is only saved.
        """
        _check_name(name, _TABLE_NAME)
        path = self._folder / "tables" / name
        tables.write_csv(path.with_suffix(".csv"), tables.rounded(frame, digits))
        write_text(path.with_suffix(".tex"), tables.latex_text(frame, digits))
        if not shown:
            return
        self._captions[name], self._versus[name] = caption, versus
        caption = f"{caption} {self._data_label(data)}".strip()
        _show_caption(caption, versus)
        forms = {
            "text/html": tables.html_text(frame, digits),
            "text/markdown": tables.markdown_text(frame, digits),
        }
        _show(forms, role="table", name=name, caption=caption, versus=versus)

    def export(self, name: str, frame: pd.DataFrame) -> None:
        """A result for others to use, such as a bid: `reports/<study>/exports/<name>.csv`."""
        tables.write_csv(self.export_path(f"{name}.csv"), frame)

    def export_path(self, file_name: str) -> Path:
        """Where to write an export that is not a table."""
        return self._folder / "exports" / file_name

    def output(self, name: str, frame: pd.DataFrame) -> None:
        """Rows that repeat source data, and so stay out of git: `outputs/<study>/<name>.csv`."""
        tables.write_csv(self._outputs / f"{name}.csv", frame)

    def metrics(self, **nested_numbers: Any) -> None:
        """Merge into `metrics.json`, with six significant digits. NaN is written as null."""
        merge_into(self._metrics, _plain(nested_numbers))

    def spread(self, **values_by_seed: Any) -> None:
        """Record how far metrics move from seed to seed, for `flexbid verify`.

        The keys are nested as in `metrics`, and each holds that metric's value for every seed.
        Give it for whatever rests on a trained network: training magnifies rounding, so that
        another processor acts like another seed.
        """
        for key, values in flatten(values_by_seed).items():
            sample = np.asarray(values, dtype=float)
            if len(sample := sample[np.isfinite(sample)]) > 1:
                self._spread[key] = _plain(sample.std(ddof=1), digits=3)

    def published(self, claim: str) -> Any:
        """The paper's value, for comparison only."""
        return self._paper.claims[claim].paper

    def claim(
        self,
        name: str,
        ours: Any = None,
        *,
        holds: bool | None = None,
        note: str = "",
        untestable: str = "",
        ordering: Sequence[Comparison] | None = None,
        inconclusive: str = "",
        data: Sequence[str] | None = None,
        check: Check | None = None,
        by_seed: Sequence[Any] = (),
    ) -> None:
        """Answer two questions about a claim of `claims.yaml`.

        The verdict says whether we get what the paper printed. `ours` has the shape of the
        published value, with None for a number that we cannot compute, or is text for a statement.
        `by_seed` has the same for each seed, and gives the range in `numbers.csv`. `holds` is
        whether the statement is true on the means, in the paper's own set-up. `untestable` says
        what is missing for a test. `data` names the datasets behind the verdict, where they are
        not those in `claims.yaml`.

        The check says whether the conclusion stands. `ordering` has the differences that it needs
        to be negative: it stands if all are significantly so, and is reversed if one is
        significantly positive. Without `holds`, their means also decide whether the statement is
        true. `inconclusive` is a sentence on a control that does as well. `check` gives the answer
        directly, where neither of those fits.
        """
        claim = self._paper.claims[name]
        names = claim.data if data is None else data
        kinds = self._provenances(names and [key for key in names if key in self.data])
        labels = self._paper.labels
        self._outcomes[name] = judge(
            *(name, claim, ours, kinds, holds, note, untestable),
            ordering=ordering,
            inconclusive=inconclusive,
            labels=labels,
            check=check,
        )
        if {"synthetic", "user"} & set(kinds):  # Such numbers must not stand beside the paper's.
            ours, by_seed, ordering = None, (), None
        self._numbers[name] = [
            row | _plain({key: row[key] for key in ("ours", "ratio", "low", "high")})
            for row in printed_numbers(name, claim, ours, labels, by_seed)
        ]
        self._tests[name] = [_plain(each._asdict(), digits=3) for each in ordering or ()]

    @property
    def numbers(self) -> list[dict[str, Any]]:
        """The rows of `numbers.csv`, for the claims that have been judged so far."""
        return [row for name in self._paper.claims for row in self._numbers.get(name, [])]

    def leave_untested(self, reason: str) -> None:
        """Mark every claim that has no verdict yet as not testable."""
        for name in self._paper.claims.keys() - self._outcomes.keys():
            self.claim(name, untestable=reason)

    def finish(self, findings: Sequence[str], key_figure: str, conclusion: str = "") -> None:
        """Close the report. The first finding is the main thing a reader should know.

        `conclusion` is one plain sentence on whether the paper's conclusion stands. The report and
        the scorecard open with it, after a sentence on how many printed numbers we get.
        `key_figure` is the paper's figure that the scorecard shows.
        """
        claims = self._paper.claims
        if unjudged := [n for n, c in claims.items() if n not in self._outcomes and not c.optional]:
            raise ValueError(f"claims without a verdict: {', '.join(unjudged)}")
        self.leave_untested("This notebook is older than the claim, and does not judge it.")
        outcomes = [asdict(self._outcomes[name]) for name in claims]
        numbers = self.numbers
        if claims and not key_figure.startswith("fig"):  # As the notebooks of releases name it.
            key_figure = next((n for n in self._captions if n.startswith("fig")), key_figure)
        record = {
            **self._record,
            "paper": self._paper.model_dump(exclude={"claims", "labels", "not_redrawn"}),
            "conclusion": conclusion,
            "findings": list(findings),
            "key_figure": {"name": key_figure, "caption": self._captions[key_figure]},
            "claims": outcomes,
            "numbers": numbers,
            "units": {name: claim.unit for name, claim in claims.items() if claim.unit},
            "ratios": _ratios_by_claim(numbers),
            "tests": {name: self._tests[name] for name in claims if self._tests[name]},
            "index": paper_index(self._versus, self._paper.not_redrawn, self._captions),
            "spread": self._spread,
        }
        if claims:
            table = pd.DataFrame(numbers, columns=_NUMBER_COLUMNS)
            tables.write_csv(self._folder / "numbers.csv", table)
        columns = [field.name for field in fields(Outcome)]
        tables.write_csv(self._folder / "claims.csv", pd.DataFrame(outcomes, columns=columns))
        write_json(self._folder / "metrics.json", self._metrics)
        write_json(self._folder / "run.json", record)
        lines = [match_sentence(record)] * bool(claims) + [conclusion, *findings]
        _show({"text/markdown": "\n".join(f"- {line}" for line in lines if line)}, role="findings")
        _show({"text/html": render_ending(record)}, role="ending")

    def _provenances(self, names: Sequence[str] | None) -> list[Any]:
        return provenances(self.data[name] for name in (self.data if names is None else names))

    def _data_label(self, names: Sequence[str] | None) -> str:
        kinds = self._provenances(names)
        if "synthetic" in kinds:
            subject = "the paper" if self._paper.citation else "real portfolios"
            return f"SYNTHETIC STAND-IN DATA: this says nothing about {subject}."
        return f"Data: {', '.join(kinds)}." if kinds else ""


def _show(bundle: dict[str, str], **about: str) -> None:
    if get_ipython():  # A script has nowhere to show it.
        display(bundle, raw=True, metadata={"flexbid": about})


def _show_caption(caption: str, versus: str) -> None:
    text = f"<p><em>{html.escape(caption)}</em> {html.escape(versus)}</p>"
    _show({"text/html": text}, role="caption")


def _ratios_by_claim(numbers: list[dict[str, Any]]) -> dict[str, dict[str, float]]:
    found: dict[str, dict[str, float]] = {}
    for row in numbers:
        if row["ratio"] is not None:
            found.setdefault(row["claim"], {})[row["label"]] = row["ratio"]
    return found


def _check_name(name: str, pattern: re.Pattern[str]) -> None:
    if not pattern.fullmatch(name):
        raise ValueError(f"{name!r} must match {pattern.pattern}")


def _plain(value: Any, digits: int = 6) -> Any:
    """As JSON can hold it, without the digits that differ from one processor to the next."""
    if isinstance(value, Mapping | pd.Series):
        return {str(key): _plain(item, digits) for key, item in value.items()}
    if isinstance(value, int | np.integer):
        return int(value)
    if value is None or not math.isfinite(value):
        return None
    return float(f"{round(value, tables.MOST_DECIMALS):z.{digits}g}")
