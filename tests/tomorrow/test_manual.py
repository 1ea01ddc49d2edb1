"""The manual's examples run as they stand."""

import re
import shlex
from pathlib import Path

import numpy as np

from flexbid.arena import Bid, Portfolio
from flexbid.commands._config import _read

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language, heading):
    text = (DOCS / page).read_text(encoding="utf-8").partition(heading)[2]
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_morning_s_commands_and_config_file(desk):
    desk.run("example", "data/own")
    for command in blocks("own-data.md", "sh", "## 5. Bid every morning"):
        assert desk.run(*shlex.split(command.replace("\\\n", ""))[1:])[0] == 0
    assert Path("bids/2026-03-29/orders.csv").is_file()
    (text,) = blocks("own-data.md", "yaml", "### The config file")
    Path("shown.yaml").write_text(text, encoding="utf-8")
    assert _read(Path("shown.yaml"))["load"] == {"path": "meters/*.csv", "unit": "kWh"}


def test_the_curve_bidder_sheds_a_fifth_at_each_threshold(desk):
    names = {"Bid": Bid}
    exec(blocks("arena.md", "python", "### A bidder with curves")[0], names)
    bid = names["Shedding"]().bid(Portfolio(**desk.truth).gate("2025-10-20"))
    np.testing.assert_allclose(bid.clear(np.full(24, 900)), 0.6 * bid.clear(np.full(24, -900)))
