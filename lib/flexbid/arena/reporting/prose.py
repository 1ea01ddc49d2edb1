"""The arena's conclusions in words. Every one is made from the results, as Markdown."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from flexbid.arena._scores import Scores
from flexbid.arena._standings import (
    BASELINES,
    BOOSTING_TOLD,
    DIRECT_CURVE,
    OURS,
    PRICES_KNOWN,
    Results,
)
from flexbid.arena.gate import IMBALANCE_PRICE, LOAD, PRICE, SIGNAL
from flexbid.arena.reporting import words
from flexbid.arena.reporting.tables import _error_saved, best_other
from flexbid.clock import DAY
from flexbid.data.datasets import Dataset
from flexbid.report.wording import SIGNIFICANCE_LEVEL, join_words, lead, literal

_SELLING_SHARE = 0.05  # Of the intervals, from which a pool counts as one that sells.
_NOTABLE_SIDE = 0.6  # Of the intervals, in which a bid errs to the same side.
_NOTABLE_REPETITION = 0.3
_NOTABLE_CONCENTRATION = 1.5  # The events' share of an excess cost, over their share of the days.
_MOST_OF_THE_GAIN = 0.8
_REFERENCES = ("naive", *BASELINES, OURS)
_FORM_WORDS = {
    "quantity": "fixed quantities",
    "curve": "step curves",
    "group": "an exclusive group",
}
# Facts of each method's design, which hold on any data.
_HANDICAPS = {
    "inv": "Its range of quantities follows the hour and any temperature, not recent load.",
    "inv_plus": "Its range of quantities follows a linear forecast that omits price and signal.",
    "lstm": "One short training serves it for months, while the baselines are refitted.",
    "stochastic": "Its scenarios surround one linear forecast, which no trees correct.",
}


def data(datasets: Mapping[str, Dataset]) -> str:
    """A list of the portfolios."""
    return "\n".join(f"- `{name}`: {literal(each.description)}" for name, each in datasets.items())


def standing(result: Scores) -> str:
    """Who won, whom the test days cannot tell from the winner, and what the win is worth."""
    if not result.ranking:
        return "Every bidder failed on every day, so none is ranked."
    board = result.leaderboard.loc[result.ranking]
    first, cost = board.index[0], board["cost_per_mwh"].iloc[0]
    notional = "" if IMBALANCE_PRICE in result.measured else "a notional "
    amount = f"{notional}{cost:.3g} {literal(words.money(result))}/MWh"
    if len(board) == 1:
        return f"{_code(first)} costs {amount}."
    text = f"{_code(first)} costs least, at {amount}."
    # At a single price a cost can be negative, and a share of it means nothing.
    is_single = result.portfolio.settlement == "single"
    if first != "naive" and "naive" in board.index and board.loc["naive", "cost"] and not is_single:
        text += f" That is {result.saving(first, 'naive')[0]:.0%} less than the naive bid."
    if IMBALANCE_PRICE in result.measured:
        bill = (result.measured[LOAD] * result.measured[PRICE]).abs().mean()
        share = cost * result.measured[LOAD].abs().mean() / bill if bill else np.nan
        change = f"add {share:.1%} to" if share >= 0 else f"take {-share:.1%} off"
        text += f" Its deviations {change} what the energy costs at day-ahead prices."
    if level := [name for name in board.index[1:] if not _is_clearly_dearer(result, name, first)]:
        text += f" In {len(result.days)} days its lead over {_names(level)} is not significant."
    else:
        text += f" Its lead over every other bidder is significant at {SIGNIFICANCE_LEVEL:.0%}."
    sentences = [text, _luck(result, first, board.index[1])]
    rival, smaller, _ = _error_saved(result, first)
    if IMBALANCE_PRICE in result.measured:
        other = board[f"{words.OTHER_SETTLEMENT[result.portfolio.settlement]}_price_cost_per_mwh"]
        prices = "two imbalance prices" if is_single else "a single imbalance price"
        sentences += [
            f"Its error is {_smaller(smaller)} than that of {_code(rival)}, "
            + ("the next best." if smaller >= 0 else "the most accurate bidder."),
            f"At {prices} it would {'pay' if other[first] >= 0 else 'earn'} "
            f"{abs(other[first]):.3g} {literal(words.money(result))}/MWh, and rank "
            f"{(other < other[first]).sum() + 1} of {len(other)}.",
        ]
    return " ".join(filter(None, sentences))


def _luck(result: Scores, bidder: str, rival: str) -> str:
    return result._describe_luck(bidder, rival, f"{_code(bidder)} over {_code(rival)}")


def settlement(result: Scores) -> str:
    """How this portfolio's deviations are paid for."""
    if result.portfolio.settlement == "single":
        return (
            "Every deviation trades at the single imbalance price. A miss on the lucky side then "
            "earns money, so this ranking rests much on luck. The cost at two prices, at which no "
            "miss pays, is shown beside it."
        )
    if IMBALANCE_PRICE in result.measured:
        return (
            "A shortfall is bought at the higher of the day-ahead and imbalance prices, and a "
            "surplus is sold at the lower. The cost at a single imbalance price is not ranked, "
            "because it rewards betting on the spread."
        )
    return (
        f"There are no imbalance prices, so a deviation costs a notional "
        f"{result.portfolio.deviation_cost_per_mwh:g} {words.money(result)}/MWh either way, and "
        "the ranking is one by absolute error."
    )


def why_they_lose(result: Scores) -> str:
    """What the results show of why bidders other than the references trail the first."""
    first, *rest = result.ranking or [""]
    behind = [
        name for name in rest if name not in _REFERENCES and _is_clearly_dearer(result, name, first)
    ]
    lines = [f"- {_code(name)} {_diagnosis(result, name)}" for name in behind]
    failures = [f"- {literal(sentence)}" for sentence in result.describe_failures()]
    return "\n".join(lines + failures)


def _diagnosis(result: Scores, name: str) -> str:
    board, load = result.leaderboard, result.measured[LOAD]
    first, cleared = board.index[0], result.cleared_kw[name]
    error, reasons = (cleared - load).abs(), []
    if (load < 0).mean() > _SELLING_SHARE and cleared.min() >= 0:
        share = error[load < 0].sum() / error.sum()
        reasons.append(f"It never sells, and {share:.0%} of its error falls when the pool exports.")
    own, winning = (result.daily["form"][result.daily["bidder"] == n] for n in (name, first))
    if (winning != "quantity").mean() > 0.5:
        if (own == "quantity").all():
            reasons.append("It bids fixed quantities, and this pool answers the price.")
        elif "group" not in set(own) and winning.mode()[0] == "group":
            reasons.append("Its curves see each hour's price, and not the shape of the whole day.")
    excess = result.costs[name] - result.costs[first]
    is_event = np.isin(np.array(result.days), np.array(result.event_days))
    if is_event.any() and excess.sum() > 0:
        share = excess[is_event].sum() / excess.sum()
        if share > _NOTABLE_CONCENTRATION * is_event.mean():
            reasons.append(
                f"Event days, which are {is_event.mean():.0%} of the days, bring {share:.0%} of "
                "that extra cost."
            )
    deviation = (cleared - load).dropna()
    repeated = deviation.corr(deviation.shift(freq=2 * DAY)) if deviation.std() > 0 else 0
    if repeated > _NOTABLE_REPETITION:
        reasons.append(
            "Its errors persist: they repeat those of two days before, with a correlation of "
            f"{repeated:.1f}."
        )
    for side, share in (("much", (deviation > 0).mean()), ("little", (deviation < 0).mean())):
        if share > _NOTABLE_SIDE:
            reasons.append(f"It buys too {side} in {share:.0%} of the intervals.")
    if not reasons:
        worse = board.loc[name, "mae_kw"] / board.loc[first, "mae_kw"] - 1
        reasons.append(
            f"It misses the load by {worse:.0%} more."
            if worse > 0
            else "Its error is no larger, but falls more often on the side that costs more."
        )
    if name in _HANDICAPS:
        reasons.append(_HANDICAPS[name])
    own_cost, least = board.loc[[name, first], "cost"]
    more = f"{own_cost / least - 1:.0%} more" if least > 0 else "more"
    return f"costs {more} than {_code(first)}. {' '.join(reasons)}"


def forms(results: Results) -> str:
    """What the forms of bid earn, and how much is left for better price forecasts."""
    if not results.forms:
        return "No bid of `flex` depended on the price here, so there are no forms to compare."
    lines = []
    for name, result in results.forms.items():
        cost, sizes = result.leaderboard["cost"], words.group_sizes(result)
        sentences = [
            f"On `{name}` ({words.load_kind(result)}), step curves {_saves(result, 'curve')} "
            "against fixed quantities."
        ]
        if sizes:
            largest = sizes[max(sizes)]
            is_clear = lead(result.compare(largest, "curve")) != 0
            sentences += [
                f"A group of {max(sizes)} profiles {_saves(result, largest, verb='s')}.",
                f"The gap between curves and group is {'' if is_clear else 'not '}significant.",
            ]
            if (gain := cost["quantity"] - cost[largest]) > 0:
                gains = {size: cost["quantity"] - cost[each] for size, each in sizes.items()}
                enough = min(size for size in gains if gains[size] >= _MOST_OF_THE_GAIN * gain)
                if enough < max(sizes):
                    sentences.append(f"A group of {enough} earns most of the full group's saving.")
        without = cost[DIRECT_CURVE] / cost[OURS]
        sentences.append(f"Without its devices and scenarios, `flex` would cost {_less(without)}.")
        told = 1 - cost[[PRICES_KNOWN, BOOSTING_TOLD]].min() / cost["quantity"]
        sentences.append(f"Knowing the prices would {_save(told)}.")
        lines.append(f"- {' '.join(sentences)}")
        lines += [f"  - {literal(sentence)}" for sentence in result.describe_failures()]
    return "\n".join(lines)


def _save(share: float, verb: str = "") -> str:
    return f"save{verb} {share:.0%}" if share >= 0 else f"cost{verb} {-share:.0%} more"


def _saves(result: Scores, form: str, verb: str = "") -> str:
    text = _save(result.saving(form, "quantity")[0], verb)
    return text if lead(result.compare(form, "quantity")) else f"{text} (not significant)"


def advice(results: Results) -> str:
    """One paragraph on which method to use when."""
    kinds: dict[str, dict[str, Scores]] = {}
    for name, result in results.portfolios.items():
        if name in results.forms:
            kind = f"is {words.load_kind(result)} and answers the day-ahead price"
            kind = kind.removeprefix("is user and ")
        elif SIGNAL in result.measured:
            kind = "gets announced tariffs or events"
        elif OURS in result.bidders and PRICE in result.measured:
            kind = "shows no answer to the price"
        else:
            kind = "gets no signal"
        kinds.setdefault(kind, {})[name] = result
    sentences = []
    for kind, found in kinds.items():
        ranking = _by_relative_cost(found)
        close = [
            name
            for name in ranking[1:]
            if not any(_is_clearly_dearer(result, name, ranking[0]) for result in found.values())
        ]
        sentence = f"Where a pool {kind} ({_names(found)}), use {_code(ranking[0])}"
        if close:
            sentence += f", though its lead over {_names(close)} is not significant"
        sentences.append(f"{sentence}.")
        if ranking[0] == OURS and found.keys() <= results.forms.keys():
            sentences.append(f"There it mostly bids {_usual_forms(found)}.")
    sentences.append("Before you rely on any of them, run `flexbid backtest` on your own history.")
    return " ".join(sentences)


def findings(results: Results) -> list[str]:
    """The main results, in a few short sentences each."""
    portfolios = results.portfolios
    bidders = next(iter(portfolios.values())).bidders
    if all(OURS in each.ranking and len(each.ranking) > 1 for each in portfolios.values()):
        found = _findings_on_flex(results)
    else:
        found = [f"On `{name}`, {standing(each)}" for name, each in portfolios.items()]
    baselines = [name for name in bidders if name in BASELINES]
    if baselines and (others := [name for name in bidders if name not in _REFERENCES]):
        found.append(_others_against_baselines(portfolios, others, baselines))
    if baselines and "naive" in bidders:
        ratios = [_ratio(each, _cheapest(each, baselines), "naive") for each in portfolios.values()]
        found.append(f"The best baseline costs {_range(ratios)} than the naive bid.")
    return found


def _findings_on_flex(results: Results) -> list[str]:
    fixed = {n: r for n, r in results.portfolios.items() if n not in results.forms}
    responsive = {name: results.portfolios[name] for name in results.forms}
    simulated = {n: r for n, r in responsive.items() if words.load_kind(r) == "simulated"}
    found = [_on_one(name, each) for name, each in responsive.items() if name not in simulated]
    if simulated:
        ratio = math.prod(_over_best_other(simulated)) ** (1 / len(simulated))
        mean = ", as a geometric mean" if len(simulated) > 1 else ""
        found.append(
            f"On {_where(simulated)}, the load answers the day-ahead price. There `flex` costs "
            f"{_less(ratio)} than the best other bidder{mean}. {_leads(simulated)}"
        )
    if fixed:
        found.append(
            f"On {_where(fixed)}, `flex` finds no answer to a day-ahead price and bids fixed "
            f"quantities. It costs {_range(_over_best_other(fixed), 1)} than the best other "
            f"bidder. {_leads(fixed)}"
        )
    if responsive:
        ratios = [_ratio(each, OURS, "quantity") for each in results.forms.values()]
        found.append(
            f"Where `flex` bids on the price, it costs {_range(ratios)} than its own fixed "
            f"quantities would. It mostly bids {_usual_forms(responsive)}."
        )
    return found


def _on_one(name: str, result: Scores) -> str:
    """flex against its strongest rival, in money and in error."""
    rival, (closest, smaller, test) = best_other(result, OURS), _error_saved(result, OURS)
    ratio = _ratio(result, OURS, rival)
    sentences = [
        f"On {_where({name: result})}, the load answers the day-ahead price. There `flex` costs "
        f"{_less(ratio, 1)} than {_code(rival)}, the best other bidder.",
        _leads({name: result}),
        _luck(result, *((OURS, rival) if ratio < 1 else (rival, OURS))),
    ]
    if IMBALANCE_PRICE in result.measured:  # Otherwise the cost is the error.
        sentences.append(
            f"The error of `flex` is {_smaller(smaller)} than that of {_code(closest)}, which is "
            f"{'' if lead(test) else 'not '}significant."
        )
    return " ".join(filter(None, sentences))


def conclusion(results: Results) -> str:
    """Two sentences for the scorecard."""
    best = _by_relative_cost(results.portfolios)[0]
    won = {name: each for name, each in results.portfolios.items() if each.ranking[:1] == [best]}
    first = f"{_code(best)} costs least on {len(won)} of {len(results.portfolios)} portfolios."
    clear = {
        name: each
        for name, each in won.items()
        if len(each.ranking) > 1 and _is_clearly_dearer(each, each.ranking[1], best)
    }
    where = f"significant on {_where(clear)}" if clear else "not significant on any of them"
    return f"{first} Its lead over the best other bidder is {where}."


def _leads(results: Mapping[str, Scores]) -> str:
    """Where flex and its strongest rival differ significantly, either way."""
    signs = {name: lead(r.compare(OURS, best_other(r, OURS))) for name, r in results.items()}
    if not any(signs.values()):
        if len(signs) == 1:
            return "The difference is not significant."
        return "None of these differences is significant."
    sides = []
    for sign, side in ((-1, "ahead"), (1, "behind")):
        if names := [name for name in signs if signs[name] == sign]:
            where = " on each" if len(names) == len(signs) else f" on {_names(names)}"
            sides.append(f"significantly {side}{where * (len(signs) > 1)}")
    return f"It is {', and '.join(sides)}."


def _usual_forms(results: Mapping[str, Scores]) -> str:
    """The form that flex bid on most days, with the portfolios on which it did."""
    names: dict[str, list[str]] = {}
    for name, result in results.items():
        form = result.daily["form"][result.daily["bidder"] == OURS].mode()[0]
        names.setdefault(form, []).append(name)
    return ", and ".join(f"{_FORM_WORDS[form]} on {_names(each)}" for form, each in names.items())


def _others_against_baselines(
    results: Mapping[str, Scores], others: list[str], baselines: list[str]
) -> str:
    pairs = [(r, _cheapest(r, others), _cheapest(r, baselines)) for r in results.values()]
    ratios = [_ratio(result, other, baseline) for result, other, baseline in pairs]
    wins = sum(_is_clearly_dearer(result, baseline, other) for result, other, baseline in pairs)
    who = f"The best of {_names(others)}" if len(others) > 1 else _code(others[0])
    verdict = f"clearly cheaper on {wins} of the portfolios" if wins else "never clearly cheaper"
    return f"{who} costs {_range(ratios)} than the best baseline. It is {verdict}."


def _cheapest(result: Scores, bidders: list[str]) -> str:
    return next(name for name in result.leaderboard.index if name in bidders)


def _is_clearly_dearer(result: Scores, bidder: str, other: str) -> bool:
    return lead(result.compare(bidder, other)) > 0


def _by_relative_cost(results: Mapping[str, Scores]) -> list[str]:
    """The bidders in the order of their costs' geometric mean over the portfolios."""
    tiny = np.finfo(float).tiny
    costs = [result.leaderboard["cost"][result.bidders] for result in results.values()]
    logs = [np.log(cost.fillna(np.inf).clip(lower=tiny)) for cost in costs]
    return list(sum(logs[1:], logs[0]).sort_values(kind="stable").index)


def _over_best_other(results: Mapping[str, Scores]) -> list[float]:
    return [_ratio(result, OURS, best_other(result, OURS)) for result in results.values()]


def _ratio(result: Scores, bidder: str, other: str) -> float:
    """The cost of one bidder over that of another."""
    return 1 - result.saving(bidder, other)[0]


def _less(ratio: float, decimals: int = 0) -> str:
    return f"{abs(1 - ratio):.{decimals}%} {'less' if ratio <= 1 else 'more'}"


def _smaller(share: float) -> str:
    return f"{abs(share):.1%} {'smaller' if share >= 0 else 'larger'}"


def _range(ratios: list[float], decimals: int = 0) -> str:
    least, most = _less(min(ratios), decimals), _less(max(ratios), decimals)
    if max(ratios) <= 1 and least != most:
        return f"{most.removesuffix(' less')} to {least}"
    if min(ratios) > 1 and least != most:
        return f"{least.removesuffix(' more')} to {most}"
    return least if least == most else f"between {least} and {most}"


def _where(results: Mapping[str, Scores]) -> str:
    kinds = join_words(dict.fromkeys(words.load_kind(result) for result in results.values()))
    return f"{_names(results)} ({kinds})"


def _code(name: str) -> str:
    return f"`{name.replace('`', '')}`"


def _names(names: Iterable[str]) -> str:
    return join_words(map(_code, names))
