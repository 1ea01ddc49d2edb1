"""The README's example runs as it stands, and its results are those of the committed reports."""

import io
import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd

from flexbid.config import ARENA, report_names
from flexbid.data.examples import write_examples
from flexbid.report._tally import kinds_of_data, tally

README = Path(__file__).parents[2] / "README.md"
KINDS = {
    "Two countries' pumps, which answer the price": ["germany_pumping", "portugal_pumping"],
    "Two fleets and a group of buildings, which do too": ["ev_charging", "ev_v2g", "buildings"],
    "Three pools of homes, which do not": ["london_dynamic", "london_all", "quebec"],
}


def committed(name):
    """As git has it, since a rerun on another processor may have changed the folder's copy."""
    command = ["git", "show", f":./reports/{name}"]
    shown = subprocess.run(command, cwd=README.parent, capture_output=True, check=False)
    return shown.stdout or (README.parent / "reports" / name).read_bytes()


def paper_rows():
    for study in (name for name in report_names() if name != ARENA):
        run = json.loads(committed(f"{study}/run.json"))
        count = tally(run["numbers"])
        if computed := count.printed - count.not_computed:
            match = (
                f"{count.within_25} of {computed} numbers within 25%, {count.within_10} within 10%"
            )
            match += f"; {count.not_computed} more need data that we lack" * bool(
                count.not_computed
            )
        else:
            results = [claim["verdict"] for claim in run["claims"] if claim["kind"] == "result"]
            held = results.count("reproduced") + results.count("consistent")
            tested = len(results) - results.count("not testable")
            match = f"It prints statements and pictures; {held} of {tested} statements hold"
        page, data = f"[{study}](docs/studies/{study}.md)", ", ".join(kinds_of_data(run))
        yield f"| {page} | {data.capitalize()} | {match} | {run['conclusion']} |"


def arena_rows():
    board, tests = (
        pd.read_csv(io.BytesIO(committed(f"arena/exports/{name}.csv")), index_col="portfolio")
        for name in ("leaderboard", "significance")
    )
    for words, names in KINDS.items():
        ratios, clear = [], 0
        for name in names:
            cost = board.loc[name].set_index("bidder")["cost"]
            rival = cost.drop("flex").idxmin()
            ratios.append(cost["flex"] / cost[rival])
            pairs = tests.loc[name]
            is_pair = pairs[["first", "second"]].isin(["flex", rival]).all(axis=1)
            clear += int(pairs["p_value"][is_pair].item() < 0.05)
        each = ", ".join(f"{ratio - 1:+.1%}" for ratio in ratios)
        mean = np.prod(ratios) ** (1 / len(ratios)) - 1
        load = board.loc[names[0], "load"].iloc[0].capitalize()
        yield f"| {words} | {load} | **{mean:+.0%}** ({each}) | {clear} of {len(names)} |"


def test_the_tables_are_those_of_the_reports():
    lines = README.read_text(encoding="utf-8").splitlines()
    assert [row for row in (*paper_rows(), *arena_rows()) if row not in lines] == []


def test_the_python_example(tmp_path, monkeypatch, capsys):
    (code,) = re.findall(r"```python\n(.*?)```", README.read_text(encoding="utf-8"), re.DOTALL)
    write_examples(tmp_path)
    monkeypatch.chdir(tmp_path)
    exec(code, {"__name__": "__main__"})
    assert re.search(r"^usual_day +\d", capsys.readouterr().out, re.MULTILINE)
