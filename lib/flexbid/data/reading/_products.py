"""Telling the price or load that is wanted from its neighbours: intraday, imbalance and gas."""

import re
from typing import Literal

from flexbid.data.reading._footers import FOOTER_ROWS
from flexbid.data.reading._names import key, words
from flexbid.data.reading.cells import Cells
from flexbid.data.reading.request import Request, listed, quoted, setting

Wanted = Literal["load", "price", "temperature", "signal", "imbalance_price", "gas_price"]
PRICE_KINDS = ("price", "imbalance_price", "gas_price")
USUAL_PRODUCTS = {
    "load": "electricity",
    "price": "day-ahead prices",
    "imbalance_price": "imbalance prices",
    "gas_price": "gas",
}

_ELECTRICITY = r"electri|elektri|électri|strom|stroom|\belec\b"
_GAS = r"\b(natural|erd|aard)?ga[sz](verbr\w*|preis|prijs|price|pris|meter)?\b|\b(ttf|nbp)\b"
# Names and phrases that only look like a product's.
_FALSE_FRIENDS = r"\b(da|Ida|Dam) |(?i:balancing (area|authority|group|zone))"
# Each is looked for in a name's words, and in the name without its spaces. The first fit is taken.
_PRICES = {
    "imbalance prices": r"imbalance|balancing|ubalance|ubalanse|obalans|onbalans|ausgleichsenergie"
    r"|rebap|desv[ií]o|écarts|system(buy|sell)price|\b(ssp|sbp)\b",
    "intraday prices": r"intraday|intradi[aá]rio|infrajournalier|\b(ida|sidc)\b|(\b|price)id[13]",
    "day-ahead prices": r"dayahead|spot(pri|pre|mark)|\b(spot|elspot|da|dam|sdac)\b|mercadodiario",
    "real-time prices": r"realtime|\b(rt|rtm)\b",
    "the prices of reserves": r"\b([am]frr|fcr)\b",
}
# For each kind of series, words of other quantities that have the same unit or none.
_LOOKALIKES = {
    "load": r"generation|erzeugung|einspeisung|injection|teruglevering|export(ed)?|solar|pv"
    r"|districtheat\w*|fernwärme\w*|kaukolämpö|fj[äe]r[rn]v[aä]rme",
    "temperature": r"dew|dewpoint|taupunkt|humidity|wind|pressure|indoor|soil",
    "price": r"co2\w*|carbon",
}
_CONSUMPTION = r"load|demand|consum|usage|verbrauch|import|\bnet\b"
# Columns whose cells say what each row is of. A site's name may hold any word.
_LABELS = (
    r"type|commodity|product|market|service|fuel|medium|sparte|contract|auction|category|dataset"
    r"|entity|sensor|series|variable|description"
)


def _spelled(text: str) -> str:
    text = re.sub(_FALSE_FRIENDS, "", text)
    return " ".join([*sorted(words(text)), key(text)])


def _named(text: str, wanted: str) -> set[str]:
    """The products that a text names, of those that could be taken for the one wanted."""
    spelled = _spelled(text)
    if re.search(_GAS, spelled) and not re.search(_ELECTRICITY, spelled):
        return {"gas"}
    if wanted in ("electricity", "gas"):
        return {"electricity"} if re.search(_ELECTRICITY, spelled) else set()
    found = {product for product, rule in _PRICES.items() if re.search(rule, spelled)}
    if "real-time prices" in found and wanted == "imbalance prices":
        found.add(wanted)  # America's markets settle deviations at the real-time price.
    return found


def _other(text: str, wanted: str) -> str | None:
    """The product that a text names, if it is not the one wanted."""
    found = _named(text, wanted) if wanted else set()
    return None if wanted in found else min(found, default=None)


def of_product(names: list[str], request: Request) -> list[str]:
    """The columns that name the wanted product, or else those that name no other."""
    wanted = request.product
    own = [name for name in names if wanted in _named(name, wanted) - {"electricity"}]
    return own or [name for name in names if not _other(name, wanted)] or names


def rows_of_product(cells: Cells, request: Request) -> Cells:
    """Where a column labels rows with the wanted product and with others, keep the wanted ones."""
    for name in _label_columns(cells, request):
        labels = cells.labels(name)
        others = [label for label in labels if _other(label, request.product)]
        is_kept = ~cells.has(name, others)
        is_only_footer = is_kept.sum() <= FOOTER_ROWS and not any(set(labels) - set(others))
        if others and not is_only_footer:
            request.note(f"Left out the rows where {quoted(name)} is {listed(others)}.")
            cells = cells.take(is_kept)
    return cells


def _label_columns(cells: Cells, request: Request) -> list[str]:
    return [n for n in cells.columns if re.search(_LABELS, key(n)) and not request.has_condition(n)]


def warn_of_other_quantity(column: str, kind: str, request: Request) -> None:
    """Warn if the column that was found is named for something else, such as the dew point."""
    spelled = _spelled(column)
    if kind not in _LOOKALIKES or request.settings.column or re.search(_CONSUMPTION, spelled):
        return
    if re.search(rf"\b({_LOOKALIKES[kind]})\b", spelled):
        request.warn(
            f"Column {quoted(column)} seems to hold something other than the {kind}. If it is the "
            f"one meant, name it with {setting('column')}."
        )


def warn_of_other_product(cells: Cells, column: str, title: str, request: Request) -> None:
    """Warn if the column's name, the rows' labels or else the title speaks of another product."""
    wanted = request.product
    labels = [cells.text(name, 0) for name in _label_columns(cells, request)]
    for text in [column, *labels, title]:
        if not wanted or wanted in _named(text, wanted):
            return
        is_chosen = text == column and request.settings.column
        if (other := _other(text, wanted)) and not is_chosen:
            request.warn(
                f"It seems to hold {other}, not {wanted}: it says {quoted(text)}. Check the file "
                f"and {setting('column')}."
            )
            return
