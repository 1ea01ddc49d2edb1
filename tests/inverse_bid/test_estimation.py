"""The fast forms of (1), (5) and (6) against the paper's models in Pyomo + GLPK."""

from dataclasses import replace
from datetime import date

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flexbid.solvers import solve
from flexbid.studies.inverse_bid import fast, hourly_lp, reference
from flexbid.studies.inverse_bid.bid import Bid, Features, Limits, Sample, Utility, assemble_bid
from flexbid.studies.inverse_bid.bidders import Inv, draw_sample
from flexbid.studies.inverse_bid.estimator import Estimator
from flexbid.studies.inverse_bid.hourly_lp import solve_by_structure, solve_with_highs
from flexbid.studies.inverse_bid.outlook import look_ahead

BLOCKS = 4
SOLVERS = pytest.mark.parametrize("solver", [solve_by_structure, solve_with_highs])


def sample_of(history, forgetting=1, days=6):
    gappy = history.copy()
    gappy.loc["2006-12-06 03:00":"2006-12-06 07:00", "load_kw"] = np.nan
    outlook = look_ahead(gappy, date(2006, 12, 10), 12, days)
    return draw_sample(outlook, [outlook.column("temperature_c")], forgetting)[0]


def optimum(model, solver="glpk"):
    solve(model, solver)
    return pyo.value(model.objective)


def hold(variables, values):
    for variable, value in zip(variables, values, strict=True):
        variable.unfix()
        variable.bounds = (value, value)


def test_response_matches_a_worked_example():
    # Two blocks of 5 kW at 60 and 30, above a minimum of 10. Alone the hours would take 20, 10
    # and 15 kW. The load may fall only 6 kW, and giving up a kW in the first hour loses 10 where
    # keeping it in the second loses 20. So the first hour stops at 16.
    limits = Limits(*(np.full(3, value, float) for value in (10, 20, 100, 6)))
    bid = Bid(limits, np.tile([60.0, 30.0], (3, 1)))
    for solver in ("fast", "glpk"):
        load = Estimator(2, solver).respond(bid, np.array([20.0, 80.0, 40.0]))
        assert load == pytest.approx([16, 10, 15], abs=1e-6)


@SOLVERS
@pytest.mark.parametrize(("penalty", "forgetting"), [(0.0001, 0), (0.1, 1), (0.3, 5), (0.5, 1)])
def test_step_one_reaches_the_optimum_of_the_whole_penalty_problem(
    history, solver, penalty, forgetting
):
    sample = sample_of(history, forgetting)
    free = reference.penalty_model(sample, penalty, BLOCKS)
    best = optimum(free)
    reached = []

    def recording(lp):
        x = solver(lp)
        reached.append(lp.cost @ x)
        return x

    found = fast.fit_limits(sample, penalty, recording)
    assert reached == [pytest.approx(pyo.value(free.primal_half), rel=1e-6)]
    model = reference.penalty_model(sample, penalty, BLOCKS)
    hold(model.alpha.values(), np.concatenate(list(vars(found).values())))
    assert optimum(model) <= best * (1 + 1e-6)


@SOLVERS
@pytest.mark.parametrize(("penalty", "forgetting"), [(0.01, 0), (0.05, 1), (0.1, 2)])
def test_step_two_reaches_the_optimum_of_the_refining_problem(history, solver, penalty, forgetting):
    sample = sample_of(history, forgetting, days=10)
    limits = reference.fit_limits(sample, penalty, BLOCKS).at(sample.features)
    best = optimum(reference.refining_model(sample, limits, BLOCKS))
    found = fast.fit_utility(sample, limits, BLOCKS, solver)
    model = reference.refining_model(sample, limits, BLOCKS)
    hold([*model.intercept.values(), *model.shift.values()], [*found.blocks, *found.shifts])
    assert best > 1
    assert optimum(model, "highs") == pytest.approx(best, rel=1e-6)  # GLPK can cycle on this one.


def test_clearing_matches_the_literal_model(history):
    outlook = look_ahead(history, date(2006, 12, 10), 12, 20)
    bid = Inv(Estimator(), 0.05, 1).bid(outlook)
    prices = outlook.column("price_per_mwh")[outlook.day]
    literal = Estimator(solver="glpk").respond(bid, prices)
    assert np.ptp(literal - bid.limits.minimum_kw) > 1
    assert Estimator().respond(bid, prices) == pytest.approx(literal, rel=1e-6)


def test_highs_takes_over_when_the_interior_point_method_gives_up(history, monkeypatch):
    sample = sample_of(history)
    expected = Estimator(solver="highs").fit_limits(sample, 0.1)
    monkeypatch.setattr(hourly_lp, "solve_by_structure", lambda lp, leeway: None)
    assert Estimator().fit_limits(sample, 0.1).maximum_kw == pytest.approx(expected.maximum_kw)


def test_a_planted_bid_is_recovered():
    random = np.random.default_rng(0)
    hours = 24 * 60
    features = Features(np.arange(hours) % 24, random.uniform(size=(hours, 1)))
    wave = np.sin(np.arange(24) / 24 * 2 * np.pi)
    by_hour = ((20 + 5 * wave, 10), (60 + 5 * wave, 18), (np.full(24, 99), 0), (np.full(24, 99), 0))
    limits = Limits(*(np.append(*pair) for pair in by_hour))
    utility = Utility(np.array([80.0, 60, 40, 20]), np.append(10 * wave, 15))
    planted, prices = assemble_bid(limits, utility, features), random.uniform(0, 120, hours)
    block_taken = planted.utility_per_mwh > prices[:, None]
    load_kw = planted.limits.minimum_kw + planted.block_kw * block_taken.sum(axis=1)

    sample, fit = Sample(features, load_kw, prices, np.ones(hours)), Estimator(BLOCKS)
    found_limits = fit.fit_limits(sample, penalty=0.001)
    found = assemble_bid(found_limits, fit.fit_utility(sample, found_limits), features)
    assert found.limits.minimum_kw == pytest.approx(planted.limits.minimum_kw, abs=0.01)
    assert found.limits.maximum_kw == pytest.approx(planted.limits.maximum_kw, abs=0.01)
    assert np.abs(found.utility_per_mwh - planted.utility_per_mwh).mean() < 2


@pytest.mark.parametrize(("kw", "money"), [(1e-3, 1e3), (1e5, 1e-3)])
def test_the_forecast_does_not_depend_on_the_units(history, kw, money):
    scaled = history.assign(
        load_kw=history.load_kw * kw, price_per_mwh=history.price_per_mwh * money
    )
    model = Inv(Estimator(), 0.1, 1)
    usual, other = (
        model.forecast(look_ahead(data, date(2006, 12, 10), 12, 30)).load_kw
        for data in (history, scaled)
    )
    assert other / kw == pytest.approx(usual, rel=0.01)


@settings(max_examples=10)
@given(st.integers(0, 2**32 - 1), st.sampled_from([0.0001, 0.05, 0.2, 0.5]), st.integers(1, 3))
def test_every_bid_is_feasible_for_any_features_in_range(seed, penalty, count):
    random = np.random.default_rng(seed)
    hours = 24 * 5
    # Correlated features and a load near zero: the box's corners are far from anything seen.
    scaled = np.clip(random.uniform(size=(hours, 1)) + random.normal(0, 0.05, (hours, count)), 0, 1)
    load_kw = np.maximum(60 * scaled[:, 0] - 10 + random.normal(0, 20 * scaled[:, 0]), 0)
    prices = random.normal(40, 30, hours)
    sample = Sample(Features(np.arange(hours) % 24, scaled), load_kw, prices, np.ones(hours))
    fit = Estimator(BLOCKS)
    limits = fit.fit_limits(sample, penalty)
    utility = fit.fit_utility(sample, limits)

    for values in (random.integers(0, 2, (24, count)), random.uniform(size=(24, count))):
        features = Features(np.arange(24), values)
        minimum, maximum, pickup, dropoff = (features.matrix() @ c for c in vars(limits).values())
        assert min(minimum.min(), (maximum - minimum).min(), (pickup + dropoff).min()) > -1e-5
        bid = assemble_bid(limits, utility, features)
        load = replace(fit, solver="glpk").respond(bid, prices[:24])
        assert (np.diff(bid.utility_per_mwh, axis=1) <= 0).all()
        assert (np.abs(np.clip(load, minimum, maximum) - load) < 1e-4).all()
        assert (np.diff(load) <= bid.limits.pickup_limit_kw[1:] + 1e-4).all()
        assert (-np.diff(load) <= bid.limits.dropoff_limit_kw[1:] + 1e-4).all()
