import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from flexbid.studies.demand_bidding import preferences
from flexbid.studies.demand_bidding.fuzzy import reduction_share
from flexbid.studies.demand_bidding.params import Homes

PRICES = np.linspace(1, 9, 12)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_agrees_with_scikit_fuzzy():
    benchmark = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "fuzzy.py"))
    corners = np.indices((3, 3, 3)).reshape(3, -1) / 2
    values = np.hstack([corners, np.random.default_rng(0).random((3, 200))])
    assert reduction_share(*values) == pytest.approx(
        benchmark["peer_inference"]()(*values), abs=1e-6
    )


def test_output_never_falls_as_an_input_rises():
    axis = np.linspace(-0.1, 1.1, 61)
    share = reduction_share(*np.ix_(axis, axis, axis))
    for direction in range(3):
        steps = np.diff(share, axis=direction)
        assert steps.min() > -1e-12
        assert steps.max() > 0
    assert (share[0, 0, 0], share[-1, -1, -1]) == (0, 1)


def test_money_does_not_make_up_for_a_bad_time():
    assert reduction_share(1, 1, 0) == pytest.approx(1 / 3)


def test_preferences_are_normal_around_the_setting():
    drawn = preferences.stated_preferences(Homes(count=20_000, preference_sd=0.1), seed=0)
    assert (drawn.mean(), drawn.std()) == pytest.approx((0.5, 0.1), abs=0.003)


def test_correction_recovers_planted_behaviour_on_later_events():
    true = np.random.default_rng(0).integers(10, 91, (30, 2)) / 100
    prices = np.random.default_rng(1).permutation(PRICES)
    actual = pd.DataFrame(preferences.shares_at(true, prices))
    result = preferences.evaluate_correction(np.full((30, 2), 0.5), prices, actual, fitted=8)
    assert result.mape["before"] > 0.1
    assert result.mape["after"] < 0.002
    assert result.preferences.stack().between(0, 1).all()


def test_correction_has_the_least_error_on_the_whole_grid():
    rng, prices = np.random.default_rng(0), np.linspace(0.5, 12, 12)
    actual = preferences.draw_shares(rng.random((20, 2)), prices, 0.1, rng)
    actual[rng.random(actual.shape) < 0.2] = np.nan
    actual[0], actual[1] = 1e-12, 3  # No preferences come near these.
    grid = np.indices((101, 101)).reshape(2, -1).T / 100
    corrected = preferences.correct_preferences(np.full((20, 2), 0.5), prices, actual)
    on_grid, chosen = (preferences.shares_at(each, prices) for each in (grid, corrected))
    for shares, ours in zip(actual, chosen, strict=True):
        least = np.nansum(np.abs(on_grid / shares - 1), axis=1).min()
        assert np.nansum(np.abs(ours / shares - 1)) == pytest.approx(least)


def test_later_events_do_not_reach_the_fit():
    actual = np.random.default_rng(0).uniform(0.2, 0.6, (5, 12))
    changed = np.hstack([actual[:, :6], actual[:, 6:] / 2])
    first, second = (
        preferences.evaluate_correction(np.full((5, 2), 0.5), PRICES, pd.DataFrame(shares), 6)
        for shares in (actual, changed)
    )
    assert first.preferences.equals(second.preferences)
    assert first.mape["after"] != second.mape["after"]


def test_a_home_without_usable_events_or_without_error_keeps_its_setting():
    current = np.array([[0.3, 0.7], [0.2, 0.6]])
    actual = np.array([[0, np.nan], preferences.shares_at(current, PRICES[:2])[1]])
    assert preferences.correct_preferences(current, PRICES[:2], actual) == pytest.approx(current)
