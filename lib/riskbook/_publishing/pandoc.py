"""Convert all the Markdown of a document, with one call to pandoc."""

import html
import json
import re
import subprocess
from collections.abc import Callable
from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import Any

from riskbook._publishing import PublishingError
from riskbook._publishing.document import Block, Document

TEMPLATES = Path(__file__).with_name("templates")
_NO_MARKUP = re.compile(r"[\d.,%−–×…⁻⁰¹²³⁴⁵⁶⁷⁸⁹]*")
_INLINE = ("heading", "table", "figure")


def quote(text: str) -> str:
    """A Typst string."""
    return '"' + re.sub(r'[\\"]', r"\\\g<0>", text).replace("\n", r"\n") + '"'


def convert(document: Document, to: str) -> tuple[Document, list[dict[str, Any]]]:
    """The document with its Markdown in ``html`` or ``typst``, and the formulas met."""
    wanted: dict[tuple[str, bool], str] = {}
    _rewrite(document, lambda text, inline: wanted.setdefault((text, inline), text))
    plain = html.escape if to == "html" else lambda text: f"#{quote(text)};"
    done = {key: plain(key[0]) for key in wanted if _NO_MARKUP.fullmatch(key[0])}
    fragments = [key for key in wanted if key not in done]
    # The wheel's own pandoc, never one on PATH: its output is tied to the version of Typst.
    program = resources.files("pypandoc") / "files" / "pandoc"
    result = subprocess.run(
        [str(program), "lua", str(TEMPLATES / "convert.lua")],
        input=json.dumps({"to": to, "fragments": fragments}),
        capture_output=True,
        encoding="utf-8",
    )
    if result.returncode:
        raise PublishingError(result.stderr.strip()[:600])
    answer = json.loads(result.stdout)
    done |= zip(fragments, answer["fragments"], strict=True)
    return _rewrite(document, lambda text, inline: done[text, inline]), answer["formulas"]


def _rewrite(document: Document, change: Callable[[str, bool], str]) -> Document:
    """A copy with ``change(markdown, inline)`` applied to each piece of Markdown."""

    def block(old: Block) -> Block:
        new = dict(old)
        if "text" in old:
            new["text"] = change(old["text"], old["kind"] in _INLINE)
        if "label" in old:
            new["label"] = change(old["label"], True)
        if old["kind"] == "table":
            new["header"] = [[(change(c, True), span) for c, span in row] for row in old["header"]]
            new["body"] = [[change(cell, True) for cell in row] for row in old["body"]]
        return new

    return replace(
        document,
        title=change(document.title, True),
        credit=change(document.credit, True),
        blocks=[block(old) for old in document.blocks],
    )
