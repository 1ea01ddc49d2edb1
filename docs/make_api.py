"""Write `docs/api.md` from the docstrings of the public names: `python docs/make_api.py`."""

import inspect
import pkgutil
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

PAGE = Path(__file__).with_name("api.md")
PUBLIC = {
    "Reading files": [
        "flexbid:read_series",
        *(f"flexbid.data.reading:{name}" for name in ("Reading", "to_step", "require_days")),
        *(f"flexbid.data.reading:{name}" for name in ("read_table", "Table", "Files", "Kind")),
    ],
    "The arena": [
        *(f"flexbid.arena:{name}" for name in ("backtest", "Portfolio", "Gate", "Bid", "Bidder")),
        "flexbid.arena:Result",
        "flexbid.arena.flex:Flex",
    ],
    "Tomorrow's bid": ["flexbid.tomorrow:make_bid", "flexbid.tomorrow:Proposal"],
    "Notebooks": [
        "flexbid.report.report:Report",
        "flexbid.parallel:parallel_map",
        "flexbid.parallel:keep_pieces_in",
        "flexbid.metrics:diebold_mariano",
        "flexbid.metrics:compare_runs",
        "flexbid.errors:FlexbidError",
    ],
}
ALIASES = {  # Names of types, which have no docstring.
    "Files": "The type of `files`: a path, several paths, or a file's entry in `params.yaml`.",
    "Kind": "The type of a series' quantity: `load`, `price`, `temperature` or `signal`.",
}
OPENING = """# Python API

`python docs/make_api.py` writes this page from the docstrings. The studies' own functions are on
their pages, and in the table "From the paper to the code" at the end of each report.
[Upgrading](upgrading.md#what-stays-compatible) says what stays compatible.
"""


def _call(name: str, member: Any) -> str:
    """The signature without annotations, since the docstrings give the types in words."""
    given = inspect.signature(member).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in given if each.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def _text(member: Any) -> str:
    """An `Args:` section becomes a list, which Markdown would otherwise run together."""

    def as_list(section: re.Match[str]) -> str:
        entries = re.sub(r"(?m)^    (\*{0,2}\w[\w, ]*): ", r"- `\1`: ", section[2])
        return f"{section[1]}\n\n" + re.sub(r"(?m)^ +", "  ", entries)

    return re.sub(r"(?m)^(Args:|Attributes:)\n((?:    .*\n?)+)", as_list, inspect.getdoc(member))


def _entry(path: str) -> Iterator[str]:
    module, name = path.split(":")
    member = pkgutil.resolve_name(path)
    is_error = inspect.isclass(member) and issubclass(member, Exception)
    is_called = not is_error and name not in ("Bidder", "Table", "Proposal", *ALIASES)
    usage = f"\n{_call(name, member)}" if is_called else ""
    text = ALIASES.get(name) or _text(member)
    yield f"### {name}\n\n```python\nfrom {module} import {name}{usage}\n```\n\n{text}\n"
    owners = member.__mro__[::-1] if inspect.isclass(member) else ()
    ours = [vars(each) for each in owners if each.__module__.startswith("flexbid")]
    for key, found in (pair for names in ours for pair in names.items()):
        is_value = isinstance(found, property | cached_property)
        is_method = inspect.isfunction(found) or isinstance(found, classmethod | staticmethod)
        if not key.startswith("_") and (is_value or is_method) and found.__doc__:
            heading = key if is_value else _call(key, getattr(member, key))
            yield f"#### `{name}.{heading}`\n\n{_text(found)}\n"


def page() -> str:
    """The whole page."""
    parts = [OPENING]
    for title, paths in PUBLIC.items():
        parts += [f"## {title}\n", *(part for path in paths for part in _entry(path))]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
