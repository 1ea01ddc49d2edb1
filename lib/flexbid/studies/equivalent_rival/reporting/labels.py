"""The names under which results are shown."""

import re

import pandas as pd

MARKET_DATA = ("network", "producers", "consumers")
FIVE_BUS_DATA = ("five_bus_network", "five_bus_players")
METHODS = {
    "q_learning": "Q-learning",
    "truthful": "Truthful bid",
    "untrained": "Untrained rival",
    "constant_shade": "Constant discount",
    "constant_shade_unprobed": "Constant discount, no probing bids",
    "proposed": "Paper's method",
    "improved": "Exact inversion",
    "best_response": "Every rival's bid known",
}
CONTROLS = {
    "untrained": "an untrained model of the rivals",
    "constant_shade": "a constant discount chosen from probing bids",
}
RECIPES = {"published": "Paper's networks", "improved": "Exact inversion"}
RIVAL_MODELS = RECIPES | {"untrained": "Untrained rival"}
REFERENCES = {
    "mean_price": "Mean past price",
    "straight_line": "Straight line in the remaining load",
    "known_rivals": "Every rival's bid known",
}
READINGS = {
    "printed": "Random bids as printed",
    "no_flat_slopes": "As printed, without nearly flat bids",
    "zero_start": "As printed, with Q-values that start at zero",
    "larger_estimator": "Twice the estimator's units and random bids",
    "quarter_deviation": "Deviations of a quarter of the mean",
    "bus_prices": "Random bids around each bus's price",
}
STARTS = {True: "Each bid is tried first", False: "Values start at zero"}
QUANTITIES = {"power": "Award", "lmp": "Own price", "all_lmp": "All prices"}
MOST_PERCENT = 50  # Above this share, a model keeps "most" of the congestion.


def methods_in(outcomes: pd.DataFrame) -> dict[str, str]:
    """The name of each way of bidding by its key, with a reader's own after the study's."""
    keys = [key for key in outcomes["method"].unique() if not re.fullmatch(r"q_learning_\d+", key)]
    return METHODS | {key: key for key in keys if key not in METHODS}


def model_name(key: str) -> str:
    """The name of a rival model or of another forecast. A reader's own is shown by its key."""
    names = RIVAL_MODELS | REFERENCES | {"improved_one_bus": "Exact inversion on one bus"}
    return names.get(key, key)
