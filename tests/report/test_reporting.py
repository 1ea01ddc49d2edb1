"""Statistics and tables."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import signal, stats

from flexbid import metrics
from flexbid.report import markdown, tables
from flexbid.report.record import paper_index
from flexbid.report.wording import literal


def test_gaps_are_never_scored_and_never_hidden():
    assert metrics.mape([10, np.nan, 20], [11, 99, 16]) == pytest.approx(0.15)
    with pytest.raises(ValueError, match="gap where there is a measurement"):
        metrics.mae([10, 20], [10, np.nan])


def test_diebold_mariano_against_scipy_and_statsmodels():
    first, second = np.random.default_rng(0).gamma(2, size=(2, 60))
    plain = metrics.diebold_mariano(first, second, lags=0)
    assert plain.p_value == pytest.approx(stats.ttest_rel(first, second).pvalue)
    peer = sm.OLS(first - second, np.ones(60)).fit(cov_type="HAC", cov_kwds={"maxlags": 3})
    correction = np.sqrt((60 - 4) * (60 - 3)) / 60
    ours = metrics.diebold_mariano(first, second, lags=3)
    assert ours.statistic == pytest.approx(peer.tvalues[0] * correction)


def test_text_stays_text():
    frame = pd.DataFrame({"=SUM(A1)": [-1.5], "<b>": ["@x_1 & 50%"]}, pd.Index([r"\input{x}"]))
    assert tables.csv_text(frame) == ",'=SUM(A1),<b>\n\\input{x},-1.5,'@x_1 & 50%\n"
    assert "<b>" not in tables.html_text(frame, 1)
    latex = tables.latex_text(frame, 1)
    assert r"\input" not in latex and r"@x\_1 \& 50\%" in latex
    assert markdown.to_inline_html(literal("[a](b) *c* $d$")) == "[a](b) *c* $d$"


@pytest.mark.parametrize("days", [21, 31, 184])
def test_the_test_keeps_its_level_on_autocorrelated_days_and_still_finds_a_difference(days):
    noise = np.random.default_rng(0).normal(size=(1000, days + 20))
    losses = signal.lfilter([1], [1, -0.5], noise)[:, 20:]

    def rejected(shift, **options):
        tests = [metrics.diebold_mariano(row + shift, 0 * row, **options) for row in losses]
        return np.mean([test.p_value < 0.05 for test in tests])

    assert 0.03 < rejected(0) < 0.07 < rejected(0, lags=int(np.cbrt(days)))
    assert rejected(10 / np.sqrt(days)) > 0.7


def test_runs_are_compared_by_the_paired_t_test():
    first, second = np.random.default_rng(0).normal(size=(2, 5))
    peer = stats.ttest_rel(first, second)
    ours = metrics.compare_runs(first, second)
    assert ours.p_value == pytest.approx(peer.pvalue)
    assert (ours.low, ours.high) == pytest.approx(tuple(peer.confidence_interval()))


def test_the_index_follows_the_papers_order():
    ours = {"table1_x": "c", "fig10_x": "b", "extra_x": "no", "fig02a_x": "a"}
    rows = paper_index(ours, {"Table II": "d", "Figure 1": "A schematic."})
    assert [row["paper"] for row in rows] == [
        *("Figure 1", "Figure 2a", "Figure 10", "Table 1", "Table II")
    ]


def test_a_markdown_table_shows_what_the_html_one_does():
    columns = pd.MultiIndex.from_tuples([("Cost", "mean"), ("Cost", "a|b")])
    frame = pd.DataFrame([[1234.567, np.nan]], pd.Index(["x_1"], name="Model"), columns)
    assert tables.markdown_text(frame, 1).splitlines() == [
        r"| Model | Cost, mean | Cost, a\|b |",
        "| --- | ---: | ---: |",
        r"| x\_1 | 1,234.6 |  |",
    ]


def test_a_saved_table_keeps_its_shown_decimals_and_four_digits():
    frame = pd.DataFrame({"money": [123456.789, -1e-13], "share": [0.000123456, 0.987654]})
    assert tables.csv_text(tables.rounded(frame, {"money": 0, "share": 2})).splitlines()[1:] == [
        "123457,0.0001235",
        "0,0.9877",
    ]


def test_the_names_of_a_tables_axes_stay_text():
    frame = pd.DataFrame({"a": [1]}, pd.Index(["x"], name="<i> & 5%"))
    assert "&lt;i&gt; &amp; 5%" in tables.html_text(frame, 0)
    assert r"<i> \& 5\%" in tables.latex_text(frame, 0)
