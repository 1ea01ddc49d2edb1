"""Verdicts on results that are made to agree with the paper, and then spoilt one at a time."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from flexbid.config import STUDIES_FOLDER
from flexbid.errors import FlexbidError
from flexbid.report import claims
from flexbid.studies.equivalent_rival.aggregator.controls import fit_untrained
from flexbid.studies.equivalent_rival.datasets import prepare
from flexbid.studies.equivalent_rival.params import Data, Params
from flexbid.studies.equivalent_rival.reporting import figures, prose, tables, verdicts
from flexbid.studies.equivalent_rival.results import run_checks, run_published, try_readings

PAPER = claims.load_paper(STUDIES_FOLDER / "equivalent_rival" / "claims.yaml")
SEEDS, MATCHES, FAILS, CONTROL = 4, "reproduced", "not reproduced", "control does as well"


@pytest.fixture(scope="module")
def params():
    return Params(
        seeds=1,
        test_hours=4,
        q_learning={"iterations": 30, "other_iterations": [15, 80], "states": 2, "actions": 3},
        method={
            "random_bid_sets": 30,
            "estimator_units": 2,
            "predictor_units": 2,
            "history_hours": 12,
        },
        adaptation={"days": 1, "change_days": [], "changing_rivals": []},
        aggregator_sizes=[8],
    )


@pytest.fixture(scope="module")
def results(papers_market, params):
    return run_published(papers_market, params, 0)


@pytest.fixture(scope="module")
def checks(papers_market, params):
    return run_checks(papers_market, params, 0)


@pytest.fixture
def report():
    found = {}

    def claim(name, ours=None, *, holds=None, note="", untestable="", by_seed=(), **rules):
        judged = claims.judge(
            name, PAPER.claims[name], ours, ["original"], holds, note, untestable, **rules
        )
        found[name] = judged.verdict, judged.check

    return SimpleNamespace(
        params=Params(),
        data=prepare({}, Data(), 0),
        published=lambda name: PAPER.claims[name].paper,
        claim=claim,
        found=found,
    )


def put(frame, where, **values):
    """Set columns in the rows that match, with a little noise from seed to seed."""
    rows = frame.eval(where)
    for column, value in values.items():
        frame.loc[rows, column] = value * (1 + 1e-3 * np.sin(frame["seed"][rows] + value))


def over_seeds(results, *names):
    frames = {
        name: pd.concat(
            [getattr(results, name).assign(seed=n) for n in range(SEEDS)], ignore_index=True
        )
        for name in names
    }
    return replace(results, **frames)


@pytest.fixture
def agreeing(results):
    """Several seeds with the paper's own numbers, and controls that do worse."""
    found = over_seeds(results, "errors", "references", "outcomes", "forecasts")
    put(found.errors, "recipe == 'untrained'", power=9, lmp=9)
    put(found.references, "seed >= 0", power=9, lmp=9)
    for stage in ("estimator", "predictor"):
        where = f"recipe == 'published' and stage == '{stage}'"
        put(found.errors, where, congestion_percent=90, **PAPER.claims[f"{stage}_error"].paper)
    cases = {"A": PAPER.claims["predictor_error"].paper, **PAPER.claims["forecast_error"].paper}
    for case, values in cases.items():
        put(found.forecasts, f"case == '{case}'", profit=1207, surplus=1207, **values)
    put(found.outcomes, "seed >= 0", profit=1000, lmp=37.3, power_mw=20)
    put(found.outcomes, "method == 'proposed'", profit=1249, power_mw=35.367)
    put(found.outcomes, "method == 'q_learning'", profit=1079, power_mw=31.786)
    for iterations, profit in ((15, 869), (30, 1079), (80, 1164)):
        put(found.outcomes, f"method == 'q_learning_{iterations}'", profit=profit)
    found.outcomes["surplus"] = found.outcomes["profit"]
    days = pd.DataFrame({"seed": 0, "day": range(1, 31), "lmp": 1.0, "power": 1.0, "alarm": False})
    put(days, "day in (7, 22)", lmp=5)
    days = pd.concat([days.assign(recipe=r) for r in ("published", "improved")], ignore_index=True)
    return replace(found, days=days)


@pytest.fixture
def passing(agreeing):
    """Checks in which the paper's gain is one of surplus too."""
    return replace(agreeing, outcomes=agreeing.outcomes.copy(), forecasts=agreeing.forecasts.copy())


@pytest.mark.parametrize(
    ("claim", "table", "where", "values"),
    [
        ("equivalent_congestion", "errors", "seed >= 0", {"congestion_percent": 10}),
        ("predictor_error", "errors", "recipe == 'published'", {"lmp": 4}),
        ("predictor_error", "errors", "recipe == 'published'", {"lmp": 1.5}),
        ("forecast_error", "forecasts", "case == 'C'", {"power": 5}),
        ("proposed_outcome", "outcomes", "method == 'proposed'", {"lmp": 25}),
        ("q_learning_outcome", "outcomes", "method == 'q_learning'", {"lmp": 50}),
        ("profit", "outcomes", "method == 'proposed'", {"profit": 312}),
        ("same_price", "outcomes", "method == 'proposed'", {"lmp": 40}),
        ("never_worse", "outcomes", "method == 'proposed' and hour == 2", {"profit": 9}),
        ("beats_q_learning", "outcomes", "method == 'q_learning_80'", {"profit": 1300}),
        ("gains", "outcomes", "method == 'q_learning'", {"profit": 1240}),
        ("gain_survives_error", "forecasts", "case == 'C'", {"profit": 1000}),
        ("q_learning_improves", "outcomes", "method == 'q_learning_80'", {"profit": 900}),
        ("adaptation", "days", "day == 12", {"power": 5}),
        ("adaptation", "days", "day == 22", {"lmp": 1}),
    ],
)
def test_each_verdict_can_hold_and_can_fail(report, agreeing, passing, claim, table, where, values):
    verdicts.judge(report, agreeing, agreeing.trials[0], passing)
    assert report.found[claim][0] == MATCHES
    put(getattr(agreeing, table), where, **values)
    verdicts.judge(report, agreeing, agreeing.trials[0], passing)
    assert report.found[claim][0] == FAILS


@pytest.mark.parametrize(
    ("claim", "run", "table", "where", "values", "check"),
    [
        ("predictor_error", 0, "errors", "recipe == 'untrained'", {"lmp": 2}, "reversed"),
        ("predictor_error", 0, "references", "seed >= 0", {"lmp": 1, "power": 1}, CONTROL),
        ("gains", 0, "outcomes", "method == 'truthful'", {"profit": 1249}, CONTROL),
        ("gains", 1, "outcomes", "method == 'q_learning'", {"surplus": 1300}, "reversed"),
        ("beats_q_learning", 1, "outcomes", "method == 'untrained'", {"surplus": 1260}, CONTROL),
        ("gain_survives_error", 1, "forecasts", "case == 'C'", {"surplus": 1050}, "reversed"),
        ("q_learning_improves", 1, "outcomes", "seed >= 0", {"surplus": 290}, "within noise"),
    ],
)
def test_a_failed_check_leaves_the_match(
    report, agreeing, passing, claim, run, table, where, values, check
):
    verdicts.judge(report, agreeing, agreeing.trials[0], passing)
    assert report.found[claim] == (MATCHES, "stands")
    put(getattr((agreeing, passing)[run], table), where, **values)
    verdicts.judge(report, agreeing, agreeing.trials[0], passing)
    assert report.found[claim] == (MATCHES, check)


def test_a_mismatch_leaves_the_check(report, agreeing, passing):
    put(agreeing.outcomes, "method == 'q_learning'", profit=1240)
    verdicts.judge(report, agreeing, agreeing.trials[0], passing)
    assert report.found["gains"] == (FAILS, "stands")


def test_the_estimators_errors_identify_and_so_match_nothing(report, agreeing):
    verdicts.judge(report, agreeing, agreeing.trials[0])
    assert report.found["estimator_error"] == ("not testable", "stands")


def test_same_price_has_a_control_only_where_no_bid_could_move_the_price(report, agreeing):
    trial = agreeing.trials[0]
    verdicts.judge(report, agreeing, trial)
    assert report.found["same_price"] == (MATCHES, CONTROL)
    large = replace(trial, market=trial.market.with_aggregator_size(8))
    verdicts.judge(report, replace(agreeing, trials=[large]), trial)
    assert report.found["same_price"] == (MATCHES, "not checked")


def test_congestion_fails_on_a_grid_without_limits(report, agreeing):
    trial = agreeing.trials[0]
    grid = replace(trial.market.network, limit_mw=np.full(41, np.inf))
    free = replace(trial, market=replace(trial.market, network=grid))
    verdicts.judge(report, replace(agreeing, trials=[free]), trial)
    assert report.found["congestion"][0] == FAILS


@pytest.mark.parametrize(
    ("where", "surplus", "expected"),
    [
        ("method == 'constant_shade'", 1260, "stands in part"),
        ("method == 'q_learning'", 1240, "does not stand"),
        ("method == 'q_learning'", 1388, "% less than"),
        ("method == 'q_learning' and seed == 0", 300, "within the noise"),
    ],
)
def test_conclusion_follows_the_checks(report, passing, where, surplus, expected):
    assert "large gain stands:" in prose.conclusion(report, passing)
    put(passing.outcomes, where, surplus=surplus)
    assert expected in prose.conclusion(report, passing)


def test_a_history_is_kept_apart_from_the_conclusion(report, passing):
    report.data["history"] = None
    assert prose.conclusion(report, passing).startswith("In its own simulated market")


def test_the_gain_is_put_down_to_a_truthful_bid_only_if_the_networks_made_it(report, agreeing):
    agreeing.outcomes["bid"] = 55.0
    assert "measures a truthful bid" in prose.findings(report, agreeing)[1]
    agreeing.outcomes["bid"] = 50.0
    assert "measures a truthful bid" not in prose.findings(report, agreeing)[1]


@pytest.mark.parametrize(("surplus", "verb"), [(1000, "beats"), (1300, "loses to")])
def test_the_method_is_ranked_against_the_shade_that_has_no_probes(passing, surplus, verb):
    put(passing.outcomes, "method == 'constant_shade_unprobed'", surplus=surplus)
    assert f"{verb} a constant discount chosen without" in prose.source_of_gain(passing.outcomes)


def test_one_formula_alone_gives_the_printed_profits(report):
    table = tables.profit_readings(report)
    near = np.isclose(table, table.iloc[0], rtol=0.2).all(axis=1)
    assert table.index[near][1:].tolist() == ["Surplus with that term added and not halved"]


def test_readings_are_chosen_on_seeds_of_their_own(report, papers_market, params, results, checks):
    report.params = params.model_copy(
        update={"authors": params.authors.model_copy(update={"states": 3})}
    )
    readings = try_readings(papers_market, report.params, 0)
    tested = {*results.outcomes["seed"], *checks.outcomes["seed"]}
    assert tested.isdisjoint(pd.concat(readings)["seed"])
    for table, chosen in (
        (tables.learner_readings(report, readings.learners), "zero, markups to 10%, 3 states"),
        (tables.bound_readings(report, readings.bounds), "100% of the true intercept"),
        (tables.estimator_readings(report, readings.estimators), "a quarter of the mean"),
    ):
        (marked,) = table.index[table["Chosen"] == "yes"]
        assert marked.endswith(chosen)


def test_a_readers_models_appear_in_the_tables_and_figures(report, results, checks):
    rivals = {"My rival": lambda own, past: fit_untrained(own, past).predict}
    rules = {"My rule": lambda own, past, load_mw: np.full(len(load_mw), own.intercept)}
    added = checks.with_models(rivals, rules)
    outcomes, larger = added.outcomes, added.larger
    for table in (tables.methods(outcomes, "USD"), tables.market_power(outcomes, larger, "USD")):
        assert {"My rival", "My rule"} <= set(table.index)
    assert table.loc["My rule"].tolist() == [0, 0]
    references = results.with_models(rivals).references
    assert "Predictor: My rival" in tables.accuracy(report, results.errors, references).index
    bars = figures.gains(outcomes, larger).axes[1].get_yticklabels()
    assert [label.get_text() for label in bars[-2:]] == ["My rule", "My rival"]
    assert (
        "My rule" in figures.market_power(outcomes, larger).axes[0].get_legend_handles_labels()[1]
    )


@pytest.mark.parametrize(
    ("models", "message"),
    [
        ({"bid_rules": {"truthful": None}}, "already a model named 'truthful'"),
        ({"bid_rules": {"Mine": lambda *_: [50.0]}}, "Mine must give one finite bid for each of 4"),
        ({"rival_models": {"Mine": lambda *_: np.ones_like}}, r"shape \(4, 4, 30\), not \(4,\)"),
    ],
)
def test_a_faulty_model_is_named(results, models, message):
    with pytest.raises(FlexbidError, match=message):
        results.with_models(**models)
