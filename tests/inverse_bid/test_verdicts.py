"""Every claim holds on made-up results like the paper's, and fails on their opposite."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd

from flexbid.config import STUDIES_FOLDER
from flexbid.report import claims
from flexbid.studies.inverse_bid.backtest import Validated
from flexbid.studies.inverse_bid.bid import Bid, Limits
from flexbid.studies.inverse_bid.params import Params
from flexbid.studies.inverse_bid.periods import Period
from flexbid.studies.inverse_bid.reporting import verdicts
from flexbid.studies.inverse_bid.reporting.labels import STRONGER_FORMS
from flexbid.studies.inverse_bid.results import Results
from flexbid.studies.inverse_bid.rolling import Rolled
from flexbid.studies.inverse_bid.scores import score

PAPER = claims.load_paper(STUDIES_FOLDER / "inverse_bid" / "claims.yaml").claims
MONTHS = {"september": "2006-09", "december": "2006-12", "march": "2007-03"}
SETTINGS = pd.MultiIndex.from_product([[0.1, 0.3, 0.5], [0, 1, 5]])


def weather(agrees):
    hours = pd.date_range("2006-09-01", "2007-04-01", freq="h", tz="UTC", inclusive="left")
    sign, wave = 1 if agrees else -1, np.sin(np.arange(len(hours))) * 2**0.5
    cold = -9.4 * (hours.month == 12) + wave
    spread = np.where((hours.day <= 8) == agrees, 67.9, 12.03)
    columns = {"temperature_c": sign * cold, "load_kw": 90 - wave, "price_per_mwh": spread * wave}
    return pd.DataFrame(columns, hours)


def validation(period, agrees, noise, random):
    paper = PAPER[f"{period}_settings"].paper
    opposite = (0.5 if period == "december" else 0.1, 5)
    best = (paper["L"], paper["E"]) if agrees else opposite
    levels = [0.2 if each == best else 0.3 for each in SETTINGS]
    daily = pd.DataFrame(levels + scatter(random, noise, (14, len(levels))), columns=SETTINGS)
    width_kw = pd.Series(0.0 if agrees else 20.0, SETTINGS)
    return Validated(daily.mean(), pd.Series(), pd.Series(), width_kw, 90, daily)


def scatter(random, size, shape):
    values = random.normal(0, size, shape)
    return values - values.mean(axis=0)


def month(period, hours, agrees, noise, random, others):
    published = {m: PAPER[f"{period}_{m}"].paper for m in ("inv", "arx", "simple_inv")}
    errors = {model: paper["mape"] for model, paper in published.items()}
    if not agrees:
        errors["inv"], errors["simple_inv"] = errors["simple_inv"], errors["inv"]
    errors |= {strong: errors[model] for model, strong in STRONGER_FORMS.items()}
    errors |= {"naive": 0.3, "regression": 0.3, **others}
    load_kw = pd.Series(published["arx"]["mae"] / published["arx"]["mape"], hours)
    daily = (len(hours) // 24, 1)
    forecasts = {
        model: load_kw * (1 + error * (1 + scatter(random, noise, daily).repeat(24)))
        for model, error in errors.items()
    }
    limits = Limits(*(np.full(24, kw) for kw in (0, 50, 9, 9)))
    bids = {d: Bid(limits, np.full((24, 2), -d.day if agrees else d.day)) for d in set(hours.date)}
    return Rolled(load_kw, pd.DataFrame(forecasts), {"inv": bids})


def judged(agrees, noise=0.001, march_mape=None, **others):
    history, random, found = weather(agrees), np.random.default_rng(0), {}

    def claim(name, ours=None, **rules):
        found[name] = claims.judge(name, PAPER[name], ours, ["reconstructed"], **rules)

    report = SimpleNamespace(
        claim=claim,
        published=lambda name: PAPER[name].paper,
        params=Params(),
        data={"load": SimpleNamespace(facts={"test_months": []})},
    )
    validated = {period: validation(period, agrees, noise, random) for period in MONTHS}
    tests = {
        period: month(period, history.loc[name].index, agrees, noise, random, others)
        for period, name in MONTHS.items()
    }
    focus = Period("december", sorted(tests["december"].bids["inv"]), [])
    scores = score(tests)
    if agrees:  # One made-up load cannot give all three of the paper's measures.
        for period, model in product(MONTHS, STRONGER_FORMS):
            scores.loc[period, model] = pd.Series(PAPER[f"{period}_{model}"].paper)
    if march_mape:
        scores.loc[("march", "inv"), "mape"] = march_mape
    verdicts.judge_claims(report, history, focus, Results(validated, tests, scores))
    assert found.pop("water_heaters").verdict == "not testable"
    assert len(found) == len(PAPER) - 1
    return pd.DataFrame(found.values()).set_index("id")


def test_results_like_the_papers_uphold_every_claim():
    found = judged(agrees=True)
    assert set(found["verdict"]) <= {"reproduced", "consistent"}
    assert set(found["check"]) == {"stands", "not checked"}


def test_opposite_results_fail_every_claim():
    found = judged(agrees=False)["verdict"]
    assert found[found != "not reproduced"].to_dict() == {}


def test_a_choice_within_the_noise_still_matches():
    found = judged(agrees=True, noise=0.5).loc[["december_settings", "december_most_flexible"]]
    assert set(found["verdict"]) == {"reproduced"} and set(found["check"]) == {"within noise"}


def test_stronger_rivals_change_the_check_and_leave_the_verdict():
    found = judged(agrees=True, strong_arx=0.1, regression=0.1)
    assert tuple(found.loc["december_inv", ["verdict", "check"]]) == ("reproduced", "reversed")
    assert found.loc["mape_range", "check"] == "control does as well"


def test_one_month_outside_the_range_fails_it_although_both_ends_are_close():
    inside, outside = (judged(True, march_mape=mape).loc["mape_range"] for mape in (0.21, 0.23))
    assert (inside["verdict"], outside["verdict"]) == ("reproduced", "not reproduced")
    assert "March (23.0%)" in outside["note"]
