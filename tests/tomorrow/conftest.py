import numpy as np
import pandas as pd
import pytest

from flexbid.arena.flex import bidder
from flexbid.cli import main
from flexbid.tomorrow import contest


@pytest.fixture(autouse=True)
def short_backtests(monkeypatch):
    monkeypatch.setattr(contest, "TESTED_DAYS", 4)
    monkeypatch.setattr(bidder, "_SCENARIO_SLOTS", 0)
    monkeypatch.setattr(bidder, "_CURVE_SCENARIO_SLOTS", 2400)
    monkeypatch.setattr(bidder, "_FEWEST_SCENARIOS", 100)


class Desk:
    """A trader's folder, with files that hold what is known at a time."""

    def __init__(self, capsys, zone="Europe/Berlin"):
        times = pd.date_range("2025-09-20", "2025-10-31", freq="h", tz="UTC")
        random, self.capsys, self.zone = np.random.default_rng(0), capsys, zone
        price = (60 + 25 * random.standard_normal(len(times))).round(2)
        columns = {
            "load": (9000 - 40 * price + random.normal(0, 200, len(times))).round(),
            "price": price,
            "imbalance_price": (price + random.normal(0, 40, len(times))).round(2),
        }
        self.truth = pd.DataFrame(columns, times)
        self.flags = [f"--{name.replace('_', '-')}={name}.csv" for name in columns]

    def export(self, noon="2025-10-24", currency="EUR"):
        """The load until noon CET and the whole day's prices, on the local clock without a zone."""
        gate = pd.Timestamp(f"{noon} 12:00", tz="Europe/Berlin")
        midnight = gate.normalize() + pd.DateOffset(1)
        for name, series in self.truth.items():
            known = series[series.index < (midnight if name == "price" else gate)]
            header = "Load (kW)" if name == "load" else f"Price ({currency}/MWh)"
            local = known.tz_convert(self.zone).tz_localize(None)
            local.rename(header).rename_axis("Time").to_csv(f"{name}.csv")

    def run(self, *words):
        status = main([str(word) for word in words])
        return status, "".join(self.capsys.readouterr())

    def bid(self, *words):
        usual = [f"--timezone={self.zone}", "--method=naive", "--no-backtest", "--out=out"]
        return self.run("bid", *self.flags, *usual, *words)


@pytest.fixture
def desk(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    found = Desk(capsys)
    found.export()
    return found
