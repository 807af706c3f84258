"""An executed notebook as a list of blocks, which the HTML and the PDF both set."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from nbformat import NotebookNode

from riskbook._text import escape

Block = dict[str, Any]
_HEADING = re.compile(r"^```.*?^```|^(#{1,3}) +([^\n]+)$", re.MULTILINE | re.DOTALL)
_DEFAULTS = "# The defaults. The values used in this run are listed at the end of the report.\n"
_UNSEEN = ("record", "comparison", "file", "caption")


@dataclass
class Document:
    """A chapter or a part of the book. ``text`` in a block is Markdown."""

    name: str
    title: str = ""
    label: str = ""
    credit: str = ""
    blocks: list[Block] = field(default_factory=list)

    def add_markdown(self, markdown: str, **marks: Any) -> None:
        """Add prose, with each heading as a block of its own. The first-level one is the title."""
        start = 0
        for match in _HEADING.finditer(markdown):
            if match[1]:
                self._add_prose(markdown[start : match.start()], marks)
                start = match.end()
                if match[1] == "#":
                    self.title = match[2]
                else:
                    self._add_heading(len(match[1]) - 1, match[2])
        self._add_prose(markdown[start:], marks)

    def _add_prose(self, text: str, marks: dict[str, Any]) -> None:
        if text.strip():
            self.blocks.append({"kind": "prose", "text": text.strip("\n"), **marks})

    def _add_heading(self, depth: int, text: str) -> None:
        counts = [0, 0]
        for block in self.headings:
            counts = block["counts"]
        counts = [counts[0] + 1, 0] if depth == 1 else [counts[0], counts[1] + 1]
        number = ".".join(map(str, counts[:depth]))
        heading = {"depth": depth, "counts": counts, "number": number, "id": f"section-{number}"}
        self.blocks.append({"kind": "heading", "text": text, **heading})

    @property
    def headings(self) -> list[Block]:
        return [block for block in self.blocks if block["kind"] == "heading"]


def _item(output: NotebookNode) -> Block:
    """What an output holds: the helpers' own item, or the best that can be made of another."""
    data = output.get("data", {})
    if item := output.get("metadata", {}).get("riskbook"):
        return (
            {**item, "content": data["image/svg+xml"]} if item["kind"] == "figure" else dict(item)
        )
    if "text/markdown" in data:
        return {"kind": "prose", "text": data["text/markdown"]}
    text = (output.get("text") or data.get("text/plain", "")).strip()
    if output.get("name") == "stderr":
        return {"kind": "caution", "text": str(escape(text)), "warning": text}
    return {"kind": "output", "source": text}


def items(notebook: NotebookNode) -> Iterator[Block]:
    """Everything that a notebook's cells put out, in order."""
    return (_item(output) for cell in notebook.cells for output in cell.get("outputs", []))


def from_notebook(notebook: NotebookNode, document: Document) -> Document:
    """Fill ``document``. The blocks of a solution are marked ``solution``."""
    blocks = document.blocks
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        solution = "solution" in tags
        if cell.cell_type == "markdown":
            document.add_markdown(cell.source, solution=solution)
        # The injected cell holds paths of the user's machine, which a report must not hand on.
        if cell.cell_type != "code" or "injected-parameters" in tags:
            continue
        source = _DEFAULTS * ("parameters" in tags) + cell.source.strip()
        if blocks and blocks[-1]["kind"] == "code" and blocks[-1]["solution"] == solution:
            blocks[-1]["source"] += f"\n\n{source}"
        else:
            blocks.append({"kind": "code", "source": source, "solution": solution})
        for item in map(_item, cell.outputs):
            if item["kind"] == "prose":
                document.add_markdown(item["text"], solution=solution)
            elif item["kind"] not in _UNSEEN:
                blocks.append({**item, "solution": solution})
    return document
