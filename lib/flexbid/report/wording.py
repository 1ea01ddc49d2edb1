"""The wording that all reports share, for sentences that are made from results."""

import math
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flexbid.metrics import Comparison, Interval

SIGNIFICANCE_LEVEL = 0.05


def join_words(words: Iterable[object]) -> str:
    """`a, b and c`."""
    *first, last = [str(word) for word in words] or [""]
    return f"{', '.join(first)} and {last}" if first else last


def money(amount: float, currency: str) -> str:
    """`61.6 million KRW`, `4,615 TWD` or `42.52 USD`."""
    if abs(amount) >= 1e6:
        return f"{amount / 1e6:,.1f} million {currency}"
    return f"{amount:,.{0 if abs(amount) >= 1000 else 2}f} {currency}"


def short_number(value: float) -> str:
    """Four significant digits, or all the whole ones: `0.1899`, `17.32` or `61,600,000`."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:z.4g}"


def limits(interval: "Comparison | Interval", digits: int = 2) -> str:
    """`1.20 to 3.40`. It is empty for a single run, and for a thing compared with itself."""
    if math.isnan(interval.low) or interval.low == interval.high == 0:
        return ""
    return f"{interval.low:z,.{digits}f} to {interval.high:z,.{digits}f}"


def lead(test: "Comparison") -> int:
    """-1 if the first of two is clearly lower, 1 if it is clearly higher, and otherwise 0."""
    if not test.p_value < SIGNIFICANCE_LEVEL:
        return 0
    return -1 if test.difference < 0 else 1


def compared(
    first: str, second: str, test: "Comparison", figures: str = "", *, more_is_better: bool = False
) -> str:
    """Whether one thing clearly beats another, as a sentence. `test` is the first less the second.

    Such as "Inv beats ARX: 13% against 21%." or "Inv is behind ARX, but within the noise.", with
    the `figures` after the colon. `first` opens the sentence, and must be singular.
    """
    sign = -1 if more_is_better else 1
    verb = {-1: "beats", 1: "loses to"}.get(sign * lead(test))
    if verb:
        doubt = ""
    elif test.difference == 0:
        verb, doubt = "ties with", ""
    else:
        verb = "is ahead of" if sign * test.difference < 0 else "is behind"
        is_tested = not math.isnan(test.p_value)
        doubt = ", but within the noise" if is_tested else ", in too few runs for a test"
    return f"{first} {verb} {second}{doubt}{': ' * bool(figures)}{figures}."


def significance(p_value: float) -> str:
    """`significant at 5%` or `not significant at 5%`."""
    verdict = "significant" if p_value < SIGNIFICANCE_LEVEL else "not significant"
    return f"{verdict} at {SIGNIFICANCE_LEVEL:.0%}"


def literal(text: object) -> str:
    """Text from a user's file, made safe to place in Markdown."""
    return re.sub(r"([\\`*_\[\]<>$|!#&~])", r"\\\1", " ".join(str(text).split()))
