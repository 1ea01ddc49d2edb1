"""An executed notebook as the list of blocks that its HTML and Markdown pages both show."""

import base64
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

# The pages show these in places of their own.
_PLACED_BY_PAGE = ("banner", "caption", "findings", "ending")
_SECTION_WITH_OPEN_CODE = "Step by step"
# A study's page shows these sections first, wherever its notebook computes them.
_FIRST_SECTIONS = ("", "The question", "As published")


@dataclass(frozen=True)
class Block:
    """One piece of a page. `text` is Markdown, code or plain text; `html` is there for tables."""

    kind: Literal["prose", "code", "folded code", "printed", "figure", "table", "html"]
    text: str = ""
    html: str = ""
    name: str = ""
    caption: str = ""
    versus: str = ""  # What agrees with the paper's own figure or table, and what differs.


def notebook_blocks(notebook: Any, folder: Path) -> Iterator[Block]:
    """The notebook's cells and outputs in order. Plots that are not files yet go to `folder`."""
    section = ""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            section = [section, *re.findall(r"^## (.*)", cell.source, re.MULTILINE)][-1].strip()
            if text := re.sub(r"\A# .*\n*", "", cell.source):  # The page has its own title.
                yield from (Block("prose", part) for part in _by_section(text))
        elif cell.cell_type == "code" and "injected-parameters" not in cell.metadata.get(
            "tags", []
        ):
            yield Block(
                "code" if section == _SECTION_WITH_OPEN_CODE else "folded code", cell.source
            )
            yield from filter(None, (_output(output, folder) for output in cell.outputs))


def in_sections(blocks: Iterable[Block]) -> list[tuple[str, list[Block]]]:
    """Each second-level heading with its blocks, the heading's first, in the order of the page."""
    sections: list[tuple[str, list[Block]]] = [("", [])]
    for block in blocks:
        if block.kind == "prose" and (heading := re.match(r"## (.*)", block.text)):
            sections.append((heading[1].strip(), []))
        sections[-1][1].append(block)
    if "As published" not in dict(sections):
        return sections
    return sorted(sections, key=lambda each: (*_FIRST_SECTIONS, each[0]).index(each[0]))


def _by_section(markdown: str) -> Iterator[str]:
    """Split before each second-level heading, though not within fenced code."""
    part = ""
    for piece in re.split(r"(?m)^(?=## )", markdown):
        part += piece
        if part.strip() and part.count("```") % 2 == 0:
            yield part
            part = ""
    if part.strip():
        yield part


def _output(output: Any, folder: Path) -> Block | None:
    if output.output_type == "stream":  # Progress and warnings went to the console.
        return Block("printed", output.text) if output.name == "stdout" else None
    about, bundle = output.get("metadata", {}).get("flexbid", {}), output.get("data", {})
    if about.get("role") in _PLACED_BY_PAGE:
        return None
    if about.get("role") in ("figure", "table"):
        forms = bundle.get("text/markdown", ""), bundle.get("text/html", "")
        return Block(
            about["role"], *forms, about["name"], about["caption"], about.get("versus", "")
        )
    if "image/png" in bundle:  # A plot that was made without `report.figure`.
        name = f"extra_plot_{len(list(folder.glob('figures/extra_plot_*'))) + 1}"
        (folder / "figures" / f"{name}.png").write_bytes(base64.b64decode(bundle["image/png"]))
        return Block("figure", name=name)
    if "text/markdown" in bundle:
        return Block("prose", bundle["text/markdown"])
    if "text/html" in bundle:  # A git host would print a style sheet as text.
        return Block("html", html=re.sub(r"(?s)<style.*?</style>\s*", "", bundle["text/html"]))
    return Block("printed", bundle.get("text/plain", ""))
