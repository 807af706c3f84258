"""A document as one HTML file, with no script and nothing to fetch."""

import base64
import html
import re
from collections.abc import Mapping
from typing import Any

import pygments
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from riskbook._publishing import pandoc, typesetting
from riskbook._publishing.document import Document

# Beside a tall strut, what a formula adds to the line's height is its depth below the baseline.
_DRAW = """#set text(size: 10pt)
#let depth(body) = (measure([#box(height: 99pt)#box(body)]).height.pt() - 99) / 10
#let draw(body) = context html.elem("div", attrs: (id: str(depth(body))), box(html.frame(body)))
"""
_SYMBOL = re.compile(r'<symbol id="([^"]+)".*?</symbol>', re.DOTALL)
_NOISE = re.compile(
    r'<defs.*?</defs>| xmlns(?::\w+)?="[^"]*"| [xy]="0"| fill="#000000"| fill-rule="nonzero"'
    r'| (?:width|height)="[\d.]+pt"',
    re.DOTALL,
)


def page(
    document: Document,
    pages: Mapping[str, str],
    navigation: list[tuple[str, str]],
    folder: bool = False,
) -> str:
    """Set a document.

    ``pages`` gives the address of each other page that may be linked to, and ``navigation`` the
    (text, address) pairs of the top bar. With ``folder``, each table links to its CSV file.
    """
    converted, formulas = pandoc.convert(document, "html")
    drawn, symbols = _draw(formulas)
    text = typesetting.render(
        "page.html",
        document=converted,
        plain_title=re.sub("<[^>]*>", "", converted.title),
        navigation=navigation,
        folder=folder,
        symbols=symbols,
        highlight=lambda source: pygments.highlight(source, PythonLexer(), HtmlFormatter()),
        code_style=HtmlFormatter(style="friendly").get_token_style_defs(".highlight"),
        encode=lambda svg: base64.b64encode(svg.encode()).decode(),
    )

    def link(match: re.Match[str]) -> str:
        return f'<a href="{pages[match[1]]}">{match[2]}</a>' if match[1] in pages else match[2]

    text = re.sub(r"<page ([\w-]+)>(.*?)</page>", link, text, flags=re.DOTALL)
    # Punctuation that follows a formula stays on its line.
    return re.sub(
        r"<formula (\d+)>([.,;:)]*)",
        lambda m: (
            f'<span class="tie">{drawn[int(m[1])]}{m[2]}</span>' if m[2] else drawn[int(m[1])]
        ),
        text,
    )


def _draw(formulas: list[dict[str, Any]]) -> tuple[list[str], str]:
    """Each formula as inline SVG, and the glyphs that they share."""
    distinct = list(dict.fromkeys(formula["typst"] for formula in formulas))
    if not distinct:
        return [], ""
    source = _DRAW + "".join(f"#draw({code})\n" for code in distinct)
    output = typesetting.compile_typst(source, "html").decode()
    symbols = {match[1]: match[0] for match in _SYMBOL.finditer(output)}
    found = re.findall(r'<div id="([^"]*)">.*?(<svg.*?</svg>)', _NOISE.sub("", output), re.DOTALL)
    frames = [svg.replace('style="', f'style="vertical-align: -{d}em; ', 1) for d, svg in found]
    svgs = dict(zip(distinct, frames, strict=True))
    drawn = [_formula(formula, svgs[formula["typst"]]) for formula in formulas]
    return drawn, "".join(symbols.values())


def _formula(formula: dict[str, Any], svg: str) -> str:
    label = html.escape(" ".join(formula["tex"].split()))
    svg = re.sub(r"(\.\d{3})\d+", r"\1", svg)
    svg = svg.replace("<svg", f'<svg class="math" role="img" aria-label="{label}"', 1)
    if not formula["display"]:
        return svg
    number, source = html.escape(formula["number"]), html.escape(formula["source"])
    tag = f'<span class="tag">({number})<small>{source}</small></span>' if number else ""
    return f'<span class="formula"><span class="scroll">{svg}</span>{tag}</span>'
