import numpy as np
import pandas as pd
import pytest

from flexbid.studies.demand_bidding import auction, risk
from flexbid.studies.demand_bidding.params import Risk
from flexbid.studies.demand_bidding.programme import PROGRAMMES, settle


def events(start, months, seed):
    """Eight events a month, whose reductions miss a forecast of 300 kW by 20%."""
    firsts = pd.date_range(start, periods=months, freq="MS")
    days = pd.DatetimeIndex(
        [first + pd.Timedelta(days=day) for first in firsts for day in range(8)]
    )
    actual = np.random.default_rng(seed).normal(300, 60, len(days))
    frame = pd.DataFrame({"forecast_kw": 300.0, "reduction_kw": actual}, days)
    return frame.assign(bid_ntd_per_kwh=3.0, price_ntd_per_kwh=3.0)


PAST, LATER = events("2020-01-01", 24, 0), events("2022-01-01", 6, 1)


@pytest.fixture(scope="module")
def year():
    return risk.settle_year(LATER, PAST, 4, Risk(samples=300), seed=0)


def test_cvar_is_the_mean_of_the_worst_samples():
    assert risk.cvar(np.array([9, 1, 7, 3, 5, 8, 6, 4, 10, 11]), 0.2) == 2


def test_mean_and_cvar_choose_differently_in_a_worked_example():
    # 400 kW earns 30,400 nine times in ten and -600 once; 100 kW earns at least 7,600.
    outcomes = risk.Outcomes(np.array([[400.0]] * 9 + [[100.0]]), np.ones((10, 1)))
    chosen = risk.risk_aware_capacities_kw("reliable", outcomes, 4, tail=0.1)
    assert chosen == {"risk_aware": 400, "cvar": 100}


@pytest.mark.parametrize("programme", PROGRAMMES)
@pytest.mark.parametrize("tail", [0.02, 0.3, 1])
def test_no_candidate_has_a_better_cvar_than_the_chosen_one(programme, tail):
    outcomes = risk.sample_outcomes(LATER[:8], PAST, 100, np.random.default_rng(0))
    chosen = risk.risk_aware_capacities_kw(programme, outcomes, 4, tail)["cvar"]
    tried = np.append(chosen, risk.candidate_capacities_kw(programme, outcomes.reduction_kw))
    cvars = risk.cvar(settle(programme, tried[:, None], *outcomes, 4).total_ntd, tail)
    assert cvars[0] == pytest.approx(cvars.max(), rel=1e-12)


def test_samples_have_the_planted_error():
    drawn = risk.sample_outcomes(LATER[:8], PAST, 4000, np.random.default_rng(0)).reduction_kw
    past = PAST["reduction_kw"]
    assert (drawn.mean(), drawn.std()) == pytest.approx((past.mean(), past.std()), rel=0.02)


def test_nothing_beats_hindsight_and_allowing_for_error_beats_ignoring_it(year):
    for column in ("settled_ntd", "fresh_mean_ntd"):
        income = year[column].unstack("strategy")
        assert income.le(income["hindsight"] + 1e-6, axis=0).all(axis=None)
        total = income.loc["reliable"].sum()
        assert total["risk_aware"] > total["point_forecast"] > 0


def test_only_hindsight_sees_the_outcome(year):
    other = LATER[:8].assign(reduction_kw=500.0, price_ntd_per_kwh=9.0)
    changed = risk.settle_year(other, PAST, 4, Risk(samples=300), seed=0)["capacity_kw"]
    moved = changed[changed != year["capacity_kw"].loc[changed.index]]
    assert set(moved.index.get_level_values("strategy")) == {"hindsight"}


def test_no_error_gives_the_income_of_hindsight(year):
    income = risk.income_against_error(LATER, 4, Risk(samples=20), seed=0)
    hindsight = year["settled_ntd"].xs("hindsight", level="strategy").groupby("programme").sum()
    assert income.iloc[0].to_dict() == pytest.approx(hindsight.to_dict())
    assert (income.iloc[-1] < income.iloc[0]).all()


def test_a_shaded_bid_weighs_its_price_against_its_chance():
    past = PAST[:4].assign(price_ntd_per_kwh=[1.0, 2.8, 3.0, 4.0])  # Worth 1, 2.1, 1.5 and 1.
    assert auction.shaded_bids(LATER[:2], past).tolist() == pytest.approx([2.8, 2.8])


def test_offers_name_one_programme_and_capacity_for_each_month(year):
    offers = auction.monthly_offers(LATER, PAST, year)
    assert offers["date"].tolist() == LATER.index.strftime("%Y-%m-%d").tolist()
    assert len(offers[["month", "programme", "capacity_kw"]].drop_duplicates()) == 6
