"""Who takes part: the three behavioural scenarios of section IV-C."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from flexbid.errors import FlexbidError
from flexbid.studies.two_level.agents.rules import affected_slots, peak_slots
from flexbid.studies.two_level.agents.simulation import Potentials
from flexbid.studies.two_level.params import AgentParams, Params, ResponseParams

SCENARIOS = ("scenario_1", "scenario_2", "scenario_3")
OUTCOMES = (*SCENARIOS, "no_response")
_PAPERS_HOMES = 11
# The numbers of the homes that stay out in the paper. In scenario 3 nobody does.
WITH_ABSENTEES = {"scenario_1": [1, 2, 8], "scenario_2": [6, 7, 9, 10]}
_SHARE_OUT = {scenario: len(out) / _PAPERS_HOMES for scenario, out in WITH_ABSENTEES.items()}


def staying_out(peak_energy: np.ndarray, potential: np.ndarray) -> dict[str, np.ndarray]:
    """The positions of the homes that the paper's reasons describe.

    Endowment effect: of the homes that use less than average, those with the most potential.
    Status quo bias: of the homes with less potential than average, those that use the most.
    """

    def pick(scenario: str, eligible: np.ndarray, rank: np.ndarray) -> np.ndarray:
        order = np.argsort(-rank, kind="stable")
        return np.sort(order[eligible[order]][: round(len(rank) * _SHARE_OUT[scenario])])

    return {
        "scenario_1": pick("scenario_1", peak_energy < peak_energy.mean(), potential),
        "scenario_2": pick("scenario_2", potential < potential.mean(), peak_energy),
    }


def with_lists(params: Params, lists: Mapping[str, tuple[str, ...] | None]) -> Params:
    """The same with these homes staying out, by scenario. None follows the paper's reasons."""
    changes = {f"{scenario}_out": homes for scenario, homes in lists.items()}
    return params.model_copy(update={"agents": params.agents.model_copy(update=changes)})


def with_papers_lists(params: Params, paper_names: Mapping[str, str]) -> Params:
    """Where we have some of the paper's homes, those that it names stay out, unless others are set.

    `paper_names` maps a home's id to its name in the paper, such as `home2`.
    """
    lists = {
        scenario: tuple(h for h, name in paper_names.items() if name in {f"home{n}" for n in out})
        for scenario, out in WITH_ABSENTEES.items()
        if getattr(params.agents, f"{scenario}_out") is None
    }
    return with_lists(params, {scenario: homes for scenario, homes in lists.items() if homes})


def listing_only(params: Params, homes: tuple[str, ...]) -> Params:
    """The same for a part of the cohort: listed homes that are not among `homes` are dropped."""
    lists = {scenario: getattr(params.agents, f"{scenario}_out") for scenario in WITH_ABSENTEES}
    return with_lists(
        params, {name: out and tuple(h for h in out if h in homes) for name, out in lists.items()}
    )


def check_listed_homes(params: AgentParams, homes: tuple[str, ...]) -> None:
    """Refuse a list of homes that stay out if it names one that the cohort lacks."""
    for scenario in _SHARE_OUT:
        if unknown := [h for h in getattr(params, f"{scenario}_out") or () if h not in homes]:
            raise FlexbidError(
                f"two_level.agents.{scenario}_out: there is no home {', '.join(unknown)} in the "
                f"cohort, which is {', '.join(homes)}"
            )


def participation(potentials: Potentials, params: Params) -> dict[str, np.ndarray]:
    """For each outcome, whether each home takes part."""
    check_listed_homes(params.agents, potentials.homes)
    peak = peak_slots(params.response, potentials.rates.shape[1])
    energy, potential = potentials.baseline_kw[:, peak], -potentials.rates[:, peak]
    takes_part = {name: np.full(len(potentials.homes), name in SCENARIOS) for name in OUTCOMES}
    for scenario, out in staying_out(energy.sum(axis=1), potential.mean(axis=1)).items():
        listed = getattr(params.agents, f"{scenario}_out")
        takes_part[scenario][out if listed is None else np.isin(potentials.homes, listed)] = False
    return takes_part


def _percent_by_time(rates: dict[str, np.ndarray], response: ResponseParams) -> pd.DataFrame:
    table = 100 * pd.DataFrame(rates)
    table.index = pd.date_range("00:00", periods=len(table), freq=pd.Timedelta(days=1) / len(table))
    table = table.iloc[affected_slots(response, len(table))]
    return table.set_axis(table.index.strftime("%H:%M").rename("Time"))


def potential_table(found: Potentials, response: ResponseParams) -> pd.DataFrame:
    """Table 4: each home's change in percent, by time of day and home."""
    return _percent_by_time(dict(zip(found.homes, found.rates, strict=True)), response)


def rate_table(
    found: Potentials, takes_part: dict[str, np.ndarray], response: ResponseParams
) -> pd.DataFrame:
    """Table 5: the total load's change in percent, by time of day and scenario."""
    return _percent_by_time({s: found.total_rate(takes_part[s]) for s in SCENARIOS}, response)
