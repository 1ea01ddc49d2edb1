"""Units, totals, products, marks and clocks that give a wrong series if they are overlooked."""

import numpy as np
import pandas as pd
import pytest
from reading.test_kinds_of_fault import (
    BERLIN,
    assert_series,
    nem12,
    read_meter,
    table,
    times_of,
    values_of,
)
from reading.test_native_formats import channel, entry, feed

from flexbid.arena.portfolio import Portfolio
from flexbid.data.reading import read_series
from flexbid.errors import FlexbidError

TIMES = times_of(days=3)
VALUES = np.array(values_of(TIMES))
LOAD = pd.Series(VALUES[::-1], TIMES)


def csv(header, cells=lambda v: v, values=None, times=TIMES):
    return table(header, times, lambda t, v: f"{t.isoformat()},{cells(v)}", values)


@pytest.mark.parametrize(
    ("name", "currency"),
    [
        ("Pris (öre/kWh)", "SEK"),
        ("Pris [øre/kWh]", "kr"),
        ("Pris DKK (øre pr. kWh)", "kr"),
        ("price_ore_kwh", "kr"),
        ("Hinta (snt/kWh)", "EUR"),
        ("Preis Rp./kWh", "CHF"),
        ("Prijs (eurocent/kWh)", "EUR"),
        ("Prix (c€/kWh)", "EUR"),
        ("Prijs €ct/kWh", "EUR"),
        ("price (EUR cents per kWh)", "EUR"),
        ("Preis (ct/kWh)", ""),
        ("precio (céntimos/kWh)", ""),
        ("price_c_per_kwh", ""),
        ("rate (p/kWh)", "GBP"),
        ("price (GBp/kWh)", "GBP"),
        ("Cena (gr/kWh)", "PLN"),
    ],
)
def test_hundredths_become_whole_units_in_a_portfolio(write, name, currency):
    portfolio = Portfolio(LOAD, write(csv(f"t,{name}")))
    np.testing.assert_allclose(portfolio.frame["price_per_mwh"], VALUES * 10)
    assert (portfolio.currency, portfolio.warnings) == (currency, {})


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("Price/MWh", "/MWh"),
        ("spotpriceeur", "EUR"),
        ("Price (EUR/MW)", "EUR"),
        ("SpotPriceEUR/MWh", "EUR/MWh"),
        ("Price in Euro / MWh", "EUR/MWh"),
        ("price_se3_per_mwh", "/MWh"),
        ("Pris (kr./MWh)", "kr/MWh"),
        ("PLD (R$/MWh)", "BRL/MWh"),
        ("MCP (Rs/MWh)", "INR/MWh"),
        ("Price (C$/MWh)", "CAD/MWh"),
    ],
)
def test_a_whole_currency_is_no_question(write, name, unit):
    assert read_series(write(csv(f"t,{name}")), "price").unit == unit


@pytest.mark.parametrize(
    ("kind", "header", "unit", "factor"),
    [
        ("price", "t,price (mills/kWh)", "0.001 USD/kWh", 0.001),
        ("price", "t,price (k€/MWh)", "1000 EUR/MWh", 1000),
        ("price", "t,price (EUR/100 kWh)", "10 EUR/MWh", 10),
        ("price", "Prices in fillér/kWh\nt,price", "0.01 HUF/kWh", 0.01),
        ("temperature", "t,temp (0.1 °C)", "0.1 C", 0.1),
        ("temperature", "t,temp [1/10 °C]", "0.1 C", 0.1),
        ("temperature", "t,temp_tenths_c", "0.1 C", 0.1),
        ("temperature", "t,temp (°C x 10)", "0.1 C", 0.1),
        ("temperature", "All values are in tenths of a degree\nt,temp", "0.1 C", 0.1),
        ("temperature", "TT = air (in 0.1 degrees Celsius)\nt,TT", "0.1 C", 0.1),
        ("load", "t,load (1000 kWh)", "1000 kWh", 1000),
        ("load", "t,load (kW x100)", "100 kW", 100),
        ("load", "t,Load 0.1 kW", "0.1 kW", 0.1),
        ("load", "t,load\n,1000 kWh", "MWh", 1000),
        ("temperature", "t,temp (degC/10)", "0.1 C", 0.1),
        ("price", "t,price (bani per kWh)", "0.01 RON/kWh", 0.01),
        ("load", "t,load (kVA)", "0.9 kW", 0.9),
        ("load", "t,usage (MJ)", "0.25 kWh", 0.25),
        ("load", "t,usage (m³)", "10 kWh", 10),
    ],
)
def test_a_unit_that_is_partly_understood_is_a_question(write, kind, header, unit, factor):
    path = write(csv(header))
    with pytest.raises(FlexbidError, match=r"is not understood.*set unit"):
        read_series(path, kind)
    assert_series(read_series(path, kind, unit=unit), TIMES, factor=factor)


@pytest.mark.parametrize("header", ["t,Charger 100 kW load (kW)", "Site x1\nt,Box 10 kW"])
def test_a_number_in_a_name_is_no_scale(write, header):
    assert_series(read_series(write(csv(header)), "load"), TIMES)


def test_a_high_price_with_no_currency_may_be_in_cents(write):
    assert "may be in cents" in read_series(write(csv("t,price_per_kwh")), "price").warnings[0]


@pytest.mark.parametrize("start", [0, 50_000])
@pytest.mark.parametrize("error", [-4.0, 9.0, 500.0, 9e6, -40_000])
@pytest.mark.parametrize("rows", [[20], [20, 21], [10, 25, 40, 55]])
def test_faulty_readings_of_a_total_are_gaps(write, start, error, rows):
    energy = VALUES / 20
    readings = start + np.r_[0, energy.cumsum()]
    readings[rows] += error
    energy[rows] = energy[np.subtract(rows, 1)] = np.nan
    np.testing.assert_allclose(read_meter(write, readings).series, energy, rtol=1e-6)


@pytest.mark.parametrize("mean", [0.6, 0, -0.6])
def test_a_net_meter_runs_backwards_while_it_exports(write, mean):
    energy = mean + np.cos(np.arange(72) * np.pi / 12) + VALUES / 200
    readings = 7000 + np.r_[0, energy.cumsum()]
    readings[30], energy[[29, 30]] = 0, np.nan
    found = read_meter(write, readings, "t,Meter reading (kWh)")
    np.testing.assert_allclose(found.series, energy, atol=1e-6)


def test_a_net_meter_that_nothing_names_is_asked_about(write):
    readings = 7000 + np.cos(np.arange(72) * np.pi / 12).cumsum()
    with pytest.raises(FlexbidError, match="set totals"):
        read_meter(write, readings)


@pytest.mark.parametrize("start", [0, 800])
@pytest.mark.parametrize("mean", [-0.15, 0.15])
def test_a_low_net_meter_that_drifts_slowly_is_asked_about(write, start, mean):
    energy = mean + np.cos(np.arange(9 * 24) * np.pi / 12)
    readings = start + 20 * np.r_[0, energy.cumsum()]
    with pytest.raises(FlexbidError, match="set totals"):
        read_meter(write, readings)
    found = read_meter(write, readings, totals=True).series
    np.testing.assert_allclose(found, 20 * energy, atol=1e-6)


def test_a_load_that_grows_within_its_daily_range_is_no_total(write):
    load = 900 + 300 * np.sin(np.arange(9 * 24) * np.pi / 12) + 3 * np.arange(9 * 24)
    np.testing.assert_allclose(read_meter(write, load).series, load)


def test_small_slips_of_a_total_are_warned_of_since_some_cause_no_fall(write):
    energy = np.tile([0, 0, 0, 1, 0, 1], 12) * (10.0 + np.arange(72) % 7)
    readings = 48_000 + np.r_[0, energy.cumsum()]
    assert read_meter(write, readings).warnings == ()
    readings[[13, 31, 52]] -= 0.01  # The last follows a rise, which hides it.
    found = read_meter(write, readings)
    assert found.series.iloc[51] == pytest.approx(energy[51] - 0.01)
    assert "slips back 2 times, by up to 0.01" in found.warnings[0]


@pytest.mark.parametrize("seed", range(5))
def test_a_large_steady_load_is_no_total(write, seed):
    noise = np.random.default_rng(seed).normal(size=200)
    for load in (50_000 + 20 * noise, 900 + 300 * np.sin(np.arange(200) * np.pi / 12) + noise):
        np.testing.assert_allclose(read_meter(write, load, "t,Total (kWh)").series, load)


@pytest.mark.parametrize(
    ("header", "kind", "factor"),
    [
        ("t,Day-ahead price,Intraday price,Imbalance price", "price", 1),
        ("t,Day-ahead price,Intraday price,Imbalance price", "imbalance_price", 3),
        ("t,ImbalanceMWh,price,Onbalansprijs", "price", 2),
        ("t,lmp_rt,hub,lmp_da", "price", 3),
        ("t,lmp_rt,hub,lmp_da", "imbalance_price", 1),
        ("t,Gas (kWh),Electricity (kWh),x", "load", 2),
        ("t,gas price,power price,x", "price", 2),
        ("t,gas price,power price,x", "gas_price", 1),
    ],
)
def test_the_wanted_product_is_chosen(write, header, kind, factor):
    reading = read_series(write(csv(header, lambda v: f"{v},{2 * v},{3 * v}")), kind)
    assert_series(reading, TIMES, factor=factor)
    assert reading.warnings == ()


@pytest.mark.parametrize(
    ("header", "label", "kind", "found"),
    [
        ("t,Intraday price,x", "a", "price", "intraday"),
        ("t,SpotPriceEUR,x", "a", "imbalance_price", "day-ahead"),
        ("t,price,Market", "SIDC_IntradayAuction1", "price", "intraday"),
        ("Imbalance prices\nt,price,x", "a", "price", "imbalance"),
        ("t,Gasverbrauch (kWh),x", "a", "load", "gas"),
        ("t,kWh,TYPE", "Natural gas usage", "load", "gas"),
        ("Pacific Gas and Electric\nt,kWh,site", "Gas station", "load", None),
    ],
)
def test_another_product_is_warned_of(write, header, label, kind, found):
    warnings = read_series(write(csv(header, lambda v: f"{v},{label}")), kind).warnings
    assert [f"seems to hold {found}" in text for text in warnings] == [True] * bool(found)


def entsoe(*series):
    def one(contract, sequence, price):
        position = "classificationSequence_AttributeInstanceComponent.position"
        return (
            f"<TimeSeries><contract_MarketAgreement.type>{contract}</contract_MarketAgreement.type>"
            f"<currency_Unit.name>EUR</currency_Unit.name><{position}>{sequence}</{position}>"
            "<curveType>A03</curveType><Period><timeInterval><start>2025-01-01T00:00Z</start><end>"
            "2025-01-01T02:00Z</end></timeInterval><resolution>PT60M</resolution><Point><position>1"
            f"</position><price.amount>{price}</price.amount></Point></Period></TimeSeries>"
        )

    inner = "".join(one(*each) for each in series)
    return f"<Publication_MarketDocument><type>A44</type>{inner}</Publication_MarketDocument>"


def test_entsoe_gives_the_coupled_day_ahead_auction_or_asks(write):
    both = write(entsoe(("A07", 1, 7), ("A01", "", 1), ("A07", 2, 8)))
    assert read_series(both, "price").series.tolist() == [1, 1]
    for series, where in [(("A07", 1, 7), "Contract=Intraday"), (("A01", 2, 7), "Sequence=2")]:
        with pytest.raises(FlexbidError, match=f"set where.*'{where}'"):
            read_series(path := write(entsoe(series)), "price")
        assert read_series(path, "price", where=where).series.tolist() == [7, 7]


def test_omie_intraday_session_begins_on_the_eve(write):
    times = times_of("2024-07-14", zone="Europe/Madrid", days=2)[21:]
    hours = ";".join(str(time.hour + 1) for time in times)
    text = (
        f"OMIE - Mercado;Fecha;;15/07/2024;Precio del mercado intradiario\n\n;{hours};\n"
        f"Precio marginal (EUR/MWh);{';'.join(map(str, values_of(times)))};"
    )
    assert_series(reading := read_series(write(text), "price"), times)
    assert "seems to hold intraday" in reading.warnings[0]


def test_green_button_gas_in_watt_hours_is_no_load(write):
    gas = channel(2, [9, 9]).replace("<e:uom>", "<e:commodity>7</e:commodity><e:uom>")
    path = write(feed(channel(1, [250, 500]), gas))
    assert read_series(path, "load", unit="Wh").series.tolist() == [1, 2]
    service = "<e:ServiceCategory><e:kind>1</e:kind></e:ServiceCategory>"
    point = entry("m", f"<e:UsagePoint>{service}</e:UsagePoint>")
    with pytest.raises(FlexbidError, match="no interval readings of electricity"):
        read_series(write(feed(point, channel(1, [1, 2]))), "load")


def test_green_button_may_state_its_step_and_unit_once(write):
    readings = "".join(
        f"<IntervalReading><timePeriod><start>{1_708_318_800 + 3600 * n}</start></timePeriod>"
        f"<readingQuality>{quality}</readingQuality><value>{n + 1}</value></IntervalReading>"
        for n, quality in enumerate(["ACTUAL", "MISSING", "ACTUAL"])
    )
    facts = "<unitOfMeasure>kWH</unitOfMeasure><secondsPerInterval>1800</secondsPerInterval>"
    path = write(f"<entry><IntervalBlock>{facts}{readings}</IntervalBlock></entry>")
    np.testing.assert_array_equal(read_series(path, "load").series, [2, *[np.nan] * 3, 6])
    with pytest.raises(FlexbidError, match="set unit"):
        read_series(write(path.read_text().replace(facts, "")), "load")


def test_nem12_channel_with_no_unit(write):
    path = write(nem12(("E1", "KWH", 48, 2), ("B1", "", 48, 1), ("Q1", "", 48, 9)))
    assert "'B1': it needs unit" in (reading := read_series(path, "load")).warnings[0]
    assert set(reading.series) == {4}
    assert set(read_series(path, "load", unit="kWh").series) == {2}


def test_two_inputs_that_are_one_series_are_warned_of(write):
    price = write(csv("t,EUR/MWh"))
    same = write(csv("t,EUR/kWh", lambda v: v / 1000), "other.csv")
    (warning,) = Portfolio(LOAD, price, same).warnings["imbalance_price"]
    assert warning.startswith("The imbalance price is the same series as the price")


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("t,kW,Quality", "OK", "Missing"),
        ("t,kW,Messwertstatus", "Wahrer Wert", "Ungültig"),
        ("t,kW,flag", "no error", "NO_DATA"),
        ("t,kW,is_valid", "true", "false"),
        ("t,kW,Tila", "OK", "Puuttuu"),
        ("t,kW,error", "0", "1"),
        ("t,kW,Status,x,Status", "valid,1,invalid", "invalid,2,valid"),
        ("t,grid kW,heat,heat_status,grid_status", "1,invalid,valid", "2,valid,invalid"),
    ],
)
def test_values_that_are_marked_invalid_are_gaps(write, header, good, bad):
    path = write(csv(header, lambda v: f"0,{bad}" if v < 23 else f"{v},{good}"))
    assert_series(read_series(path, "load"), TIMES, np.where(VALUES < 23, np.nan, VALUES))


def test_an_unknown_mark_is_warned_of_only_if_its_rows_are_zeros(write):
    path = write(csv("t,kW,status", lambda v: f"{v},{'E' if v < 23 else 'A'}"))
    assert_series(reading := read_series(path, "load"), TIMES)
    assert not reading.warnings
    assert f"Kept {(VALUES < 23).sum()} values where 'status' is 'E'." in reading.notes
    path = write(csv("t,kW,status", lambda v: "0,Z9" if v < 23 else f"{v},A"))
    assert "'status=A'" in read_series(path, "load").warnings[0]
    assert read_series(path, "load", where="status=A").series.min() >= 23


def test_zeros_are_warned_of_only_where_they_are_unusual(write):
    outage = np.where((np.arange(72) // 6) == 8, 0, VALUES)
    assert "zero for 6 hours from 2024-01-03 00:00" in read_meter(write, outage).warnings[0]
    times = times_of(days=30)
    shifts = np.array(values_of(times)) * (times.hour > 8)
    assert not read_meter(write, shifts).warnings
    shifts[105:110] = 0
    others = csv(
        "t,kW,a,b",
        lambda v: f"{v[0]},{v[1]},{v[1]}",
        times=times,
        values=[(load, int(not 105 <= n < 110)) for n, load in enumerate(shifts)],
    )
    assert "In 5 rows the load is zero together" in read_series(write(others), "load").warnings[0]
    shifts[200:300] = 0
    assert "exactly zero" in read_meter(write, shifts).warnings[0]


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("STATION|Station_name|DATE", "%FT%T"),
        ("Station_ID|Station_name|Year|Month|Day|Hour|Minute", "%Y|%m|%d|%H|%M"),
    ],
)
def test_ghcnh_is_in_utc_and_marks_erroneous_values(write, header, spelling):
    header += "|temperature|temperature_Quality_Code|temperature_Report_Type|dew_point_temperature"

    def row(t, v):
        return f"US1|X|{t.tz_convert('UTC'):{spelling}}|{v}|{3 if v < 21 else 1}|FM15|4"

    reading = read_series(write(table(header, TIMES, row)), "temperature", timezone=BERLIN)
    assert_series(reading, TIMES, np.where(VALUES < 21, np.nan, VALUES))


def test_knmi_days_are_in_tenths_too(write):
    path = write(
        "# STN,YYYYMMDD,   TG,   TX\n#\n  260,20240101,   74,   90\n  260,20240102,  -6,  8"
    )
    series = read_series(path, "temperature", timezone=BERLIN).series
    assert (series.index[0].hour, series.tolist()) == (0, pytest.approx([7.4, -0.6]))


def test_a_legend_may_state_the_clock(write):
    text = table(
        "# when: start (UT)\nwhen,kW", TIMES, lambda t, v: f"{t.tz_convert('UTC'):%F %R},{v}"
    )
    assert_series(read_series(write(text), "load", timezone=BERLIN), TIMES)


def test_warm_nights_show_a_wrong_clock(write):
    times = times_of(zone="America/Denver", days=10)
    warmth = 20 + 6 * np.cos((times.hour - 15) * np.pi / 12)
    path = write(table("t,°C", times.tz_convert("UTC"), lambda t, v: f"{t:%F %R},{v:.1f}", warmth))
    (warning,) = read_series(path, "temperature", timezone="America/Denver").warnings
    assert "warmest at about 21:00" in warning
    assert not read_series(path, "temperature", timezone="America/Denver", clock="UTC").warnings


def test_home_assistant_states_last_until_they_change(write):
    changes = {"01T00": 0.2, "01T07": 0.3, "01T22": 0.2, "02T07": 0.3}
    rows = [f"sensor.x,{value},2024-01-{at}:00:00.1Z" for at, value in changes.items()]
    series = read_series(write("\n".join(["entity_id,state,last_changed", *rows])), "price").series
    assert series.tolist()[:32] == pytest.approx([0.2] * 7 + [0.3] * 15 + [0.2] * 9 + [0.3])
