"""Saved replies of web services, made up in their shapes."""

import json

import pandas as pd
import pytest
from reading.test_kinds_of_fault import BERLIN, HOUR, assert_series, times_of, values_of

from flexbid.data.reading import limits, read_series, read_table
from flexbid.errors import FlexbidError

TIMES = times_of("2024-10-26", days=2)
ROWS = list(zip(TIMES, values_of(TIMES), strict=True))
SECONDS, VALUES = [int(time.timestamp()) for time in TIMES], values_of(TIMES)
FRAME = pd.DataFrame({"price_eur_per_mwh": VALUES, "x": 1}, TIMES)


def utc(time, end="Z"):
    return f"{time.tz_convert('UTC'):%FT%T}{end}"


def nord_pool(rows, market="DayAhead"):
    def span(time):
        return {"deliveryStart": utc(time), "deliveryEnd": utc(time + HOUR)}

    return {
        "deliveryDateCET": f"{rows[0][0]:%F}",
        "version": 3,
        "updatedAt": "2024-10-25T11:00:01.1234567Z",
        "deliveryAreas": ["SE3", "FI"],
        "market": market,
        "multiAreaEntries": [{**span(t), "entryPerArea": {"SE3": v, "FI": 1}} for t, v in rows],
        "blockPriceAggregates": [{"blockName": "Peak", **span(rows[0][0]), "x": {"average": 1}}],
        "currency": "EUR",
        "exchangeRate": 1,
        "areaAverages": [{"areaCode": "SE3", "price": 5}],
    }


def energinet(time, value, area):
    times = {"HourUTC": utc(time, ""), "HourDK": f"{time:%FT%T}"}
    return {**times, "PriceArea": area, "SpotPriceDKK": 7 * value, "SpotPriceEUR": value}


def awattar(seconds, value):
    times = {"start_timestamp": seconds * 1000, "end_timestamp": (seconds + 3600) * 1000}
    return {**times, "marketprice": value, "unit": "Eur/MWh"}


RECORDS = [{"startsAt": t.isoformat(), "price (EUR/MWh)": v} for t, v in ROWS]
# Each reply, and the settings that it needs.
REPLIES = {
    "Nord Pool": (nord_pool(ROWS), {"zone": "SE3"}),
    "a list of replies": ([nord_pool(ROWS[:24]), nord_pool(ROWS[24:])], {"zone": "SE3"}),
    "aWATTar": ({"object": "list", "data": list(map(awattar, SECONDS, VALUES)), "url": "/a"}, {}),
    "Energinet": (
        {
            "total": 98,
            "records": [energinet(*row, a) for row in ROWS[::-1] for a in ("DK1", "DK2")],
        },
        {"zone": "DK2"},
    ),
    "Energy-Charts": (
        {"unix_seconds": SECONDS, "price": VALUES, "unit": "EUR / MWh", "deprecated": False},
        {},
    ),
    "today and tomorrow": ({"homes": [{"today": RECORDS[:24], "tomorrow": RECORDS[24:]}]}, {}),
    "areas as keys": ({"NL": RECORDS, "BE": RECORDS[::2]}, {"zone": "NL"}),
    "pairs": (
        {
            "unit": "EUR/MWh",
            "series": [[1000 * s, v] for s, v in zip(SECONDS, VALUES, strict=True)],
        },
        {},
    ),
    "rows under a header": ([["t", "EUR/MWh"], *([t.isoformat(), v] for t, v in ROWS)], {}),
    "a tariff's name": (
        {"tariff": "A", "unit": "EUR/MWh", "data": [{"date": utc(t), "value": v} for t, v in ROWS]},
        {},
    ),
    "by time": ({"EUR/MWh": {t.isoformat(): v for t, v in ROWS}, "status": "ok"}, {}),
    "hours within days": (
        [
            {
                "date": day,
                "unit": "EUR/MWh",
                "hours": [{"hour": n, "price": v} for n, (_, v) in enumerate(rows, 1)],
            }
            for day, rows in (("2024-10-26", ROWS[:24]), ("2024-10-27", ROWS[24:]))
        ],
        {},
    ),
    **{
        f"pandas {orient}": (json.loads(FRAME.to_json(orient=orient, date_format="iso")), {})
        for orient in ("columns", "index", "split", "table")
    },
}


@pytest.mark.parametrize("name", REPLIES)
def test_reply_of_prices(write, name):
    reply, settings = REPLIES[name]
    path = write(json.dumps(reply, indent=1), "a.json")
    assert_series(reading := read_series(path, "price", timezone=BERLIN, **settings), TIMES)
    assert (reading.unit, reading.warnings) == ("EUR/MWh", ())


def test_json_lines_and_a_folder_of_daily_replies(write):
    assert_series(read_series(write("\n".join(map(json.dumps, RECORDS))), "price"), TIMES)
    write(f"```json\n// Saturday\n{json.dumps(nord_pool(ROWS[:24]))}\n```", "days/1.json")
    write('{"error": "not published yet"}', "days/3.json")
    folder = write(json.dumps(nord_pool(ROWS[24:])), "days/2.json").parent
    assert_series(read_series(folder, "price", zone="SE3"), TIMES)


def test_named_arrays_and_an_intraday_market(write):
    kinds = [{"name": "Solar", "data": [0] * len(VALUES)}, {"name": "Load", "data": VALUES}]
    path = write(json.dumps({"unix_seconds": SECONDS, "production_types": kinds}))
    assert_series(read_series(path, "load", unit="MW"), TIMES, factor=1000)
    path = write(json.dumps(nord_pool(ROWS, "SIDC_IntradayAuction1")))
    assert "intraday" in read_series(path, "price", zone="SE3").warnings[0]


def test_open_meteo_keeps_its_offset_and_its_units(write):
    times = [f"{time:%FT%R}" for time in TIMES.tz_convert("Etc/GMT-2")]
    reply = {
        "latitude": 52.5,
        "utc_offset_seconds": 7200,
        "timezone": BERLIN,
        "hourly_units": {"time": "iso8601", "temperature_2m": "°F"},
        "hourly": {"time": times, "temperature_2m": [32 + 1.8 * value for value in VALUES]},
        "daily": {"time": ["2024-10-26", "2024-10-27"], "temperature_2m_max": [1, None]},
    }
    path = write(json.dumps(reply))
    assert_series(read_series(path, "temperature", timezone=BERLIN), TIMES)
    assert len(read_series(path, "temperature", timezone=BERLIN, sheet="daily").series) == 2


def test_records_without_times_are_a_table(write):
    table = read_table(
        write('[{"player": "a", "cost": 1.5}]'), {"player": "text", "cost": "number"}
    )
    assert table.frame.to_dict("list") == {"player": ["a"], "cost": [1.5]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps(RECORDS)[:-9], "damaged JSON.*line 1"),
        ('{"data": [[]]}', "JSON with no records"),
        ('{"unix_seconds": [1700000000, 1700003600], "price": [1]}', "JSON with no records"),
        ("[" * (limits.NESTING + 1) + "]" * (limits.NESTING + 1), "limit of 20 lists"),
        ("[" * 100_000, "limit of 20 lists"),
        (json.dumps([{**RECORDS[0], f"x{n}": 1} for n in range(limits.COLUMNS)]), "5,000 columns"),
    ],
    ids=["cut", "empty", "uneven", "deep", "very deep", "wide"],
)
def test_faults_are_named(write, text, message):
    with pytest.raises(FlexbidError, match=rf"data\.csv.*{message}"):
        read_series(write(text), "price")


def test_a_unit_with_a_factor_beside_the_records_is_questioned(write):
    records = [{"time": utc(time), "value": value} for time, value in ROWS]
    path = write(json.dumps({"unit": "100 Wh", "data": records}), "reply.json")
    with pytest.raises(FlexbidError, match="its unit is given as '100 Wh'"):
        read_series(path, "load")
    assert read_series(path, "load", unit="100 Wh").series.iloc[0] == pytest.approx(VALUES[0] / 10)


def test_records_may_be_grouped_by_day(write):
    days = {}
    for time, value in ROWS:
        days.setdefault(f"{time:%F}", []).append({"time": utc(time), "kW": value})
    assert_series(read_series(write(json.dumps(days), "days.json"), "load", timezone=BERLIN), TIMES)
