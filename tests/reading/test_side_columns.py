"""What stands beside the values must change them only where it speaks of them."""

from pathlib import Path

import numpy as np
import pytest
from reading.test_kinds_of_fault import assert_series, times_of, values_of

from flexbid.data.reading import read_series
from flexbid.errors import FlexbidError

TIMES = times_of(days=2)
ROWS = list(enumerate(zip(TIMES, values_of(TIMES), strict=True)))


def test_a_forecast_error_of_one_is_no_mark_of_an_error(write):
    rows = "".join(f"{time.isoformat()},{value},{n % 5 - 2}\n" for n, (time, value) in ROWS)
    path = write(f"time,Load (kW),Forecast error (kW)\n{rows}")
    assert_series(read_series(path, "load"), TIMES)


@pytest.mark.parametrize(
    ("label", "column", "held"),
    [("Real time", "Price (USD/MWh)", "real-time"), ("", "Price ID1 (EUR/MWh)", "intraday")],
)
def test_another_product_above_a_footer_is_read_with_a_warning(write, label, column, held):
    rows = "".join(f"{time.isoformat()},{label},{value}\n" for _, (time, value) in ROWS)
    reading = read_series(write(f"time,Market,{column}\n{rows}Average,,5\n"), "price")
    assert_series(reading, TIMES)
    assert f"It seems to hold {held} prices" in " ".join(reading.warnings)


def test_green_button_without_a_unit_takes_the_factor_of_the_setting(write):
    readings = "".join(
        f"<IntervalReading><start>{time.timestamp():.0f}</start><duration>3600</duration>"
        f"<value>{value}</value></IntervalReading>"
        for _, (time, value) in ROWS
    )
    path = write(f"<feed><IntervalBlock>{readings}</IntervalBlock></feed>", "meter.xml")
    load_kw = read_series(path, "load", unit="40 kWh").series
    np.testing.assert_allclose(load_kw, 40 * np.array(values_of(TIMES)))
    with pytest.raises(FlexbidError, match="is no unit of load"):
        read_series(path, "load", unit="EUR/MWh")


def test_a_unit_that_drops_a_known_factor_gets_a_warning():
    path = Path(__file__).parent / "cases" / "files" / "knmi_tenths.txt"
    assert "The file is in 0.1 °C" in " ".join(read_series(path, "temperature", unit="C").warnings)
    assert not read_series(path, "temperature", unit="0.1 C").warnings
