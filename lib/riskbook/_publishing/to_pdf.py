"""Documents as PDF: one chapter, or the bound book."""

from dataclasses import dataclass
from typing import Any

from riskbook._publishing import pandoc, typesetting
from riskbook._publishing.document import Document


@dataclass(frozen=True)
class Sheets:
    """A document converted to Typst, and the figures that it refers to."""

    document: Document
    figures: dict[str, bytes]


def prepare(document: Document) -> Sheets:
    converted, _ = pandoc.convert(document, "typst")
    converted.blocks = [block for block in converted.blocks if block["kind"] != "code"]
    figures = {}
    for place, block in enumerate(converted.blocks):
        if block["kind"] == "figure":
            block["path"] = f"{document.name}-{place}.svg"
            figures[block["path"]] = block["content"].encode()
    return Sheets(converted, figures)


def bind(template: str, sheets: list[Sheets], **values: Any) -> bytes:
    """Compile ``chapter.typ`` or ``book.typ`` over these documents."""
    source = typesetting.render(template, documents=[each.document for each in sheets], **values)
    files = {path: svg for each in sheets for path, svg in each.figures.items()}
    files["style.typ"] = (pandoc.TEMPLATES / "style.typ").read_bytes()
    return typesetting.compile_typst(source, "pdf", files)
