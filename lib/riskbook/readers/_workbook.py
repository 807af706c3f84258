"""The sheets of an Excel workbook as grids of text."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from itertools import islice
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.cell import column_index_from_string

from riskbook._errors import InputError
from riskbook.readers._column import UNCALCULATED, Stored
from riskbook.readers._grids import CHUNK, Chunk, Grid, Row
from riskbook.readers._reading import MAX_BYTES, MAX_COLUMNS, Log, listed, quoted

MAX_SHEETS = 100
_MAX_ROWS = 1_048_576
_MAX_CELLS = 20_000_000
# Sheets are streamed; these parts are loaded whole, at many times their size.
_MAX_STRINGS = 50_000_000
_MAX_OTHER_PART = 10_000_000
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')


def sheet_grids(data: bytes, sheet: str | None, log: Log) -> list[Grid]:
    """Return the chosen sheet, or else every visible one."""
    with _parsing(log):
        _check_expansion(data, log)
        book = partial(load_workbook, read_only=True, keep_links=False)
        sheets = book(io.BytesIO(data), data_only=False).worksheets
    results = cache(lambda: book(io.BytesIO(data), data_only=True))
    if len(sheets) > MAX_SHEETS:
        raise log.refusal(f"the workbook has more than {MAX_SHEETS} sheets, which is the limit.")
    if sheet is None:
        chosen = [s for s in sheets if s.sheet_state == "visible"]
    else:
        wanted = str(sheet).strip().casefold()
        chosen = [s for s in sheets if s.title.strip().casefold() == wanted][:1]
        chosen = chosen or [s for i, s in enumerate(sheets, 1) if str(i) == wanted]
        if not chosen:
            raise log.refusal(
                f"there is no sheet {quoted(str(sheet))}. Set the parameter sheet to one of "
                f"{listed((quoted(s.title) for s in sheets), 20)}."
            )
    return [Grid(partial(_chunks, s, results, log), sheet=s.title) for s in chosen]


@contextmanager
def _parsing(log: Log) -> Iterator[None]:
    """A damaged workbook can make openpyxl raise nearly anything; its warnings concern styling."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise log.refusal(
            "this is not a readable .xlsx workbook. Save the table again as .xlsx or CSV."
        ) from error


def _check_expansion(data: bytes, log: Log) -> None:
    """zipfile never unpacks more than the declared sizes, so these can be trusted."""
    parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
    sizes = [("the workbook", sum(part.file_size for part in parts), MAX_BYTES)]
    for part in parts:
        name = part.filename.lower()
        if "sharedstrings" in name:
            sizes.append(("the workbook's text", part.file_size, _MAX_STRINGS))
        elif re.search(r"(styles|workbook|content_types\]|theme\d*)\.xml$|\.rels$|^docprops", name):
            sizes.append((f"the part {quoted(part.filename)}", part.file_size, _MAX_OTHER_PART))
    for what, size, limit in sizes:
        if size > limit:
            raise log.refusal(
                f"{what} expands to {size / 1e6:,.0f} MB and the limit is {limit / 1e6:.0f} MB. "
                "Save the table as CSV."
            )


def _chunks(sheet: Any, results: Callable[[], Any], log: Log) -> Iterator[Chunk]:
    rows, line = _rows(sheet, results, log), 1
    while True:
        with _parsing(log):
            chunk = list(islice(rows, CHUNK))
        if not chunk:
            return
        yield range(line, line + len(chunk)), chunk
        line += len(chunk)


def _rows(sheet: Any, results: Callable[[], Any], log: Log) -> Iterator[Row]:
    """Yield every row. The formulas' saved results are opened only once a formula is met."""
    sheet.reset_dimensions()
    starts, spanning = _merged_down(sheet), dict[int, tuple[int, str]]()
    saved, cells_seen = None, 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        cells_seen += len(cells) + len(spanning)
        if line > _MAX_ROWS or cells_seen > _MAX_CELLS:
            raise log.refusal(
                f"a sheet may span {_MAX_ROWS:,} rows and {_MAX_CELLS:,} cells. "
                "Save the table as CSV."
            )
        if len(cells) > MAX_COLUMNS and any(c.value is not None for c in cells[MAX_COLUMNS:]):
            raise log.refusal(f"there are more than {MAX_COLUMNS:,} columns, the limit.", line)
        cells = cells[:MAX_COLUMNS]
        row = [_text(cell.value) for cell in cells]
        if formulas := [i for i, cell in enumerate(cells) if cell.data_type == "f"]:
            if saved is None:
                twin = results()[sheet.title]
                twin.reset_dimensions()
                saved = enumerate(twin.iter_rows(), 1)
            values = next(values for number, values in saved if number == line)
            for i in formulas:
                missing = values[i].value is None and values[i].data_type != "str"
                row[i] = UNCALCULATED if missing else _text(values[i].value)
        if spanning:
            spanning = {i: span for i, span in spanning.items() if span[0] >= line}
            for i, (_, text) in spanning.items():
                row += [""] * (i + 1 - len(row))
                row[i] = text
        for i, last in starts.get(line, ()):
            if i < len(row) and row[i]:
                spanning[i] = last, row[i]
                log.note("a cell merged over several rows is read in each of them.")
        while row and not row[-1]:
            row.pop()
        yield row


def _merged_down(sheet: Any) -> dict[int, list[tuple[int, int]]]:
    """Map a line to the (column, last line) of the merged cells that start on it.

    openpyxl's streaming mode does not report them, and shows all but their first cell as empty.
    """
    starts: dict[int, list[tuple[int, int]]] = {}
    with sheet._get_source() as source:
        text = b""
        while block := source.read(1 << 22):
            text = text[-64:] + block
            for column, first, last in _MERGED.findall(text):
                if int(last) > int(first):
                    span = column_index_from_string(column.decode()) - 1, int(last)
                    starts.setdefault(int(first), []).append(span)
    return starts


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, dt.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return str(value)
