"""One run names every setting and the likely cause, and what it advises works."""

import numpy as np
import pandas as pd
import pytest
from reading.test_kinds_of_fault import BERLIN, QUARTER, assert_series, table, times_of, values_of

from flexbid import cli
from flexbid.arena.portfolio import Portfolio
from flexbid.config import DataParams
from flexbid.data.inputs import find_inputs
from flexbid.data.reading import read_series
from flexbid.data.user_file import UserFile
from flexbid.errors import FlexbidError
from flexbid.tomorrow import make_bid


def iso(header, times):
    return table(header, times, lambda t, v: f"{t.isoformat()},{v}")


def test_one_run_names_all_the_settings(write):
    times = times_of("2024-02-01", QUARTER)
    rows = [
        f"{t:%d/%m/%Y %R},{site},{v + n},7,x"
        for t, v in zip(times, values_of(times), strict=True)
        for n, site in enumerate("AB")
    ]
    path = write("\n".join(["t,site,usage,usage 2,note", *rows]))
    with pytest.raises(FlexbidError) as error:
        read_series(path, "load")
    settings = {
        "column": "usage",
        "date_order": "dmy",
        "timezone": BERLIN,
        "zone": "A",
        "unit": "kW",
    }
    lines = str(error.value).splitlines()
    assert [f"set {name} (" in line for name, line in zip(settings, lines, strict=True)] == [1] * 5
    assert "'note'" not in lines[0]
    assert_series(read_series(path, "load", **settings), times)


def test_one_run_names_the_settings_of_every_file(write, capsys):
    load, price = (write(iso("t,a,b", times_of()).replace("\n", ",1\n"), n) for n in "lp")
    assert cli.main(["backtest", "--load", str(load), "--price", str(price)]) == 1
    error = capsys.readouterr().err
    assert all(f"--set {f}.{s}=" in error for f in ("load", "price") for s in ("column", "unit"))


def test_swapped_files_are_named_as_such(write):
    load, price = write(iso("t,kWh", times_of()), "l"), write(iso("t,EUR/MWh", times_of()), "p")
    with pytest.raises(FlexbidError, match=r"(?s)a price, not a load.*swapped.*a load, not a") as e:
        Portfolio(price, load)
    assert "--column" not in str(e.value)


def test_prices_of_another_year_are_named_as_such(write):
    load, price = (
        iso(f"t,{n}", times_of(d, days=40)) for n, d in [("kW", "2024"), ("€/MWh", "2023")]
    )
    with pytest.raises(FlexbidError, match=r"do not overlap.*another year"):
        make_bid(write(load, "load.csv"), write(price, "price.csv"))


@pytest.mark.parametrize(
    ("day", "written", "advised"),
    [
        ("2024-03-30", BERLIN, BERLIN),
        ("2024-10-26", BERLIN, BERLIN),
        ("2024-03-30", "Etc/GMT-2", r"Etc/GMT-2 for UTC\+2"),
    ],
)
def test_a_wrong_zone_is_told_the_right_one(write, day, written, advised):
    times = times_of(day, QUARTER, written, days=3)
    path = write(table("t,kW", times, lambda t, v: f"{t:%F %R},{v}"))
    with pytest.raises(FlexbidError, match=advised) as error:
        read_series(path, "load", timezone="Europe/Helsinki")
    assert "--clock" in str(error.value) and "--stamps" not in str(error.value)
    assert_series(read_series(path, "load", timezone="Europe/Helsinki", clock=written), times)


@pytest.mark.parametrize("pattern", ["*.csv", "{a,b}.csv", "[ab].*", "**/?.csv", "*"])
def test_a_glob_stands_for_several_files(write, tmp_path, pattern):
    times = times_of(days=2)
    first, second = iso("t,kW", times).split("2024-07-16T00")
    write(first, "x[1]/a.csv"), write(f"t,kW\n2024-07-16T00{second}", "x[1]/b.csv")
    write("About these files", "x[1]/readme.txt")
    assert_series(reading := read_series(tmp_path / "x[1]" / pattern, "load"), times)
    assert str(tmp_path) not in " ".join(reading.notes)
    own = {"load": UserFile(path=f"x[1]/{pattern}")}
    found = find_inputs(tmp_path, "study", own, {}, DataParams())["load"]
    assert {"a.csv", "b.csv"} <= found.hashes.keys()
    assert_series(read_series(found.user, "load"), times)


def test_several_files_on_the_command_line(write, capsys):
    days = [write(iso("t,kW", times_of(day)), f"{day}.csv") for day in ("2024-01-01", "2024-01-02")]
    assert cli.main(["read", "load", *map(str, days)]) == 0
    assert len(capsys.readouterr().out.split()) == 49
    assert len(Portfolio(days).frame) == 48
    for pattern in ("*.xlsx", "2024-01-0{1,3}.csv"):
        with pytest.raises(FlexbidError, match=r"matches no file|03\.csv does not exist"):
            read_series(days[0].parent / pattern, "load")


@pytest.mark.parametrize(
    ("header", "column"),
    [
        (",Import,,Export\nTime,kW,kvar,kW", "Import kW"),
        ("A title\nDate,kW,kvar,other\n,mean,mean,mean", "kW mean"),
        (",A,A,B\n,kW,kvar,kW\ntime,,,", "A kW"),
    ],
)
def test_a_header_of_several_rows(write, header, column):
    text = table(header, times := times_of(), lambda t, v: f"{t.isoformat()},{v},1,2")
    assert_series(read_series(write(text), "load", column=column), times)


@pytest.mark.parametrize(
    "below",
    ["2024-07-15,Total,700", "\nDay,Name,Mean\n2024-07-15,A,3\n2024-07-15,B,4", "Sum,,700\nMax,,9"],
)
def test_a_summary_below_the_table(write, below):
    text = table("date,time,kW", times := times_of(), lambda t, v: f"{t:%F,%R},{v}")
    assert_series(reading := read_series(write(text + below), "load", timezone=BERLIN), times)
    assert not reading.warnings


@pytest.mark.parametrize("name", ["Stunde {}", "Tunti_{:02}", "{}. time", "kWh {}", "H{} (kWh)"])
def test_a_column_for_each_hour_in_any_language(write, name):
    times = times_of("2024-10-26", days=2)
    values, names = list(map(str, values_of(times))), [name.format(n) for n in range(1, 26)]
    rows = [["day", *names], ["2024-10-26", *values[:24], ""], ["2024-10-27", *values[24:]]]
    path = write("\n".join(map(",".join, rows)))
    assert_series(reading := read_series(path, "load", timezone=BERLIN), times)
    assert bool(reading.warnings) == ("kWh" not in name)


@pytest.mark.parametrize("name", ["Pris (öre/kWh)", "Prix à Genève (€/MWh)", "Strømpris øre/kWh"])
@pytest.mark.parametrize("encoding", ["mac_roman", "cp1252"])
def test_mac_roman_is_told_from_windows(write, name, encoding):
    path = write(iso(f"t,{name}", times := times_of()), encoding=encoding)
    assert_series(read_series(path, "price", column=name), times)


@pytest.mark.parametrize(
    ("kind", "files", "column", "unit", "factor"),
    [("load", "producao", "Bombagem", "MW", 1000), ("price", "omie", "preco_pt", "EUR/MWh", 1)],
)
def test_real_portuguese_files_need_their_column_unit_and_clock(
    mirror, kind, files, column, unit, factor
):
    paths = sorted((mirror / "portugal_pumping").glob(f"{files}_*.csv"), reverse=True)
    pattern = paths[0].with_name(f"{files}_*.csv")
    reading = read_series(pattern, kind, column=column, unit=unit, timezone="Europe/Lisbon")
    rows = pd.concat(pd.read_csv(path, dtype=str) for path in paths)
    rows = rows[rows["intervalo"].str.startswith("[", na=False)].dropna(subset=column)
    series = reading.series.dropna()
    np.testing.assert_allclose(series, rows[column].astype(float) * factor)
    assert series.index.strftime("%R").tolist() == rows["intervalo"].str[1:6].tolist()
    assert ["zero together" in text for text in reading.warnings] == [True] * (kind == "load")


def test_a_glob_leaves_out_jupyters_checkpoints(write, tmp_path):
    times = times_of(days=2)
    write(iso("t,kW", times), "a.csv")
    write(iso("t,kW", times_of("2020-01-01")), ".ipynb_checkpoints/a-checkpoint.csv")
    assert_series(read_series(tmp_path / "**" / "*.csv", "load"), times)


def test_params_yaml_takes_a_list_of_files(write, tmp_path):
    times = times_of(days=2)
    first, second = iso("t,kW", times).split("2024-07-16T00")
    write(first, "old/load.csv"), write(f"t,kW\n2024-07-16T00{second}", "new, too/load.csv")
    paths = ["old/load.csv", "new, too/*.csv"]
    for entry in (paths, {"path": paths, "unit": "kW"}):
        own = {"load": UserFile.model_validate(entry)}
        found = find_inputs(tmp_path, "study", own, {}, DataParams())["load"]
        assert len(set(found.hashes.values())) == 2
        kept = type(found).model_validate_json(found.model_dump_json())  # As the stages pass it on.
        assert_series(read_series(kept.user, "load"), times)
    own = {"load": UserFile.model_validate([*paths, "gone.csv"])}
    with pytest.raises(FlexbidError, match=r"study\.data\.load: gone\.csv does not exist"):
        find_inputs(tmp_path, "study", own, {}, DataParams())


def test_no_whole_hour_is_advised_for_a_zone_at_a_half_hour(write):
    times = pd.date_range("2024-10-05", periods=48, freq="h")
    path = write("t,kW\n" + "".join(f"{time},{n % 7}\n" for n, time in enumerate(times)))
    with pytest.raises(FlexbidError, match=r"a zone that is at UTC\+9\.5 all year"):
        read_series(path, "load", timezone="Australia/Adelaide")
