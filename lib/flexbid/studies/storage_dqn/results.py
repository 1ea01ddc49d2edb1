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
from flexbid.studies.storage_dqn.learners import QLearner
from flexbid.studies.storage_dqn.market import Market
from flexbid.studies.storage_dqn.mdp import Task, Variant
from flexbid.studies.storage_dqn.params import PAPER_RULES, Params, Training
from flexbid.studies.storage_dqn.settlement import Dispatch, benefits, settle
from flexbid.studies.storage_dqn.simulation import Policy
from flexbid.studies.storage_dqn.statements import drawn_by
from flexbid.tariffs import Tariff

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


def label(policy: str) -> str:
    """A policy's name for the reader. One that the reader added keeps its own."""
    return LABELS.get(policy, policy)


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
class Results:
    """The outcomes of all policies, under the paper's settlement and the realistic one."""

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
        return float(total / self.benefits("published")["total"])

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
        drawn_kwh = drawn_by(self.market, year)
        return by_site(self.scheme.statement(drawn_kwh, year.ratio[0], settlement))


def prepare_worker() -> None:
    """Compile the updates while the notebook's first cells run."""
    learner, zeros = QLearner(1, 1, Training(), np.random.default_rng(0)), np.zeros((1, 2, 1))
    learner.remember(zeros, zeros[..., 0], zeros[..., 0])
    learner.learn(0)
    learner.fitter.fit(zeros, zeros, 0)


def run_study(
    market: Market,
    params: Params,
    seed: int,
    own_policies: Mapping[str, Callable[[Market], Policy]] | None = None,
) -> Results:
    """Train all agents, and settle them and their rivals on `market` and under realistic rules.

    `own_policies` are further rivals by name, each a function from a market to a `Policy`.
    """
    own_policies, training = own_policies or {}, params.training
    if taken := [name for name in own_policies if name in {*LABELS, *LABELS.values(), "dqn"}]:
        raise FlexbidError(f"the policy name {taken[0]!r} is taken: choose another")
    realistic, at_meter = market.under(params.realistic_settlement), market.under(PAPER_RULES)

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
    retrained, improved, published = experiments.train_all(cases, training, seed, "agents")
    unchanged = [
        experiments.run_fixed_policy(realistic, each.agents.policy(realistic)) for each in published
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
        by_rule=experiments.rule_by_rule(market, params.realistic_settlement),
        unchanged=[each.accounts for each in unchanged],
        retrained=retrained,
        realistic_baseline=experiments.run_baseline(realistic, training.seeds, seed),
        others=others,
        realistic_others=realistic_others,
        readings=_readings(market, params, published),
        price_blind_at_meter=experiments.run_fixed_policy(at_meter, price_blind(at_meter)),
        gaming=experiments.run_fixed_policy(realistic, baseline_gaming(realistic)).year,
        appraisal=appraise(realistic, params.peak_aware, params.meter_baseline),
    )


def _readings(
    market: Market, params: Params, published: list[Trained]
) -> dict[tuple[str, str], list[pd.DataFrame]]:
    """The published agents' accounts by seed, under each reading of how the paper bills."""
    sites = []
    for site, customer in zip(market.sites, params.customers, strict=True):
        tariff = Tariff(seasons=params.tariffs[customer.tariff].seasons)  # It has no days off.
        sites.append(replace(site, rate_per_kwh=tariff.rates(market.times, 60).to_numpy()))
    weekdays = replace(market, sites=tuple(sites))
    tariffs = {
        "With days off": (market, [each.outcome.year for each in published]),
        "Weekday rates on all days": (weekdays, [t.agents.dispatch(weekdays) for t in published]),
    }
    return {
        (billed, name): [settle(on.under(rules), year) for year in years]
        for billed, rules in (("Stored energy", market.rules), ("The meter", PAPER_RULES))
        for name, (on, years) in tariffs.items()
    }
