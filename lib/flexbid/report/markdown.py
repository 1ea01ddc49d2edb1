"""Markdown as HTML that needs no network: equations become inline SVG."""

import html
import re
from typing import Any

import ziamath
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

_TAG = re.compile(r"\\tag\{([^}]*)\}")


def _equation(tex: str, options: dict[str, Any]) -> str:
    ziamath.config.svg2 = False  # Glyphs as plain paths: symbols' ids would clash on one page.
    ziamath.config.precision = 1
    display = options["display_mode"]
    number = _TAG.search(tex)
    formula = ziamath.Latex(_TAG.sub("", tex).strip(), size=17, inline=not display)
    depth = "" if display else f' style="vertical-align:{formula.getyofst():.1f}px"'
    svg = formula.svg().replace("<svg", f'<svg role="img" aria-label="equation"{depth}', 1)
    return svg + (f'<span class="tag">({html.escape(number[1])})</span>' if number else "")


def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    # As in Pandoc, so that "$5 and $6" stays money.
    return parser.use(dollarmath_plugin, allow_space=False, allow_digits=False, renderer=_equation)


def to_html(text: str) -> str:
    """Render paragraphs, lists, tables and equations."""
    rendered = _parser().render(text)
    return rendered.replace("<table>", '<div class="scroll"><table class="prose">').replace(
        "</table>", "</table></div>"
    )


def to_inline_html(text: str) -> str:
    """Render one sentence, with no paragraph around it."""
    return _parser().renderInline(text)
