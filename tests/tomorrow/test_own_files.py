"""No command replaces a file that flexbid did not write."""

import json
import os
import zipfile
from pathlib import Path

import pytest

from flexbid import _own_files
from flexbid.arena import Portfolio, backtest
from flexbid.errors import FlexbidError
from flexbid.tomorrow import assembly, make_bid

SAVED = Path(__file__).parents[1] / "compatibility" / "saved_bids.zip"


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.mark.parametrize(
    ("command", "name"),
    [
        *(("bid", name) for name in ("orders.csv", "index.html", "summary.json", "response.png")),
        *(("backtest", name) for name in ("daily.csv", "days.png")),
        ("settle", "summary.json"),
    ],
)
def test_a_users_file_stops_the_command_before_its_work(desk, monkeypatch, command, name):
    monkeypatch.setattr(assembly, "enter", None)
    monkeypatch.setattr("flexbid.arena.engine.run_contests", None)
    Path("out").mkdir()
    Path("out", name).write_text("mine")
    words = [command, "."] if command == "settle" else [command]
    status, said = desk.run(*words, *desk.flags, "--timezone=Europe/Berlin", "--out=out")
    assert status == 1 and f"{Path('out', name)} exists already" in said
    assert contents("out") == {name: b"mine"}


def test_the_default_folder_of_a_bid_is_checked_too(desk, monkeypatch):
    monkeypatch.setattr(assembly, "enter", None)
    Path("bid-2025-10-25/bid.csv").mkdir(parents=True)
    status, said = desk.run("bid", *desk.flags, "--timezone=Europe/Berlin")
    assert status == 1 and "bid.csv exists already" in said


def test_our_files_are_replaced_until_the_user_edits_one(desk):
    assert desk.bid("--backtest")[0] == 0
    Path("out/notes.txt").write_text("mine")
    assert desk.bid("--max-kw=5000")[0] == 0
    found = contents("out")
    assert "backtest.csv" not in found and found["notes.txt"] == b"mine"
    Path("out/orders.csv").write_bytes(found["orders.csv"].replace(b",5\n", b",4\n"))
    edited = contents("out")
    assert edited != found and desk.bid()[0] == 1 and contents("out") == edited


def test_save_refuses_as_the_commands_do(desk):
    bid = make_bid("load.csv", timezone="Europe/Berlin", method="naive", backtest=False)
    result = backtest("naive", Portfolio("load.csv", timezone="Europe/Berlin"), 3)
    Path("index.html").write_text("mine")
    before = contents(".")
    for saved in (bid, result):
        with pytest.raises(FlexbidError, match=r"index\.html exists already"):
            saved.save(".")
    assert contents(".") == before


def test_an_example_replaces_only_an_untouched_example(desk):
    assert desk.run("example", ".")[0] == 1
    assert desk.run("example", "demo")[0] == desk.run("example", "demo")[0] == 0
    Path("demo", _own_files.CHECKSUMS).unlink()  # As 0.2.0 left it.
    assert desk.run("example", "demo")[0] == 0
    with Path("demo/load.csv").open("a") as stream:
        stream.write("2026-03-28 12:00,1\n")
    assert "load.csv exists already" in desk.run("example", "demo")[1]


@pytest.mark.parametrize("folder", ["0.1.0/complex", "0.2.0/group", "0.2.0/backtest"])
def test_an_earlier_release_s_files_are_replaced_and_a_user_s_among_them_is_not(desk, folder):
    with zipfile.ZipFile(SAVED) as archive:
        archive.extractall()
    is_bid = "backtest" not in folder
    table = Path(folder, "bid.csv" if is_bid else "daily.csv")
    words = ["bid", "--method=naive"] if is_bid else ["backtest", "--bidders=naive", "--days=3"]
    words += [*desk.flags, "--timezone=Europe/Berlin", f"--out={folder}"]
    own = table.read_bytes()
    table.write_text("time,mine\n")
    assert desk.run(*words)[0] == 1
    table.write_bytes(own)
    os.utime(table, (0, table.stat().st_mtime + 3600))  # Edited an hour later.
    assert desk.run(*words)[0] == 1
    table.touch()
    assert desk.run(*words)[0] == 0
    assert json.loads(Path(folder, "summary.json").read_text())["command"] == words[0]


def test_a_run_that_is_killed_while_it_writes_blocks_no_other(tmp_path, monkeypatch):
    _own_files.write_own(tmp_path, {"a.csv": "1", "b.csv": "1"})
    replacing = _own_files.replacing
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(_own_files, "replacing", lambda p: 1 / 0 if p.stem == "b" else replacing(p))
        _own_files.write_own(tmp_path, {"a.csv": "2", "b.csv": "2"})
    _own_files.write_own(tmp_path, {"a.csv": "3", "b.csv": "3"})
    assert (tmp_path / "b.csv").read_text() == "3"
