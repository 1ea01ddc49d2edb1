"""What a column's name says about its quantity and unit."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

import numpy as np

from flexbid.data.reading._currencies import currency_in, without_currencies
from flexbid.data.reading._names import words
from flexbid.data.reading.request import Request, quoted, setting

Kind = Literal["load", "price", "temperature", "signal"]

KILOWATTS = {"W": 1e-3, "kW": 1.0, "MW": 1e3, "GW": 1e6, "10 MW": 1e4}
KILOWATT_HOURS = {"Wh": 1e-3, "kWh": 1.0, "MWh": 1e3, "GWh": 1e6, "10 MWh": 1e4}
_LOAD_UNITS = {unit.lower(): unit for unit in [*KILOWATTS, *KILOWATT_HOURS]}
_SPELLED_OUT = {
    **{"[万萬]kw": " 10mw", "万千瓦时": " 10mwh ", "万千瓦|萬瓩": " 10mw ", "千kw": " mw"},
    **{r"千瓦时|度數|\(度\)": " kwh ", "兆瓦时": " mwh ", "兆瓦": " mw ", "瓩|千瓦": " kw "},
    **{"/度": "/kwh", "kilo": "k", "mega": "m", "watts?": "w"},
}
# A factor written before or after a unit, as in `(0.1 °C)`, `kWh x 1000` and `EUR/100 kWh`.
_POWER_OF_TEN = r"(?:0[.,]0*1|1/10+|10+|1[,.' ]000|'?000s?|(?:10\^|1e)[-+]?\d)(?![\d.,])"
_OWN_UNITS = r"°|deg|gra|[cfk]\b|[kmg]?wh?\b|eur|usd|[€$£]"
_SCALE = (
    rf"(?:^|[(\[/]|\bin |[ _](?=0[.,]|1/)){_POWER_OF_TEN} ?(?={_OWN_UNITS})"
    rf"|(?:(?<![a-z])x|[*\xd7]|(?<=[cfwh])/) ?{_POWER_OF_TEN}(?! ?[a-z])|\b10+ ?[x\xd7]\b"
    rf"|(?:(?<![a-z])x|[*\xd7]) ?{_POWER_OF_TEN} ?(?={_OWN_UNITS})"
    r"|(?<![a-z])(?:tenths?|hundredths?|thousands?|zehntel\w*|tienden?|dixièmes?|décimas"
    r"|deci[-_ ]?(?:degrees?|celsius)|tausend|tsd)(?![a-z])"
)
# Units that are near one of ours, or stand where one would, and cannot be converted.
_FOREIGN_UNITS = (
    r"(?<![a-z])(?:[ns]?m3|therms?|[cm]cf|(?:mm)?btu|[kmg]j|[km]?var?h|[km]var?|twh?|lit(?:re|er)s?"
    r"|gallons?|k?wh?[/_ ]m2)(?![a-z])|(?<=[(\[])(?:va|var|v|hz|%)(?=[)\]])"
)
_PRICE_WORDS = r"cost|spot|rate|value|unit|ahead|average|mean|net|gross|total"
_NAMES: dict[Kind, str] = {
    "price": r"\b(\w*prices?|preços?|precos?|cena|\w*hinta|fiyat\w*|lbmp|lmp|smp|spp|rrp|mcp"
    r"|tariff|\w*preis|prix|precio|prezzo|\w*prijs|\w*pris)\b|가격|단가|價|価格|价|プライス",
    "temperature": r"\b(temp|temperatur\w*|température|tavg|drybulb)\b|기온|온도|溫|温",
    "load": r"\b(load|demand|power|use|usage|consumption|energy|last|leistung|\w*verbrauch"
    r"|consommation|consumo)\b|전력|사용량|부하|수요|負載|用電|需量|需要|负荷",
}
_ENERGY_NAMES = (
    r"\b(usage|consumption|energy|\w*verbrauch|consommation|consumo)\b|사용량|전력량|用電量"
)
_OTHER_QUANTITIES = {"reactive", "kvar", "kvarh", "factor", "cost", "kosten", "humidity", "dew"}
_EXAMPLES = {
    "load": "W, kW, MW, Wh, kWh or MWh, with any factor first, as in '100 kWh'",
    "price": "one like EUR/MWh or cent/kWh, with any factor first, as in '0.01 EUR/kWh'",
    "temperature": "C, F or K, with any factor first, as in '0.1 C'",
}
_LARGE_LOAD = 1000  # Without a unit, this is as likely a grid in MW or a home in W.
_HOTTEST_CELSIUS = 60
_HOT_CELSIUS = 32  # Few places are so hot for a quarter of the time, but in °F it is freezing.
_MISSING_CODES_FROM = 999  # Weather services write -999 or 9999.9 for a missing temperature.


@lru_cache(maxsize=4096)
def _plain(text: str) -> str:
    text = re.sub("(?<=10)⁻?(?=[¹²³⁴⁶])", "^", text)  # Or 10³ would become 103.
    text = unicodedata.normalize("NFKC", text.replace("º", "°").replace("GBp", "pence")).lower()
    for spelled, short in _SPELLED_OUT.items():
        text = re.sub(spelled, short, text)
    text = re.sub(r"(?<![a-z])([kmg])[-_ ](?=wh?(?![a-z]))", r"\1", text)  # kW in snake case: k_w
    return re.sub(r"w[-_ ]?(hours?|hrs?|h)(?![a-z])", "wh", text)


def _load_unit(text: str) -> str | None:
    plain = _plain(text).replace("wh/h", "w")
    if tens := re.search(r"(?<![\d.])10mw(h?)", plain):
        return f"10 MW{tens[1]}"
    if found := re.findall(r"(?:[kmg]wh?|(?<![a-z])wh)(?![a-z])", plain):
        return _LOAD_UNITS[found[-1]]
    # A lone W may be the name of a building.
    is_marked = re.search(r"(^|[(\[/_]|\bin )w($|[)\]])", plain) or "watt" in text.lower()
    return "W" if is_marked or ("w" in words(plain) and kind_by_name(text) == "load") else None


def _with_spaces(name: str) -> str:
    """A name whose currency stands apart, as it does not in `PriceEUR` or `PriceCents`."""
    return re.sub(r"(?<=[a-z])(?=[A-Z]{3}|Cent|Per)|(?i:(?<=price)(?=[a-z]{3}$))", " ", name)


def _price_unit(text: str) -> str | None:
    """Such as EUR/MWh. Either side of the stroke may be empty, but not both."""
    energy = _load_unit(text)
    currency = currency_in(_plain(_with_spaces(text)), kind_by_name(text) == "price")
    if energy in KILOWATT_HOURS:
        return f"{currency}/{energy}"
    return currency or None


def _not_understood(text: str, kind: Kind) -> str | None:
    """The part of a stated unit that would be lost if it were read as `unit_in` reads it."""
    plain = _plain(text)
    if (scale := re.search(_SCALE, plain)) and not (_load_unit(text) or "").startswith("10 "):
        return scale[0].strip("([/ ")
    if kind == "load" and (foreign := re.search(_FOREIGN_UNITS, plain)):
        is_beside = _load_unit(text) and not foreign[0].endswith("m2")
        return None if is_beside else foreign[0]
    spaced = re.sub(r"([(\[]\S+) per ", r"\1/", _plain(_with_spaces(text)))
    rate = re.search(r"([^\s()\[\]_,;:/]+?)\.? ?/ ?[kmg]?wh", spaced)
    if kind == "price" and rate and (rest := without_currencies(rate[1]).strip(".-")):
        return None if kind_by_name(rest) == kind or re.search(_PRICE_WORDS, rest) else rest
    return None


def question_unit(text: str, kind: Kind, request: Request) -> None:
    """Ask for the unit if this text states one that is only partly understood."""
    if kind != "signal" and not request.settings.unit and (part := _not_understood(text, kind)):
        request.ask(
            f"its unit is given as {quoted(text)}, of which {quoted(part)} is not understood. If "
            f"the values are a {kind}, set {setting('unit')} to {_EXAMPLES[kind]}"
        )


def question_scale(title: str, kind: Kind, request: Request) -> None:
    """Ask for the unit if the lines above the header say that values are in tenths or the like."""
    for phrase in re.findall(r"(?i)\bin [^;:()]{1,30}|\([^()]{1,30}\)", title):
        is_ours = unit_in(phrase, kind) or (kind == "temperature" and re.search("deg|grad", phrase))
        if is_ours and re.search(_SCALE, _plain(phrase)):
            question_unit(phrase.strip(), kind, request)


def split_scale(unit: str | None) -> tuple[float, str | None]:
    """A unit's factor and the unit without it: 0.1 and °C for `0.1 °C`."""
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?[x*]? ?([^\d.,/].*)", unit or "")
    is_scaled = match and float(match[1]) and unit not in _LOAD_UNITS.values()
    return (float(match[1]), match[2]) if match and is_scaled else (1.0, unit)


def _temperature_unit(text: str) -> str | None:
    found = words(text) | words(_plain(text)) | set(re.findall(r"temp[cf]$", text.lower()))
    for unit, names in (
        ("°F", {"f", "degf", "fahrenheit", "tempf", "tmpf"}),
        ("°C", {"c", "degc", "celsius", "tempc", "tmpc"}),
        ("K", {"k", "kelvin"}),
    ):
        if found & names:
            return unit
    return None


def unit_in(text: str, kind: Kind) -> str | None:
    """The unit of this kind that a name or a cell states, in our spelling, or None."""
    if kind == "signal":
        return None
    return {"load": _load_unit, "price": _price_unit, "temperature": _temperature_unit}[kind](text)


def is_unit(text: str) -> bool:
    """Whether the text is nothing but a unit, as in a second row of the header."""
    unit = r"([^\s/]{1,8} ?/ ?)?[kmg]?wh?|(°|deg ?)[cf]"
    pattern = rf"[\[(]?({_POWER_OF_TEN} ?)?({unit})[\])]?"
    return len(text) < 16 and re.fullmatch(pattern, _plain(text)) is not None


def _spaced(name: str) -> str:
    return " ".join(sorted(words(name)))


def kind_by_name(name: str) -> Kind | None:
    """The kind of series that a column's words speak of, such as price for LMP."""
    if words(name) & _OTHER_QUANTITIES:
        return None
    return next((kind for kind, rule in _NAMES.items() if re.search(rule, _spaced(name))), None)


def kind_by_unit(name: str) -> Kind | None:
    """The kind of series that the unit in a column's name measures."""
    if _load_unit(name):
        currency, _, energy = (_price_unit(name) or "").partition("/")
        is_rate = currency or re.search(r"(/|per)[ _]?[km]wh", name.lower())
        is_named = kind_by_name(name) == "price"
        return "price" if (energy and (is_rate or is_named)) or (currency and is_named) else "load"
    return (
        "temperature"
        if re.search(r"° ?[cf]|deg_?[cf]|deg [cf]\b|celsius|fahrenh", _plain(name))
        else None
    )


def choose_unit(kind: Kind, stated: str | None, request: Request) -> str | None:
    """The unit that the setting gives, or else the one that the file states; less any factor."""
    stated = split_scale(stated)[1]
    if not (chosen := split_scale(request.settings.unit)[1]) or kind == "signal":
        return stated
    unit, lost = unit_in(chosen, kind), _not_understood(chosen, kind)
    if kind == "price" and unit and (own := re.fullmatch(r"([^\W\d]{1,12}) ?/ ?[^\W\d]+", chosen)):
        unit, lost = own[1] + unit if unit[0] == "/" else unit, None  # A currency that we lack.
    if not unit or lost or (kind == "load" and kind_by_unit(chosen) == "price"):
        raise request.error(
            f"{setting('unit')} {quoted(chosen)} is no unit of {kind}: use {_EXAMPLES[kind]}"
        )
    if stated and stated != unit:
        request.note(f"The unit is set to {unit}, though the file says {stated}.")
    return unit


def scale_of(stated: str | None, request: Request) -> float:
    """The factor of the unit that the setting gives, or else of the one that the file states."""
    if (scale := split_scale(request.settings.unit or stated)[0]) != 1:
        request.note(f"The values were multiplied by {scale:g}, as their unit says.")
    elif split_scale(stated)[0] != 1:
        request.warn(f"The file is in {stated}, but {setting('unit')} is set without that factor.")
    return scale


def to_kilowatts(
    values: np.ndarray, unit: str | None, hours: np.ndarray, column: str, request: Request
) -> np.ndarray:
    """Convert power, or energy over intervals that last `hours`, to mean kW."""
    if unit in KILOWATT_HOURS:
        request.note(f"Converted {unit} per interval to mean kW.")
        return values * KILOWATT_HOURS[unit] / hours
    if unit:
        if unit != "kW":
            request.note(f"Converted {unit} to kW.")
        return values * KILOWATTS[unit]
    if re.search(_ENERGY_NAMES, _spaced(column)) and (hours != 1).any():
        request.ask(
            f"column {quoted(column)} may hold kW or kWh per interval: set {setting('unit')}"
        )
        return values
    is_usual = kind_by_name(column) == "load" and np.mean(values > _LARGE_LOAD) < 0.5
    if not is_usual:
        request.ask_for_unit_too(f"its load has no unit: unless it is kW, set {setting('unit')}")
    record = request.note if is_usual else request.warn
    record(f"No unit is stated, so kW was assumed; if it is not, set {setting('unit')}.")
    return values


def to_celsius(values: np.ndarray, unit: str | None, request: Request) -> np.ndarray:
    """Convert to °C, with NaN for the codes that stand for a missing value."""
    if (is_code := np.abs(values) >= _MISSING_CODES_FROM).any() and not is_code.all():
        request.note(f"Took {is_code.sum():,} values such as {values[is_code][0]:g} as missing.")
        values = np.where(is_code, np.nan, values)
    if unit in ("°F", "K"):
        request.note(f"Converted {unit} to °C.")
        return (values - 32) / 1.8 if unit == "°F" else values - 273.15
    if not unit:
        if not np.isnan(values).all() and (high := np.nanquantile(values, 0.99)) > _HOTTEST_CELSIUS:
            request.ask(
                f"it states no unit, and {high:.0f} is too hot for °C: set {setting('unit')} to "
                + _EXAMPLES["temperature"]
            )
        is_doubtful = np.mean(values > _HOT_CELSIUS) > 0.25
        (request.warn if is_doubtful else request.note)(
            f"No unit is stated, so °C was assumed; if it is not, set {setting('unit')}."
        )
    return values


def series_name(kind: Kind, unit: str | None) -> str:
    """A series' name, which ends in its unit, such as price_eur_per_mwh."""
    if kind != "price":
        return {"load": "load_kw", "temperature": "temperature_c", "signal": "signal"}[kind]
    spelled = (unit or "").replace("$", "dollar").replace("/", " per ").lower()
    spelled = re.sub("[öø]", "o", spelled)
    return "_".join(["price", *re.findall("[a-z]+", spelled)])
