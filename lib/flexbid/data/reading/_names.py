"""Comparing the names of columns, sheets and zones, whatever their style."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A name without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


def words(name: str) -> set[str]:
    """A name's words in lower case: hour, ending and utc for `HourEnding (UTC)`."""
    name = unicodedata.normalize("NFKC", name)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return set(re.findall(r"[^\W\d_]+", f"{name} {spaced}".casefold()))


def find_name(names: Iterable[str], wanted: str) -> str | None:
    """The name that is spelled as wanted, or else the only one that is so but for its style."""
    names = list(names)
    if wanted in names:
        return wanted
    alike = [name for name in names if key(name) == key(wanted)]
    return alike[0] if len(alike) == 1 else None


def find_column(names: list[str], wanted: str) -> str | None:
    """The column that `wanted` names, with or without the unit in its brackets."""
    bare = {name.split("(")[0].split("[")[0].strip(): name for name in names}
    without_unit = find_name(bare, wanted) if len(bare) == len(names) else None
    return find_name(names, wanted) or bare.get(without_unit or "\0")


def names_with(names: Iterable[str], part: str) -> list[str]:
    """The names that contain `part` as whole words, as `BZN|NL` contains `NL`."""
    letter = r"[^\W_\u3000-\uffff]"  # Japanese and Chinese put no spaces between words.
    rule = re.compile(rf"(?<!{letter}){re.escape(part)}(?!{letter})", re.IGNORECASE)
    return [name for name in names if rule.search(name)]


def names_like(names: Iterable[str], pattern: str) -> list[str]:
    """The names whose `key` matches a regular expression in full."""
    return [name for name in names if pattern and re.fullmatch(pattern, key(name))]
