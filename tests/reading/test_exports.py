"""Made-up files in the layouts of real exports, each beside its right series."""

import ast
import csv
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from flexbid.arena.portfolio import Portfolio
from flexbid.data import reading
from flexbid.data.readers.matpower import read_matpower
from flexbid.data.reading import read_series
from flexbid.errors import FlexbidError

FOLDER = Path(__file__).parent / "cases"
LINES = (FOLDER / "cases.tsv").read_text("utf-8").splitlines()
CASES = list(csv.DictReader(LINES, delimiter="\t", quoting=csv.QUOTE_NONE))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_export_gives_its_series_without_a_false_alarm(case):
    path, options = FOLDER / "files" / case["file"], shlex.split(case["options"])
    names = [flag[2:].replace("-", "_") for flag in options[::2]]
    found = read_series(path, case["kind"], **dict(zip(names, options[1::2], strict=True)))
    expected = pd.read_csv(FOLDER / "expected" / f"{path.stem}.csv")
    # The right series of the file with both clock changes leaves out the summer between them.
    series = found.series.dropna() if path.stem == "aeso_hour_ending" else found.series
    assert [time.isoformat() for time in series.index] == expected["interval_start"].tolist()
    np.testing.assert_allclose(series, expected["value"], rtol=1e-6, atol=1e-6)
    assert len(found.warnings) == (len(series) < len(found.series))
    assert (
        sum(note.startswith(("The times mark", "The times are those")) for note in found.notes) == 1
    )


def test_matpower_arithmetic_is_worked_out_and_never_run(write):
    text = (FOLDER / "files" / "matpower_arithmetic.m").read_text()
    case = read_matpower(write(text.replace("0.01\t0.1", "1 / 100\t0.3 - 2*10^-1"), "case.m"))
    assert (case["baseMVA"], case["bus"][0, 9]) == pytest.approx((40 / 3, 110 / 3**0.5))
    assert case["branch"][0, 2:4].tolist() == pytest.approx([0.01, 0.1])
    assert case["branch"][0, -2:].tolist() == [-360, 360]
    for cell in ("exit(1)", "1/0", "9^9^9", "9^999", "sqrt(-1)"):
        with pytest.raises(FlexbidError, match=r"row 1 of mpc\.bus"):
            read_matpower(write(text.replace("110/sqrt(3)", cell), "case.m"))


@pytest.mark.parametrize(
    ("file", "inputs", "zone", "currency"),
    [
        ("hundredths", ["price"], "Europe/Stockholm", "SEK"),
        ("imbalance", ["price", "imbalance_price"], "Europe/Copenhagen", "EUR"),
    ],
)
def test_a_portfolio_gets_the_price_that_it_asks_for(file, inputs, zone, currency):
    expected = pd.read_csv(FOLDER / "prices" / f"{file}.expected.csv", index_col=0).iloc[:, 0]
    times = pd.to_datetime(expected.index, utc=True)
    load = pd.Series(np.arange(len(times)) % 7 + 1.0, times)
    files = dict.fromkeys(inputs, FOLDER / "prices" / f"{file}.csv")
    portfolio = Portfolio(load, **files, timezone=zone)
    np.testing.assert_allclose(portfolio.frame[expected.name][times], expected)
    assert (portfolio.currency, portfolio.warnings) == (currency, {})


def test_the_reader_imports_nothing_of_flexbid_but_its_errors():
    outside = set()  # Its limits are a module of its own.
    for path in Path(reading.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                outside |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                outside.add("flexbid" if node.level else node.module)
    ours = {name for name in outside if name.startswith("flexbid")}
    assert {name for name in ours if not name.startswith(reading.__name__)} == {"flexbid.errors"}


def test_read_series_is_published_without_slowing_the_import():
    code = "import sys, flexbid; assert 'pandas' not in sys.modules; flexbid.read_series"
    subprocess.run([sys.executable, "-c", code], check=True)
    assert sys.modules["flexbid"].read_series is read_series
