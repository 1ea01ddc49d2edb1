"""Which column of a table holds the values, and in what unit."""

import re

import numpy as np

from flexbid.data.reading._currencies import HUNDREDTHS
from flexbid.data.reading._names import find_column, find_name, key, names_like, words
from flexbid.data.reading._products import USUAL_PRODUCTS, of_product
from flexbid.data.reading.cells import Body, Cells, matching, sample
from flexbid.data.reading.export import Export
from flexbid.data.reading.layout import title_facts
from flexbid.data.reading.numbers import holds_numbers, parse_numbers, written_units
from flexbid.data.reading.request import Request, listed, quoted, setting
from flexbid.data.reading.rows import zone_columns
from flexbid.data.reading.samples import SWAPPED, require_column
from flexbid.data.reading.units import (
    Kind,
    is_unit,
    kind_by_name,
    kind_by_unit,
    question_scale,
    question_unit,
    unit_in,
)

_NOT_VALUES = {"index", "row", "year", "month", "day", "unnamed0", "column1"}
_CODE_WORDS = {
    *("id", "no", "nr", "number", "code", "type", "class", "group", "category", "version"),
    *("flag", "status", "quality", "qc", "ean", "serial", "latitude", "longitude", "elevation"),
    *("valid", "validity", "multiplier", "scale", "品質情報", "均質番号"),
}
_UNIT_NAMES = (
    r"(attributes)?(units?|uom|unitofmeasure(ment)?|readtype|einheit|eenheid|unit[éeàa]|unidad"
    r"|enhe[td]|단위|單位|単位)\d?"
)
_FACTOR_NAMES = r"(meter|ct)?multipli(er|kator)|scale|(scale|scaling|conversion|wandler)?fa[ck]tor"
_FEW_CODES = 10
_SAME_TOTAL = 0.01  # How closely a column of hourly sums must match the one that it sums.


def without_copy_number(name: str) -> str:
    """The name that a column has in the file: `Usage` for `Usage #2`, the second of that name."""
    return re.sub(r" #\d+$", "", name)


def is_code(name: str) -> bool:
    """Whether a column's name says that its numbers are codes or counters, and not measured."""
    own_words = words(re.sub(r"(?i)no[1-5](?!\d)", "", name))  # Norway's price zones.
    is_named = key(name) in _NOT_VALUES or bool(own_words & _CODE_WORDS)
    return is_named and not kind_by_unit(name)


def _has_fractions(cells: Cells, name: str) -> bool:
    """Whether a column's numbers are measured, whatever its name, as under `Group 1`."""
    texts = set(sample(cells[name]))
    return sum(bool(re.fullmatch(r"-?\d+[.,]\d*[1-9]\d*", text)) for text in texts) > _FEW_CODES


def value_columns(
    cells: Cells, names: list[str], kind: Kind, export: Export, request: Request
) -> list[str]:
    """The one of `names` that holds the values, or several if `column` asks for their sum."""
    if wanted := request.settings.column:
        chosen = _chosen_columns(cells, names, wanted, request)
        for name in chosen:  # A publisher may be known to call its prices MW, as CAISO does.
            if kind not in ("signal", *export.values) and kind_by_unit(name) not in (kind, None):
                request.warn(f"{quoted(name)} seems to be a {kind_by_unit(name)}. {SWAPPED}")
        return chosen
    of_zone = [n for n in zone_columns(names, request.settings.zone) if holds_numbers(cells[n])]
    if len(of_zone) == 1:
        return of_zone
    names = of_zone or names
    kinds = {name: kind_by_unit(name) or kind_by_name(name) for name in names}
    declared = names_like(names, export.values[kind][0]) if kind in export.values else []
    rivals = [n for n in names if n in declared or (kinds[n] == kind and holds_numbers(cells[n]))]
    if declared and request.product != USUAL_PRODUCTS["imbalance_price"]:
        rivals = declared  # The publisher's usual price is the day-ahead one.
    passed_over = set(rivals) - set(of_product(rivals, request))
    names, declared = ([n for n in each if n not in passed_over] for each in (names, declared))
    if len(declared) == 1:
        return declared
    scaled = [n for n in names_like(names, _UNIT_NAMES) if all(map(is_unit, sample(cells[n])))]
    numeric = [n for n in names if holds_numbers(cells[n]) and n not in scaled]  # Not `100 Wh`.
    codes = {name for name in names if is_code(name) and not _has_fractions(cells, name)}
    if kind != "signal" or not codes.issuperset(numeric):
        names = [name for name in names if name not in codes] or names
    numeric = [name for name in numeric if name in names] or numeric * (kind == "signal")
    possible = [name for name in numeric if kind == "signal" or kinds[name] in (kind, None)]
    named = [name for name in declared if name in numeric]
    named = named or [name for name in possible if kind_by_name(name) == kind]
    likely = named or [name for name in possible if kinds[name] == kind]
    if not likely:  # One that is garbled or empty is refused, not passed over for some other.
        own = [name for name in names if kinds[name] == kind]
        likely = [n for n in own if not "".join(sample(cells[n])).replace(" ", "").isalpha()][:1]
    choices = likely or possible
    is_twice = len(set(map(without_copy_number, choices))) == 1
    if len(choices) > 1 and (declared or is_twice or request.product.startswith("imbalance")):
        choices = _fullest_if_alike(cells, choices, is_twice, request)
    if len(choices) == 1:
        return choices
    if not numeric and len(names) == 1:
        return names
    if not numeric:
        raise request.error(f"none of the columns {listed(names)} holds numbers")
    if not possible:
        raise request.error(
            f"it seems to hold a {kinds[numeric[0]]}, not a {kind}: its numbers are in "
            f"{listed(numeric)}. {SWAPPED}"
        )
    adding = ", or to a sum such as 'A + B'" if kind == "load" and len(likely) > 1 else ""
    request.ask(
        f"several columns could hold the {kind}: set {setting('column')} to one of "
        f"{listed(likely + possible)}{adding}"
    )
    return choices[:1]


def _chosen_columns(cells: Cells, names: list[str], wanted: str, request: Request) -> list[str]:
    is_sum = "+" in wanted and not any(key(name).startswith(key(wanted)) for name in names)
    parts = wanted.split("+") if is_sum and not find_name(names, wanted) else [wanted]
    if not all(find_column(names, part.strip()) for part in parts):
        names = [name for name in names if holds_numbers(cells[name])] or names  # To be offered.
    return [require_column(names, part.strip(), request) for part in parts]


def _fullest_if_alike(cells: Cells, names: list[str], may_sum: bool, request: Request) -> list[str]:
    """The column with most values, if each other one repeats it or holds its sums. Else all."""
    dated = cells.take(matching(cells[names[0]], r"^\PL*$"))
    numbers = {name: parse_numbers(dated, name, request) for name in names}
    counts = {name: np.isfinite(numbers[name]).sum() for name in names}
    fullest = max(names, key=counts.__getitem__)
    for name in names:
        is_same = np.array_equal(numbers[name], numbers[fullest], equal_nan=True)
        is_sum = may_sum and counts[name] <= counts[fullest] / 2 + 1
        total = np.nansum(numbers[fullest])
        if not (is_same or (is_sum and np.isclose(np.nansum(numbers[name]), total, _SAME_TOTAL))):
            return names
    return [fullest]


def unit_in_title(body: Body, kind: Kind) -> str | None:
    """The unit that the rows above the header state, if they state exactly one."""
    facts = title_facts(body)
    stated = {unit_in(facts[name], kind) for name in names_like(facts, _UNIT_NAMES)} - {None}
    title = re.sub(r"\d ?[kKMG]W\w*", "", body.title)  # A 5 MW plant may be metered in kW.
    units = stated or {unit_in(word, kind) for word in title.split() if kind_by_unit(word) == kind}
    return units.pop() if len(units) == 1 else None


def _holds_units(texts: list[str], kind: Kind) -> bool:
    """A column of units in any language. A lone W might be a code for anything."""
    return any(
        len(text) > 1 and is_unit(text) and kind_by_unit(text) == kind for text in set(texts)
    )


def stated_unit(body: Body, cells: Cells, column: str, kind: Kind, request: Request) -> str | None:
    """The unit in the cells, a column of units, the column's name or the title, in that order."""
    stated = written_units(cells[column])
    twin = re.sub(r"\.\w+$", ".unit", column)  # JSON has `power.unit` beside `power.value`.
    unit_columns = [twin] if twin != column and twin in cells.columns else []
    unit_columns = unit_columns or names_like(cells.columns, _UNIT_NAMES)
    unit_columns = unit_columns or [
        name for name in cells.columns if _holds_units(cells[name][:100].to_pylist(), kind)
    ]
    copy_number = column.removeprefix(without_copy_number(column))
    beside = [name for name in unit_columns if name == without_copy_number(name) + copy_number]
    for name in beside or unit_columns:
        stated += [text for text in cells.labels(name) if text.strip("-")]
    units = {unit for text in stated if (unit := unit_in(text, kind))}
    if len(units) > 1:
        raise request.error(
            f"its rows are in different units, {listed(sorted(units))}: choose with "
            + setting("where")
        )
    named, facts = unit_in(column, kind), title_facts(body)
    for text in [*stated, column]:
        question_unit(text, kind, request)
    if not units and not named:
        for name in names_like(facts, _UNIT_NAMES):
            question_unit(facts[name], kind, request)
    question_scale(facts.get(key(column)) or body.title, kind, request)
    if kind != "signal" and not request.settings.unit:
        _warn_of_factor(cells, facts, request)
    if units and not (kind == "price" and named):
        unit = units.pop()
    elif not (unit := named) and (unit := unit_in_title(body, kind)):
        request.note(f"Took the unit {unit} from the title; if wrong, set {setting('unit')}.")
        for word in body.title.split():
            if kind_by_unit(word) == kind:
                question_unit(word, kind, request)
    if stated and not unit and kind == "load" and not request.settings.unit:
        request.warn(f"The file gives its unit as {quoted(stated[0])}, which is no unit of load.")
    if kind != "price":
        return unit
    # The currency and the energy may each be stated in a place of their own.
    names = names_like(cells.columns, "currency|währung|valuta|devise|moneda")
    currencies = [text for name in names for text in cells.labels(name)]
    if len(others := {unit_in(text, kind) for text in currencies} - {None}) > 1:
        raise request.error(f"its rows are in {listed(currencies)}: choose with {setting('where')}")
    return _joined_price_unit(unit, *units, *others, unit_in_title(body, kind))


def _warn_of_factor(cells: Cells, facts: dict[str, str], request: Request) -> None:
    """A file seldom says whether its meter's factor is already in the values."""
    factors = {name: cells.text(name, 0) for name in names_like(cells.columns, _FACTOR_NAMES)}
    factors |= {name: facts[name] for name in names_like(facts, _FACTOR_NAMES)}
    for name, text in factors.items():
        factor = text.replace(",", ".")
        if re.fullmatch(r"\d+(\.\d+)?", factor) and float(factor) not in (0, 1):
            request.warn(
                f"Its {quoted(name)} of {text} was not applied. If the values lack it, set "
                f"{setting('unit')} to their unit with that factor first, as in '{factor} kWh'."
            )


def _joined_price_unit(*units: str | None) -> str | None:
    """The first of these units that has an energy, with any currency if it names none itself."""
    parts = [unit.partition("/") for unit in units if unit]
    own, _, energy = next((part for part in parts if part[2]), ("", "", ""))
    first = next((currency for currency, _, _ in parts if currency), "")
    currency = own if own in HUNDREDTHS else first  # `PriceEUR` may be in cent/kWh.
    return f"{currency}/{energy}" if energy else currency or None
