"""An executed notebook as two pages: HTML that opens offline, and Markdown for a git host.

nbconvert is not used, because its pages load MathJax and require.js from the web, embed their
images, and cannot put the findings before the cells that compute them.
"""

import html
import re
from collections import Counter
from pathlib import Path
from typing import Any

import jinja2
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from flexbid.config import flatten
from flexbid.errors import FlexbidError
from flexbid.files import read_json, write_text
from flexbid.report._tally import kinds_of_data, match_sentence, tally
from flexbid.report.blocks import Block, in_sections, notebook_blocks
from flexbid.report.claims import CHECKS, VERDICTS, match_of
from flexbid.report.markdown import to_html, to_inline_html
from flexbid.report.wording import literal, short_number

# The sections of a study that its HTML page folds.
_SECONDARY = ("Data", "The method", "Step by step", "Assumptions", "From the paper to the code")
_MOST_NUMBERS_SHOWN = 12  # Of one claim, at the top of a page.


def _count(claims: list[dict[str, str]], column: str) -> dict[str, int]:
    """The paper's results by their `verdict` or by their `check`."""
    counts = Counter(claim[column] for claim in _of_kind(claims, "result"))
    return dict.fromkeys(VERDICTS if column == "verdict" else CHECKS, 0) | counts


def _by_check(claims: list[dict[str, str]]) -> list[tuple[str, list[dict[str, str]]]]:
    """The claims that were checked, under each outcome that occurs."""
    groups = [(check, [each for each in claims if each["check"] == check]) for check in CHECKS]
    return [(check, found) for check, found in groups if found and check != "not checked"]


def _numbers_by_claim(run: dict[str, Any]) -> list[dict[str, Any]]:
    """Each result of the paper that has numbers, with those to show and the tally of all."""
    found = []
    for claim in _of_kind(run["claims"], "result"):
        rows = [row for row in run["numbers"] if row["claim"] == claim["id"]]
        shown = rows if len(rows) <= _MOST_NUMBERS_SHOWN else []
        if rows:
            unit = run["units"].get(claim["id"], "")
            found.append({**claim, "rows": shown, "tally": tally(rows), "unit": unit})
    return found


def _of_kind(claims: list[dict[str, str]], kind: str) -> list[dict[str, str]]:
    return [claim for claim in claims if claim.get("kind", "result") == kind]


def _credits(dataset: dict[str, Any], record: dict[str, Any]) -> str:
    names = (name for key in dataset["inputs"] for name in record["inputs"][key]["credits"])
    return "; ".join(dict.fromkeys(names))


TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("flexbid.report"),
    autoescape=jinja2.select_autoescape(),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
TEMPLATES.filters.update(
    inline_markdown=to_inline_html,
    literal=literal,
    flatten=flatten,
    count_by=_count,
    by_check=_by_check,
    numbers_by_claim=_numbers_by_claim,
    match=match_of,
    match_sentence=match_sentence,
    tally=tally,
    number=short_number,
    of_kind=_of_kind,
    kinds=kinds_of_data,
    credits=_credits,
)


def render_banner(record: dict[str, Any]) -> str:
    """The box that says what data and settings a run used."""
    return TEMPLATES.get_template("banner.html").render(run=record)


def render_ending(record: dict[str, Any]) -> str:
    """The verdicts, the notes on the data and the record of the run."""
    return TEMPLATES.get_template("ending.html").render(run=record)


def render_report(notebook: Any, folder: Path, scorecard_folder: str = "..") -> None:
    """Write `index.html` and `README.md` beside the figures and `run.json` in `folder`."""
    if not (folder / "run.json").is_file():
        raise FlexbidError("the notebook ended without calling `report.finish`")
    record = read_json(folder / "run.json")
    sections = in_sections(notebook_blocks(notebook, folder))
    blocks = [block for _, members in sections for block in members]
    exports = sorted(path.name for path in (folder / "exports").iterdir())
    shared = {"run": record, "exports": exports, "scorecard_folder": scorecard_folder}
    folded = _SECONDARY if record["claims"] else ()
    parts = [_section(members, is_folded=title in folded) for title, members in sections]
    body, contents = _with_anchors("\n".join([*parts, render_ending(record)]))
    page = TEMPLATES.get_template("report.html").render(
        **shared,
        body=body,
        contents=contents,
        code_style=HtmlFormatter().get_style_defs(".highlight"),
    )
    write_text(folder / "index.html", page)
    text = TEMPLATES.get_template("report.md").render(**shared, blocks=blocks)
    write_text(folder / "README.md", text)


def _section(blocks: list[Block], is_folded: bool) -> str:
    text = "\n".join(map(_html, blocks))
    if not is_folded:
        return text
    heading, _, rest = text.partition("</h2>")
    return f'<details class="section"><summary>{heading}</h2></summary>{rest}</details>'


def _html(block: Block) -> str:
    if block.kind == "prose":
        return to_html(block.text)
    if block.kind in ("code", "folded code"):
        code = highlight(block.text, PythonLexer(), HtmlFormatter())
        folded = f'<details class="code"><summary>Code</summary>{code}</details>'
        return code if block.kind == "code" else folded
    if block.kind == "printed":
        return f"<pre>{html.escape(block.text)}</pre>"
    if block.kind == "html":
        return f'<div class="scroll">{block.html}</div>'
    template = TEMPLATES.get_template("figure.html" if block.kind == "figure" else "table.html")
    return template.render(block=block)


def _with_anchors(body: str) -> tuple[str, list[dict[str, str]]]:
    contents: list[dict[str, str]] = []

    def anchor(heading: re.Match[str]) -> str:
        level, title = heading.groups()
        words = re.findall(r"[a-z0-9]+", html.unescape(re.sub(r"<[^>]+>", "", title)).lower())
        name = "-".join(words)
        if any(entry["anchor"] == name for entry in contents):
            name = f"{name}-{len(contents)}"
        contents.append({"level": level, "title": title, "anchor": name})
        return f'<h{level} id="{name}">{title}</h{level}>'

    return re.sub(r"<h([23])>(.*?)</h\1>", anchor, body), contents
