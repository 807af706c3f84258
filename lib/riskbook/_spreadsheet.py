"""CSV that a spreadsheet opens without running any of its text."""

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

# Apostrophes count as part of the lead-in, so that text which starts with one also comes back.
_RUNS = re.compile(r"['\s]*[=+\-@]|'*[\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if _RUNS.match(text) and not _NUMBER.fullmatch(text) else text


def unguard(text: str) -> str:
    """Take off the apostrophe that `guard` puts on."""
    return text[1:] if text.startswith("'") and guard(text[1:]) == text else text


def to_csv(rows: Iterable[Iterable[Any]]) -> str:
    """Write rows with text guarded, floats in full precision and None as an empty cell."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        [guard(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return out.getvalue()
