"""Prose, tables and figures as notebook outputs."""

import string
from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from riskbook._text import Markup, fill
from riskbook.notebook import _figures, _tables


def emit(markdown: str, kind: str, /, **item: Any) -> None:
    """Display Markdown in Jupyter, with the item that publishing reads in its metadata."""
    display({"text/markdown": markdown}, metadata={"riskbook": {"kind": kind, **item}}, raw=True)


class Page:
    """The calls that put something on a chapter's page.

    Templates and captions are Markdown, filled from the keyword values by `fill`.
    """

    def __init__(self) -> None:
        self._lettered: dict[str, list[str]] = {"table": [], "figure": []}
        self._answer: dict[str, None] = {}
        self._answer_box = display({"text/markdown": ""}, raw=True, display_id=True)

    def say(self, template: str, /, **values: Any) -> None:
        """Show computed prose."""
        text = fill(template, **values)
        emit(text, "prose", text=text)

    def note(self, template: str, /, **values: Any) -> None:
        """Show a remark in a box."""
        text = fill(template, **values)
        emit(f"> {text}", "note", text=text)

    def warn(self, template: str, /, **values: Any) -> None:
        """Show something that the reader must not miss."""
        text = fill(template, **values)
        emit(f"> **Caution.** {text}", "caution", text=text)

    def notes(self, reading: Any) -> None:
        """Show what a reader has to say of a file: its warnings, then its notes."""
        for warning in reading.warnings:
            self.warn("{text}", text=warning)
        if reading.notes:
            items = "\n".join(fill("- {text}", text=note) for note in reading.notes)
            self.note("How the file was read:\n\n{items}", items=Markup(items))

    def answer(self, template: str, /, first: bool = False, **values: Any) -> None:
        """Add a paragraph to the answer at the top of the chapter, last or ``first``."""
        entry = {str(fill(template, **values)): None}  # a key: a cell run twice adds nothing
        self._answer = entry | self._answer if first else self._answer | entry
        text = "\n\n".join(self._answer)
        if self._answer_box:
            metadata = {"riskbook": {"kind": "answer", "text": text}}
            self._answer_box.update({"text/markdown": text}, metadata=metadata, raw=True)

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        /,
        formats: _tables.Formats = None,
        headers: Mapping[Any, str] | None = None,
        rows: Mapping[Any, str] | None = None,
        markdown: Collection[Any] = (),
        label: str | None = None,
        dash: str | None = None,
        **values: Any,
    ) -> None:
        """Show a table and have it saved.

        A ``name`` that starts in lower case is the book's own and gets a letter; any other is the
        source's number. ``formats`` is one spec, or specs by column or row label. ``headers`` and
        ``rows`` give the Markdown to show for column names and index values. Cells are shown as
        text, except in the columns named in ``markdown``. None is shown as a dash.
        NaN is refused unless ``dash`` is the sentence, added to the caption, that explains it.
        """
        if _tables.holds_nan(frame):
            if dash is None:
                raise ValueError(f"Table {name} holds NaN; say what that means with dash=")
            caption = f"{caption} {dash}"
        stem, numbered = self._identify("table", name)
        table = _tables.layout(frame, formats, headers, rows, markdown)
        label, text = label or numbered, fill(caption, **values)
        emit(
            f"**{label}.** {text}\n\n{_tables.to_markdown(table)}",
            "table",
            label=label,
            text=text,
            file=f"tables/{stem}.csv",
            content=_tables.to_csv(frame),
            **table,
        )

    def export(self, name: str, frame: pd.DataFrame) -> None:
        """Have a table saved as ``tables/<name>.csv`` without showing it."""
        emit("", "file", file=f"tables/{name}.csv", content=_tables.to_csv(frame))

    def figure(self, name: str, figure: Figure, caption: str, /, **values: Any) -> None:
        """Show a figure and have it saved. Names work as for `table`."""
        stem, label = self._identify("figure", name)
        text = fill(caption, **values)
        item = {"kind": "figure", "label": label, "text": text, "file": f"figures/{stem}.svg"}
        display({"image/svg+xml": _figures.to_svg(figure)}, metadata={"riskbook": item}, raw=True)
        emit(f"**{label}.** {text}", "caption")

    def _identify(self, kind: str, name: str) -> tuple[str, str]:
        """An item's file stem and its label on the page."""
        if not name[0].islower():
            return f"{kind}-{name}", f"{kind.capitalize()} {name}"
        names = self._lettered[kind]
        if name not in names:
            names.append(name)
        rounds, letter = divmod(names.index(name), 26)
        return name, f"{kind.capitalize()} {string.ascii_uppercase[letter] * (rounds + 1)}"

    @staticmethod
    def per(unit: str) -> str:
        """The singular of a unit: ``years`` gives ``year``. Short symbols stay as they are."""
        return unit.removesuffix("s") if len(unit) > 3 and not unit.endswith("ss") else unit
