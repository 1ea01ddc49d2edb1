import numpy as np
import pandas as pd
import pytest

from flexbid import cli
from flexbid.data.reading import read_table
from flexbid.data.reading._settings import Settings
from flexbid.data.user_file import UserFile
from flexbid.errors import FlexbidError

COLUMNS = {"day": "date", "player_id": "text", "price": "number"}


def test_table_has_the_names_and_types_asked_for(write):
    path = write("Bids\n\nPRICE;Player ID;Day;x\n1.234,5;007;31.01.2024;1\n\n;=A1;1.2.2024;2\n")
    table = read_table(UserFile(path=str(path)), {**COLUMNS, "cost": "number"}, optional=["cost"])
    expected = {
        "day": [pd.Timestamp("2024-01-31"), pd.Timestamp("2024-02-01")],
        "player_id": ["007", "=A1"],
        "price": pytest.approx([1234.5, np.nan], nan_ok=True),
    }
    assert table.frame.to_dict("list") == expected
    assert table.where(1) == f"{path}, row 6"
    assert read_table(path, COLUMNS, others="number").frame["x"].tolist() == [1, 2]


def test_table_names_the_missing_column(write):
    with pytest.raises(FlexbidError, match="no column 'price', only 'day', 'player id', 'cost'"):
        read_table(write("day,player id,cost\n2024-01-01,a,1\n"), COLUMNS)


def test_each_home_of_a_table_has_its_own_repeated_hour(write):
    rows = [f"2023-10-29 0{hour}:00,{home}" for hour in (1, 2, 2, 3) for home in "abc"]
    path = write("\n".join(["time,home", *rows]))
    frame = read_table(path, {"time": "time", "home": "text"}, timezone="Europe/Berlin").frame
    assert (
        frame["time"].dt.tz_convert("UTC").dt.hour.tolist() == np.repeat([23, 0, 1, 2], 3).tolist()
    )


def test_command_prints_csv_that_it_can_read_again(write, capsys):
    path = write("time,kWh\n2023-10-29 03:00,-0.1\n2023-10-29 02:00,2\n2023-10-29 01:00,1\n")
    assert cli.main(["read", "load", str(path), "--timezone", "Europe/Berlin"]) == 0
    printed = capsys.readouterr()
    assert printed.out.splitlines() == [
        "interval_start,load_kw",
        "2023-10-29T01:00:00+02:00,1",
        "2023-10-29T02:00:00+02:00,2",
        "2023-10-29T02:00:00+01:00,",
        "2023-10-29T03:00:00+01:00,-0.1",
    ]
    assert "1 of 4 intervals missing" in printed.err
    assert str(path.parent) not in printed.err
    cli.main(["read", "load", str(write(printed.out, "again.csv"))])
    assert capsys.readouterr().out == printed.out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "does not exist"),
        (["--timezone", "Mars/Base"], "not a time zone"),
        (["--encoding", "rot13"], "not an encoding"),
        (["--date-order", "ydm"], "'dmy', 'mdy' or 'ymd'"),
    ],
)
def test_command_fails_with_one_line(tmp_path, capsys, flags, message):
    assert cli.main(["read", "load", str(tmp_path / "none.csv"), *flags]) == 1
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert message in printed.err


def test_every_setting_is_a_flag(capsys):
    with pytest.raises(SystemExit):
        cli.main(["read", "--help"])
    usage = capsys.readouterr().out
    assert all(f"--{name.replace('_', '-')} " in usage for name in Settings.model_fields)
