"""The Jinja templates and the Typst compiler, as both formats use them."""

import itertools
import re
from collections.abc import Mapping
from typing import Any

import jinja2
import typst

from riskbook._publishing import PublishingError
from riskbook._publishing.document import Block
from riskbook._publishing.pandoc import TEMPLATES, quote

# Typst's own fonts cover Latin, Greek, Cyrillic, punctuation and the mathematical signs.
_OTHER_SCRIPT = re.compile(
    "[\u0530-\u1cff\u2e80-\ufaff\ufb50-\ufdff\ufe70-\uffef\U0001f000-\U0003ffff]"
)


def _runs(blocks: list[Block]) -> list[tuple[bool, list[Block]]]:
    """Blocks in runs that are a solution, or are not."""
    runs = itertools.groupby(blocks, lambda block: bool(block.get("solution")))
    return [(solution, list(run)) for solution, run in runs]


_ENVIRONMENT = jinja2.Environment(
    loader=jinja2.FileSystemLoader(TEMPLATES),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_ENVIRONMENT.filters |= {"quote": quote, "runs": _runs}


def render(template: str, **values: Any) -> str:
    """Fill a template. Values go in as they are: pandoc has escaped them already."""
    return _ENVIRONMENT.get_template(template).render(**values)


def compile_typst(source: str, to: str, files: Mapping[str, bytes] | None = None) -> bytes:
    """Compile with the fonts that Typst carries, and the system's only for other scripts."""
    sources = {"main.typ": source.encode(), **(files or {})}
    foreign = any(_OTHER_SCRIPT.search(content.decode()) for content in sources.values())
    try:
        return typst.compile(sources, format=to, ignore_system_fonts=not foreign)  # type: ignore
    except typst.TypstError as error:
        detail = "\n".join(line[:200] for line in error.diagnostic.splitlines()[:6])
        raise PublishingError(f"Typst cannot set the page:\n{detail}") from None
