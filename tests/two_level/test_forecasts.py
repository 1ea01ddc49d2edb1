"""Nothing may look ahead."""

import numpy as np
import pandas as pd
import pytest

from flexbid.arena.gate import Timeline
from flexbid.data.inputs import Input
from flexbid.errors import FlexbidError
from flexbid.neural import load_tensorflow
from flexbid.studies.two_level.datasets import stand_ins
from flexbid.studies.two_level.datasets.market import drivers_dataset
from flexbid.studies.two_level.forecasting import networks
from flexbid.studies.two_level.forecasting._adam import Adam
from flexbid.studies.two_level.forecasting.anomalies import find_anomalies
from flexbid.studies.two_level.forecasting.day_ahead import GateView, forecast_day, view_from_gate
from flexbid.studies.two_level.forecasting.day_ahead_models import DayAheadTask
from flexbid.studies.two_level.forecasting.networks import Examples, Training, build_network, train
from flexbid.studies.two_level.forecasting.one_step import OneStep, collect_one_step, one_step_jobs
from flexbid.studies.two_level.forecasting.preprocessing import make_windows, split_in_time
from flexbid.studies.two_level.forecasting.scores import score_one_step
from flexbid.studies.two_level.params import Params
from flexbid.studies.two_level.reporting import tables
from flexbid.studies.two_level.reporting.figures.forecasts import errors

TINY = Params(
    networks={"seeds": 1, "units": [4, 2, 2, 4], "max_epochs": 1, "batch_size": 2048},
)
HOURS = pd.date_range("2024-09-10", periods=24 * 60, freq="h", tz="Europe/Berlin")
PARTS = split_in_time(HOURS, 0.15, 0.15)


@pytest.fixture(scope="module")
def market():
    table = stand_ins.market(HOURS, seed=0)
    return table.pop("price_usd_per_mwh"), table


def tripled_from(data, time):
    changed = data.copy()
    changed[pd.Timestamp(time, tz=HOURS.tz) :] *= 3
    return changed


def one_step(windows):
    runs = [train(job) for job in one_step_jobs(windows, TINY.networks, 0)]
    return collect_one_step(windows, runs)


def a_day_ahead(series, kind, drivers):
    task = DayAheadTask.of(series, kind, drivers, PARTS, TINY.market.gate_hour)
    return task.collect([train(job) for job in task.jobs(TINY, 0)])


def test_later_data_changes_no_one_step_forecast_scaler_or_component(market):
    price, drivers = market
    before, after = (
        one_step(make_windows(*data, PARTS, 3, 0.9))
        for data in (market, [tripled_from(each, "2024-11-04") for each in (price, drivers)])
    )
    earlier = before.windows.times < pd.Timestamp("2024-11-04", tz=HOURS.tz)
    for name in ("features", "components"):
        ours, theirs = (getattr(each.windows, name)[earlier] for each in (before, after))
        np.testing.assert_allclose(ours, theirs, atol=1e-12)
    np.testing.assert_array_equal(
        before.windows.explained_variance, after.windows.explained_variance
    )
    for model, forecast in before.forecasts.items():
        np.testing.assert_allclose(forecast[:, earlier], after.forecasts[model][:, earlier], 1e-6)
        assert not np.allclose(forecast, after.forecasts[model])


def test_data_after_the_gate_changes_no_day_ahead_forecast(market):
    load, drivers = market
    later = drivers.copy()
    later[["temperature_c", "gas_price"]] = tripled_from(drivers, "2024-11-04 05:00")[
        ["temperature_c", "gas_price"]
    ]
    before, after = (
        a_day_ahead(series, "load", known)
        for series, known in ((load, drivers), (tripled_from(load, "2024-11-04 05:00"), later))
    )
    bid_for = before.days <= "2024-11-05"
    assert before.chosen == after.chosen
    for model in ("yesterday", "linear", "lstm_autoencoder"):
        ours, theirs = (each.forecasts[model] for each in (before, after))
        np.testing.assert_allclose(ours[:, bid_for], theirs[:, bid_for], 1e-6)
        assert not np.allclose(ours, theirs)


def test_no_window_spans_a_long_gap_or_ends_in_a_short_one(market):
    price, drivers = market
    gappy = price.copy()
    gappy.iloc[[*range(500, 510), 800]] = np.nan
    positions = HOURS.get_indexer(make_windows(gappy, drivers, PARTS, 4, 0.9).times)
    assert sorted(set(range(490, 810)) - set(positions)) == [*range(500, 514), 800, 801]


def test_the_day_of_a_clock_change_has_its_25_hours(market):
    assert len(forecast_day(market[0], "2024-10-27", "price")) == 25


def test_the_autoencoder_has_the_papers_layers():
    keras, rows = load_tensorflow(0).keras, np.arange(1)
    training = Training("lstm_autoencoder", 0, Params().networks.units, 0.001, 1, 1, 1)
    model = build_network(
        keras, training, Examples(np.ones((1, 2, 3)), np.ones((1, 1)), rows, rows)
    )
    lstms = [layer for layer in model.layers if isinstance(layer, keras.layers.LSTM)]
    assert [layer.units for layer in lstms] == [100, 50, 50, 100]


def test_a_days_own_prices_and_later_forecasts_change_no_price_forecast(market):
    price, drivers = market
    later = tripled_from(drivers, "2024-11-04 05:00")
    later["system_forecast_mw"] = tripled_from(drivers["system_forecast_mw"], "2024-11-06")
    before, after = (
        a_day_ahead(series, "price", known)
        for series, known in ((price, drivers), (tripled_from(price, "2024-11-05"), later))
    )
    bid_for, next_day = before.days <= "2024-11-05", before.days == "2024-11-06"
    for model, ours in before.forecasts.items():
        np.testing.assert_allclose(ours[:, bid_for], after.forecasts[model][:, bid_for], 1e-6)
    assert (after.forecasts["yesterday"] > 2 * before.forecasts["yesterday"])[:, next_day].all()


def test_a_users_nyiso_forecast_is_the_last_one_issued_before_the_gate(tmp_path):
    """A file appears at 07:00 on the eve of its first day. Its values here are that eve's date."""
    for first in pd.date_range("2024-07-02", "2024-07-20"):
        times = pd.date_range(first, periods=6 * 24, freq="h").strftime("%m/%d/%Y %H:%M")
        columns = {"Time Stamp": times, "Capitl": 1, "Centrl": 1, "NYISO": 10_000 + first.day - 1}
        pd.DataFrame(columns).to_csv(tmp_path / f"{first:%Y%m%d}isolf.csv", index=False)
    inputs = dict.fromkeys(("weather", "gas_prices"), Input(origin="stand_in"))
    inputs["prices"] = Input(origin="user")
    inputs["system_forecast"] = Input(origin="user", user={"path": str(tmp_path), "zone": "NYISO"})
    hours = pd.date_range("2024-07-05", "2024-07-19 23:00", freq="h", tz="America/New_York")
    issued = drivers_dataset(inputs, hours, pd.DataFrame()).frame["system_forecast_mw"] - 10_000
    np.testing.assert_allclose(issued, hours.day - 2)


def test_the_view_of_an_arena_gate_is_the_view_of_the_whole_history(market):
    load, drivers = market
    frame = pd.DataFrame({"load_kw": load, "temperature_c": drivers["temperature_c"]})
    frame, day = frame[:"2024-11-07"], pd.Timestamp("2024-11-01").date()
    ours = GateView.from_gate(Timeline.of(frame, {day: "All Saints"}).gate(day, 12))
    weather = frame[["temperature_c"]].assign(temperature_forecast_c=frame["temperature_c"])
    whole = view_from_gate(load, "load", 12, weather, holidays={day})
    np.testing.assert_allclose(ours.features, whole.features[: len(ours.days)], atol=1e-9)


def test_an_office_is_not_forecast_to_work_on_a_holiday_or_to_rest_a_week_later():
    hours = pd.date_range("2024-01-01", "2024-06-30", freq="h", tz="Europe/Berlin")
    days_off = set(pd.to_datetime(["2024-03-29", "2024-04-01", "2024-05-01", "2024-06-20"]).date)
    working = (hours.day_of_week < 5) & ~pd.Index(hours.date).isin(days_off)
    load = pd.Series(100.0 + 200 * working * (abs(hours.hour - 12) < 5), hours)
    for day in ("2024-06-20", "2024-06-27"):
        forecast = forecast_day(load, day, "load", holidays=days_off)
        assert forecast.sum() == pytest.approx(load[day].sum(), rel=0.1)
    assert forecast_day(load, "2024-06-20", "load").sum() > 1.5 * load["2024-06-20"].sum()


def test_a_short_window_leaves_the_linear_baseline_its_eight_steps(market):
    short, long = (make_windows(*market, PARTS, steps, 0.9) for steps in (3, 8))
    np.testing.assert_array_equal(short.long_history[short.times.isin(long.times)], long.history)
    np.testing.assert_array_equal(short.long_history[:, -3:], short.history)
    assert np.isfinite(short.long_history).all()


def test_the_unrolled_layers_have_the_outputs_and_gradients_of_keras(monkeypatch):
    tf, rows = load_tensorflow(0), np.arange(1)
    windows = np.random.default_rng(0).normal(size=(5, 3, 2)).astype("float32")
    job = (Training("lstm_autoencoder", 0, (6, 4, 4, 6), 0.1, 1, 1, 1),)
    job += (Examples(windows, np.ones((5, 1)), rows, rows),)
    ours = build_network(tf.keras, *job)
    monkeypatch.setattr(networks, "_LONGEST_UNROLLED", 0)
    plain = build_network(tf.keras, *job)
    assert type(plain.layers[1]) is tf.keras.layers.LSTM is not type(ours.layers[1])
    weights = [np.random.default_rng(1).uniform(-0.3, 0.8, w.shape) for w in ours.get_weights()]
    found = []
    for model in (ours, plain):
        model.set_weights(weights)
        with tf.GradientTape() as tape:
            outputs = tf.concat(model(windows), axis=1)
        found.append([outputs, *tape.gradient(outputs, model.trainable_variables)])
    for mine, theirs in zip(*found, strict=True):
        assert np.abs(theirs).max() > 0
        np.testing.assert_allclose(mine, theirs, rtol=1e-3, atol=1e-5)


def test_adam_takes_the_steps_of_keras():
    tf, random = load_tensorflow(0), np.random.default_rng(0)
    start = [random.normal(size=shape).astype("float32") for shape in ((3, 2), (2,))]
    ours, theirs = ([tf.keras.Variable(each) for each in start] for _ in range(2))
    adam, peer = Adam(tf, ours, 0.1), tf.keras.optimizers.Adam(0.1, global_clipnorm=1.0)
    for size in (5, 0.01, 1, 30):  # Some are clipped, and some are not.
        gradients = [tf.constant(random.normal(0, size, each.shape), "float32") for each in start]
        adam.step(gradients)
        peer.apply(gradients, theirs)
    for mine, wanted, first in zip(ours, theirs, start, strict=True):
        np.testing.assert_allclose(mine - first, wanted - first, rtol=1e-3)


def test_a_traced_network_learns_and_forgets_the_seed_before():
    windows = np.random.default_rng(0).normal(size=(120, 2, 2))
    examples = Examples(windows, windows[:, -1, 1:], np.arange(96), np.arange(96, 120))
    first, other, again = (
        networks.train((examples, Training("cnn", seed, (8, 8), 0.01, 16, 6, 6)))
        for seed in (1, 2, 1)
    )
    assert first.losses[:, 1].min() < 0.1 * examples.targets.var()
    np.testing.assert_array_equal(first.forecasts, again.forecasts)
    assert not np.allclose(first.forecasts, other.forecasts)


@pytest.fixture(scope="module")
def noisy_forecasts(market):
    """Every model misses by a seeded noise, and the autoencoder misses one test value by 50."""
    windows = make_windows(*market, PARTS, 3, 0.9)
    models = ("persistence", "seasonal_naive", "linear", *networks.NETWORKS)
    noise = np.random.default_rng(0).normal(size=(len(models), 1, len(windows.actual)))
    noise[-1, 0, windows.rows("test")] /= 10
    noise[-1, 0, -7] = 50
    return OneStep(windows, dict(zip(models, windows.actual + noise, strict=True)), None, None)


def test_the_anomaly_score_is_one_values_error_on_the_scale_of_training(noisy_forecasts):
    found, windows = find_anomalies(noisy_forecasts, rank=5), noisy_forecasts.windows
    assert found.times.tolist() == [windows.times[-7]]
    assert found.test_errors.max() == pytest.approx(50 / (windows.highest - windows.lowest))


def test_a_readers_model_appears_in_the_table_and_the_figure(noisy_forecasts):
    result = noisy_forecasts.with_models({"Mine": lambda windows: windows.actual + 0.25})
    scores = {"price": score_one_step(result)}
    assert tables.one_step(scores).loc[("Price", "Mine"), ("RMSE", "Mean")] == pytest.approx(0.25)
    figure = errors(scores, "EUR")
    assert "Mine" in [text.get_text() for text in figure.axes[0].get_yticklabels()]
    with pytest.raises(FlexbidError, match="'Short' must return a finite number for each"):
        noisy_forecasts.with_models({"Short": lambda windows: windows.actual[1:]})
