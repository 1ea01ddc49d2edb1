"""The hourly linear algebra against SciPy's general solver."""

import importlib.util
import sys
from dataclasses import replace
from datetime import date

import numba
import numpy as np
import pytest
from numba.core import caching
from scipy import sparse

from flexbid._compat.inverse_bid.method import HourlyLp
from flexbid.compiled import compiled
from flexbid.studies.inverse_bid import fast
from flexbid.studies.inverse_bid.bidders import draw_sample
from flexbid.studies.inverse_bid.estimator import Estimator
from flexbid.studies.inverse_bid.hourly_lp import solve_by_structure, solve_with_highs
from flexbid.studies.inverse_bid.normal_equations import HourlyEquations
from flexbid.studies.inverse_bid.outlook import look_ahead


def sample_of(history, slopes=1):
    outlook = look_ahead(history, date(2006, 12, 10), 12, 8)
    features = [np.ones(len(outlook.hours)), *map(outlook.column, history.columns[2 : 2 + slopes])]
    return draw_sample(outlook, features, 1)[0]


def programmes(sample):
    limits = Estimator().fit_limits(sample, 0.05).at(sample.features)
    return fast.limits_programme(sample, 0.05), fast.utility_programme(sample, limits, 3)


@pytest.mark.parametrize("slopes", [0, 1, 2])
def test_products_and_solutions_match_the_sparse_matrix(history, slopes):
    random = np.random.default_rng(slopes)
    for lp in programmes(sample_of(history, slopes)):
        ours = HourlyEquations(lp)
        x, y = random.normal(size=len(lp.cost)), random.uniform(0.1, 10, len(lp.floor))
        assert ours.multiply(x, np.empty(len(y))) == pytest.approx(lp.rows @ x)
        assert ours.multiply_transposed(y) == pytest.approx(lp.rows.T @ y)
        assert ours.factorise(y)
        right = lp.rows.T @ random.normal(size=len(y))
        matrix = (lp.rows.T @ sparse.diags_array(y) @ lp.rows).toarray()
        dense = np.linalg.lstsq(matrix, right, rcond=1e-12)[0]
        assert lp.rows @ ours.solve(right) == pytest.approx(lp.rows @ dense, abs=1e-6)


def test_a_programme_given_as_a_matrix_has_the_same_optimum(history):
    lp = fast.limits_programme(sample_of(history), 0.1)
    plain = HourlyLp(lp.cost, lp.rows, lp.floor, lp.shared, lp.periods)
    assert lp.cost @ solve_by_structure(plain) == pytest.approx(lp.cost @ solve_by_structure(lp))


def test_leeway_stops_sooner_and_within_its_share_of_the_optimum(history):
    _, lp = programmes(sample_of(history))
    exact, sooner = lp.cost @ solve_with_highs(lp), lp.cost @ solve_by_structure(lp, leeway=1000)
    assert sooner == pytest.approx(exact, rel=1e-4)
    assert abs(sooner - exact) > 10 * abs(lp.cost @ solve_by_structure(lp) - exact)


def test_rounding_in_closed_ramps_does_not_reach_step_two(history):
    sample = sample_of(history)
    limits = Estimator().fit_limits(sample, 0.05).at(sample.features)
    rise = np.diff(limits.minimum_kw, prepend=0)
    optima = []
    for noise in (0, 1e-6 * np.random.default_rng(0).normal(size=len(rise))):
        closed = replace(limits, pickup_limit_kw=rise + noise, dropoff_limit_kw=-rise - noise)
        lp = fast.utility_programme(sample, closed, 3)
        optima.append(lp.cost @ solve_by_structure(lp))
    assert optima[0] == optima[1]


def test_loops_compile_where_nothing_can_be_cached():
    names = {}
    exec("def double(x): return 2 * x", names)  # Without a file, Numba finds no cache folder.
    assert compiled(names["double"])(21) == 42


@pytest.mark.parametrize(("edit", "version"), [("3 * x + 0", numba.__version__), ("2 * x", "0.1")])
def test_a_half_written_cache_never_serves_older_machine_code(tmp_path, monkeypatch, edit, version):
    """Numba writes its index before the code, and another process may look in between."""

    def load(expression):
        path = tmp_path / "loops.py"
        if expression:
            path.write_text(f"def times(x): return {expression}")
        spec = importlib.util.spec_from_file_location("loops", path)
        monkeypatch.setitem(sys.modules, "loops", importlib.util.module_from_spec(spec))
        spec.loader.exec_module(sys.modules["loops"])
        loop = compiled(sys.modules["loops"].times)
        loop(1)
        return loop

    load("2 * x")
    assert load(None).stats.cache_hits
    monkeypatch.setattr(numba, "__version__", version)
    monkeypatch.setattr(caching.IndexDataCacheFile, "_save_data", lambda *_: None)
    load(edit)
    assert not load(None).stats.cache_hits
