"""Everything that the study computes, and the means over seeds that the report shows."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from flexbid.errors import FlexbidError
from flexbid.studies.storage_dqn import experiments
from flexbid.studies.storage_dqn.appraisal import Appraisal, appraise, by_site
from flexbid.studies.storage_dqn.baselines import baseline_gaming, churn, price_blind
from flexbid.studies.storage_dqn.experiments import Outcome, Trained, best_ratio
from flexbid.studies.storage_dqn.market import Market
from flexbid.studies.storage_dqn.mdp import Task, Variant
from flexbid.studies.storage_dqn.params import PAPER_RULES, Params
from flexbid.studies.storage_dqn.settlement import Dispatch, benefits, settle
from flexbid.studies.storage_dqn.simulation import Policy
from flexbid.studies.storage_dqn.statements import drawn_by
from flexbid.tariffs import Tariff

# A reader's own policy may take none of these names.
POLICIES = {
    "baseline": "Paper's baseline",
    "churn": "Cycle every two hours",
    "published": "DQN, as published",
    "improved": "DQN, improved",
    "optimum": "Perfect foresight",
}
LABELS = {
    **POLICIES,
    "price_blind": "Price-blind programme",
    "peak_aware": "Peak-aware schedule",
    "timer": "Tariff timer with the guard",
    "unguarded": "Peak-aware, without the guard",
    "perfect_foresight": "Peak-aware, perfect foresight",
}


def mean_accounts(accounts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The mean of several seeds' accounts, a site a row."""
    return pd.concat(accounts).groupby(level=0, sort=False).mean()


def year_accounts(outcomes: Iterable[Outcome]) -> pd.DataFrame:
    """The mean accounts over the whole period."""
    return mean_accounts(outcome.accounts for outcome in outcomes)


def outcomes_of(trained: list[Trained]) -> list[Outcome]:
    """Each seed's outcome."""
    return [each.outcome for each in trained]


def share(accounts: pd.DataFrame, optimum: pd.DataFrame) -> pd.Series:
    """Each customer's benefit over its optimum, or NaN where nothing could be earned."""
    best = optimum["customer_benefit"]
    return accounts["customer_benefit"] / best.where(best > 0)


def shares_of_optimum(outcomes: Iterable[Outcome]) -> pd.DataFrame:
    """Each customer's share of its optimum on the held-out weeks, a seed a row."""
    shares = pd.DataFrame([share(o.held_out, o.held_out_optimum) for o in outcomes])
    return shares.reset_index(drop=True)


def mean_ratio(market: Market, outcomes: Iterable[Outcome]) -> float:
    """The mean offer over all known hours and seeds."""
    return float(np.mean([outcome.year.ratio[0, market.known].mean() for outcome in outcomes]))


def returns_in_money(market: Market, trained: list[Trained], of: str = "returns") -> np.ndarray:
    """A field of returns of `Trained`, in the currency. Shape (seeds, episodes, agents)."""
    agents = trained[0].agents
    units = Task(market, agents.variant, agents.scale).reward_units
    return np.array([getattr(each, of) for each in trained]) * units


@dataclass(frozen=True)
class _Measured:
    """The days on which the loads were measured, under the paper's settlement."""

    market: Market
    published: list[Trained]
    by_ratio: dict[float, Outcome]

    @property
    def total(self) -> float:
        """What all parties gain on these days by the published agents."""
        return float(benefits(year_accounts(outcomes_of(self.published)))["total"])


@dataclass(frozen=True)
class Results:
    """The outcomes of all policies, under the paper's settlement and the realistic one.

    The paper's is on `market`. The realistic one needs real loads, and is on `measured.market`.
    """

    market: Market
    published: list[Trained]
    improved: list[Trained]
    baseline: list[Outcome]
    churn: Outcome
    by_ratio: dict[float, Outcome]
    # Under the realistic rules:
    by_rule: dict[str, dict[float, Outcome]]
    unchanged: list[pd.DataFrame]  # The accounts of the published agents.
    retrained: list[Trained]
    realistic_baseline: list[Outcome]
    # `run_study` also fills in these:
    others: dict[str, list[Outcome]] = field(default_factory=dict)
    realistic_others: dict[str, list[Outcome]] = field(default_factory=dict)
    readings: dict[tuple[str, str], list[pd.DataFrame]] = field(default_factory=dict)
    price_blind_at_meter: Outcome | None = None
    gaming: Dispatch | None = None
    appraisal: Appraisal | None = None
    on_other_days: _Measured | None = None  # If `market` has other days or rates than the loads.

    @property
    def measured(self) -> _Measured:
        """The days of the realistic settlement, with the published agents that learned on them."""
        return self.on_other_days or _Measured(self.market, self.published, self.by_ratio)

    @property
    def outcomes(self) -> dict[str, list[Outcome]]:
        """Each policy's seeds under the paper's settlement."""
        return {
            "baseline": self.baseline,
            "churn": [self.churn],
            "published": outcomes_of(self.published),
            "improved": outcomes_of(self.improved),
            **self.others,
            "optimum": [self.by_ratio[best_ratio(self.by_ratio)]],
        }

    @property
    def realistic_outcomes(self) -> dict[str, list[Outcome]]:
        """Each policy's seeds under the realistic rules. Only the improved agents are retrained."""
        by_ratio = list(self.by_rule.values())[-1]
        found = {
            "baseline": self.realistic_baseline,
            "improved": outcomes_of(self.retrained),
            "optimum": [by_ratio[best_ratio(by_ratio)]],
            **self.realistic_others,
        }
        return {policy: found[policy] for policy in self.outcomes if policy in found}

    @property
    def scheme(self) -> Appraisal:
        """The peak-aware schedule with its rivals, and the realistic settlement in full."""
        if self.appraisal is None:
            raise FlexbidError("these results have no peak-aware schedule: make them by run_study")
        return self.appraisal

    def accounts(self, policy: str) -> pd.DataFrame:
        """A policy's mean accounts over the whole period, under the paper's settlement."""
        return year_accounts(self.outcomes[policy])

    def benefits(self, policy: str) -> pd.Series:
        """What each party gains by a policy under the paper's settlement, and the total."""
        return benefits(self.accounts(policy))

    def benefits_by_seed(self, policy: str) -> pd.DataFrame:
        """`benefits`, a seed a row."""
        return pd.DataFrame([benefits(outcome.accounts) for outcome in self.outcomes[policy]])

    def shares(self, policy: str) -> pd.Series:
        """Each customer's mean share of its optimum on the held-out weeks."""
        return shares_of_optimum(self.outcomes[policy]).mean()

    def joint_share(self, policy: str) -> float:
        """All customers' held-out benefit together, over their optimum."""
        seeds = self.outcomes[policy]
        best = sum(each.held_out_optimum["customer_benefit"].sum() for each in seeds)
        earned = sum(each.held_out["customer_benefit"].sum() for each in seeds)
        return float(earned / best) if best > 0 else float("nan")

    def aggregator_share(self, policy: str) -> float:
        """The aggregator's held-out profit, over its best at a fixed ratio to optimal customers."""
        best = max(o.held_out["aggregator_profit"].sum() for o in self.by_ratio.values())
        ours = np.mean([o.held_out["aggregator_profit"].sum() for o in self.outcomes[policy]])
        return float(ours / best) if best > 0 else float("nan")

    def shares_of_rivals(self) -> pd.DataFrame:
        """The published agents' `experiments.shares_of_rivals`, a seed a row."""
        return pd.DataFrame([each.share_of_rival for each in self.published])

    def shaped_shares(self) -> pd.Series:
        """The share of its optimum that a customer would reach by mastering the paper's reward."""
        found = [share(t.shaped_optimum, t.outcome.held_out_optimum) for t in self.published]
        return pd.DataFrame(found).mean()

    def realistic_seeds(self) -> dict[str, list[pd.DataFrame]]:
        """Each policy's accounts by seed under the realistic rules, before demand charges."""
        found = {p: [o.accounts for o in seeds] for p, seeds in self.realistic_outcomes.items()}
        found["published"] = self.unchanged
        return {policy: found[policy] for policy in self.outcomes if policy in found}

    def realistic_accounts(self) -> dict[str, pd.DataFrame]:
        """The means of `realistic_seeds`."""
        return {policy: mean_accounts(seeds) for policy, seeds in self.realistic_seeds().items()}

    def left(self, policy: str) -> float:
        """A policy's total in `realistic_accounts`, over the published agents' as published."""
        total = benefits(self.realistic_accounts()[policy])["total"]
        return float(total / self.measured.total)

    def statements(self, policy: str, settlement: str = "meter_baseline") -> list[pd.DataFrame]:
        """A policy's or a schedule's held-out months in the full realistic settlement.

        There is a frame for each seed, with a row for each site and the columns of `statement`.
        """
        if policy not in self.realistic_outcomes:
            return [by_site(self.scheme.months(policy, settlement))]
        return [
            self.statement_of(each.year, settlement) for each in self.realistic_outcomes[policy]
        ]

    def statement_of(self, year: Dispatch, settlement: str = "meter_baseline") -> pd.DataFrame:
        """The held-out months of any dispatch of the whole period, a site a row."""
        drawn_kwh = drawn_by(self.measured.market, year)
        return by_site(self.scheme.statement(drawn_kwh, year.ratio[0], settlement))


def run_study(
    market: Market,
    params: Params,
    seed: int,
    own_policies: Mapping[str, Callable[[Market], Policy]] | None = None,
    measured: Market | None = None,
) -> Results:
    """Train all agents, and settle them and their rivals on `market` and under realistic rules.

    `own_policies` are further rivals by name, each a function from a market to a `Policy`. The
    realistic rules apply to the market `measured`, if that is given. The published agents are then
    trained on it too, so that they are not judged on a year and a tariff that they never saw.
    """
    own_policies, training = own_policies or {}, params.training
    if taken := [name for name in own_policies if name in {*LABELS, *LABELS.values(), "dqn"}]:
        raise FlexbidError(f"the policy name {taken[0]!r} is taken: choose another")
    if measured is None or _have_the_same_hours(market, measured):
        measured = market
    else:
        measured = replace(measured, rules=market.rules, reward=market.reward)
    realistic, at_meter = measured.under(params.realistic_settlement), market.under(PAPER_RULES)

    def rivals(on: Market) -> dict[str, list[Outcome]]:
        own = {name: [experiments.run_policy(on, make(on))] for name, make in own_policies.items()}
        return {"price_blind": [experiments.run_fixed_policy(on, price_blind(on))], **own}

    # These come first, so that a fault in a reader's policy shows before the long training.
    others, realistic_others = rivals(market), rivals(realistic)
    cases: list[tuple[Market, Variant]] = [
        (realistic, "improved"),
        (market, "improved"),
        (market, "published"),
    ]
    if measured is not market:
        cases.append((measured, "published"))
    retrained, improved, published, *more = experiments.train_all(cases, training, seed, "agents")
    other_days = _Measured(measured, more[0], experiments.fixed_ratios(measured)) if more else None
    unchanged = [
        experiments.run_fixed_policy(realistic, each.agents.policy(realistic))
        for each in (other_days.published if other_days else published)
    ]
    realistic_others["published"] = unchanged
    realistic_others["churn"] = [experiments.run_fixed_policy(realistic, churn(realistic))]
    return Results(
        market,
        published,
        improved,
        baseline=experiments.run_baseline(market, training.seeds, seed),
        churn=experiments.run_churn(market),
        by_ratio=experiments.fixed_ratios(market),
        by_rule=experiments.rule_by_rule(measured, params.realistic_settlement),
        unchanged=[each.accounts for each in unchanged],
        retrained=retrained,
        realistic_baseline=experiments.run_baseline(realistic, training.seeds, seed),
        others=others,
        realistic_others=realistic_others,
        readings=_readings(market, params, published),
        price_blind_at_meter=experiments.run_fixed_policy(at_meter, price_blind(at_meter)),
        gaming=experiments.run_fixed_policy(realistic, baseline_gaming(realistic)).year,
        appraisal=appraise(realistic, params.peak_aware, params.meter_baseline),
        on_other_days=other_days,
    )


def _have_the_same_hours(first: Market, second: Market) -> bool:
    sites = zip(first.sites, second.sites, strict=True)
    same_rates = (np.array_equal(a.rate_per_kwh, b.rate_per_kwh) for a, b in sites)
    return first.times.equals(second.times) and all(same_rates)


def _readings(
    market: Market, params: Params, published: list[Trained]
) -> dict[tuple[str, str], list[pd.DataFrame]]:
    """The published agents' accounts by seed, under each reading of how the paper bills."""
    tariffs = {}
    for name, days_off in (("With days off", True), ("Weekday rates on all days", False)):
        sites = []
        for site, customer in zip(market.sites, params.customers, strict=True):
            tariff = params.tariffs[customer.tariff]
            tariff = tariff if days_off else Tariff(seasons=tariff.seasons)
            sites.append(replace(site, rate_per_kwh=tariff.rates(market.times, 60).to_numpy()))
        on = replace(market, sites=tuple(sites))
        tariffs[name] = on, [each.agents.dispatch(on) for each in published]
    return {
        (billed, name): [settle(on.under(rules), year) for year in years]
        for billed, rules in (("Stored energy", market.rules), ("The meter", PAPER_RULES))
        for name, (on, years) in tariffs.items()
    }
