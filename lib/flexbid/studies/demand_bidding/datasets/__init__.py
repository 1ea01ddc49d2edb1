"""The power system's days, the high-voltage customer, the homes and the wholesale price."""

from dataclasses import replace

import numpy as np

from flexbid.data.datasets import Dataset
from flexbid.data.inputs import Input
from flexbid.data.user_file import UserFile
from flexbid.studies.demand_bidding.datasets import customers, system
from flexbid.studies.demand_bidding.params import Data


def prepare(inputs: dict[str, Input], params: Data, seed: int) -> dict[str, Dataset]:
    """Turn the study's inputs into its datasets.

    Each dataset has its own random stream, so that an own file changes no other.
    """

    def own(name: str) -> UserFile | None:
        return inputs[name].user if name in inputs else None

    streams = iter(np.random.default_rng(seed).spawn(10))
    reserve = system.reserve(inputs["reserve"], next(streams))
    temperature = system.temperature(inputs["temperature"], reserve, next(streams))
    price = system.clearing_price(inputs["clearing_price"], reserve, params, next(streams))
    datasets = {
        "reserve": reserve,
        "temperature": temperature,
        "clearing_price": price,
        "chiller": customers.chiller(inputs["chiller"], temperature, next(streams)),
        "reductions": customers.reductions(own("reductions"), price, temperature, next(streams)),
        **{
            kind: customers.homes(kind, inputs[kind], params.modelled_homes, next(streams))
            for kind in ("apartments", "houses")
        },
        "wholesale_price": system.wholesale_price(inputs["wholesale_price"], params, next(streams)),
    }
    factory_rng, events_rng = streams
    if params.factories > 1 and not own("reductions"):
        datasets["other_factories"] = customers.other_factories(
            inputs["chiller"], price, temperature, params.factories - 1, factory_rng
        )
    # Québec's data forbids commercial use, so it stays out of a report on the user's own events.
    if own("metered_events") or ("metered_events" in inputs and not own("reductions")):
        datasets["metered_events"] = customers.metered_events(inputs["metered_events"], events_rng)
    if file := own("home_reductions"):
        datasets["home_reductions"] = customers.home_reductions(file)

    def source(name: str) -> str:
        file = own(name)
        return f"demand_bidding.data.{name} ({file.name if file else 'not set'})"

    return {
        name: replace(each, facts={**each.facts, "source": source(name)})
        for name, each in datasets.items()
    }
