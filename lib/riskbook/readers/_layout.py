"""From the first rows of a file: which separator or sheet, which header, which column is which."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

from riskbook._errors import InputError
from riskbook.readers._column import visible
from riskbook.readers._dates import is_date, is_day_number
from riskbook.readers._grids import Grid, Row
from riskbook.readers._numbers import is_number
from riskbook.readers._reading import Log, listed, on_lines, quoted
from riskbook.readers._roles import LOOSE, USUAL, Kind, Role, header_words
from riskbook.readers._words import NOT_GUESSED, plain

_TITLE_ROWS = 50
_SPACED_DECIMAL = re.compile(r"\s*\d+,\d+ +[^\s,][^,]*$")
_FRACTION = re.compile(r"\s*\d*[.,]0*[1-9]\d*\s*")


@lru_cache(maxsize=4096)
def content(cell: str) -> str:
    """Return "date", "number", "label", or "" for an empty cell."""
    if not visible(cell):
        return ""
    if len(cell) > 80 or not re.search(r"\d", cell):
        return "label"
    return "date" if is_date(cell) else "number" if is_number(cell) else "label"


def count_values(row: Row) -> int:
    return sum(content(cell) in ("date", "number") for cell in row)


@dataclass
class Layout:
    """One way of seeing a file. The data start after line ``top``."""

    grid: Grid
    header: Row
    top: int
    named: int  # How many roles the header names.

    @cached_property
    def sample(self) -> list[Row]:
        return [row for line, row in self.grid.head if line > self.top]

    @cached_property
    def usual_width(self) -> int:
        widths = Counter(map(len, self.sample))
        if self.grid.separator is None or self.grid.spaced:
            widths = Counter(len(row) for row in self.sample if count_values(row))
            return max(widths, default=0)
        return max(widths, key=lambda width: (widths[width], width), default=0)

    @property
    def width(self) -> int:
        return len(self.header) or self.usual_width

    def cells(self, index: int) -> list[str]:
        return [row[index] for row in self.sample if index < len(row) and visible(row[index])]

    def holds(self, index: int) -> str:
        kinds = Counter(map(content, self.cells(index)))
        return max(kinds, key=lambda kind: (kinds[kind], kind != "label"), default="")

    def fits(self, role: Role, index: int) -> bool:
        if role.holds == "date" and self.holds(index) == "number":
            return 2 * sum(map(is_day_number, self.cells(index))) > len(self.cells(index))
        if role.name == "cause":
            fractions = any(map(_FRACTION.fullmatch, self.cells(index)))
            return not fractions and self.holds(index) != "date"
        return role.holds == "label" or self.holds(index) == role.holds

    def name(self, index: int) -> str:
        titled = index < len(self.header) and visible(self.header[index])
        return quoted(self.header[index]) if titled else str(index + 1)

    def share_with_values(self) -> float:
        return sum(count_values(row) > 0 for row in self.sample) / len(self.grid.head)

    def merit(self) -> tuple[float, ...]:
        """A header that names roles, then values in cells of their own, then regular rows."""
        headed, rows = self.named > 1, self.sample or [[]]
        cuts_numbers = self.grid.separator == "," and all(
            _SPACED_DECIMAL.match(",".join(row)) for row in rows
        )
        return (
            headed,
            headed and not self.grid.spaced,
            self.share_with_values() - 0.5 * cuts_numbers,
            self.named > 0,
            sum(len(row) == self.width for row in rows) / len(rows),
        )


def find_layout(grids: list[Grid], kind: Kind, columns: Mapping[str, str], log: Log) -> Layout:
    layouts = [_layout(grid, kind, columns) for grid in grids]
    if grids[0].sheet is not None and len(grids) > 1:
        tables = [layout for layout in layouts if layout.named > 1 and layout.sample]
        tables = tables or [layout for layout in layouts if layout.share_with_values() >= 0.5]
        if len(tables) != 1:
            names = listed((quoted(str(t.grid.sheet)) for t in tables or layouts), 20)
            raise log.refusal(f"the data could be in sheets {names}. Set the parameter sheet.")
        log.note(f"sheet {quoted(str(tables[0].grid.sheet))} is read (parameter sheet).")
        layouts = tables
    layout = max(layouts, key=Layout.merit)
    if layout.grid.spaced and 0 < layout.usual_width < len(layout.header):
        raise log.refusal(
            f"spaces cut the header into {len(layout.header)} names, but no row has that many "
            "cells. Put quotation marks round a header of several words, or save the table as CSV.",
            layout.top,
        )
    above = [(n, row) for n, row in layout.grid.head if n < layout.top + (not layout.header)]
    if above:
        like_data = any(len(r) >= layout.width and count_values(r[:1]) for _, r in above)
        (log.warn if like_data or not layout.header else log.note)(
            f"what stands above the table is left out: {on_lines(n for n, _ in above)}, "
            f"from {quoted(' '.join(above[0][1]))}."
        )
    return layout


def _layout(grid: Grid, kind: Kind, columns: Mapping[str, str]) -> Layout:
    given = {plain(name) for name in columns.values() if not name.strip().isdigit()} - {""}
    head = grid.head[:_TITLE_ROWS]
    best, best_merit = None, (0, False, 0)
    for index, (line, row) in enumerate(head):
        ranks: dict[str, int] = {}
        for cell in filter(None, row):
            words = header_words(cell)
            found = [(rank, r.name) for r in kind.roles if (rank := r.rank(words)) is not None]
            if plain(cell) in given:
                found = [(0, cell)]
            if found:
                rank, name = min(found)
                ranks[name] = min(rank, ranks.get(name, LOOSE))
        below = [row for _, row in head[index + 1 : index + 4]]
        is_data = count_values(row) and (len(ranks) < 2 or count_values(row[:1]))
        if not ranks or is_data or (below and not any(map(count_values, below))):
            continue
        if grid.spaced and row[0] == "#":
            row = row[1:]
        elif grid.separator in (" ", "\t") and _has_row_names(row, head[index + 1 :]):
            row = ["", *row]
        fitting = bool(below) and len(row) >= len(below[0]) and count_values(below[0]) > 0
        if len(ranks) == 1 and below and (not fitting or min(ranks.values()) == LOOSE):
            continue
        merit = (min(len(ranks), 2), fitting, len(ranks))
        if merit > best_merit:
            best, best_merit = Layout(grid, row, line, len(ranks)), merit
    if best:
        return best
    widths = Counter(len(row) for _, row in grid.head if count_values(row))
    width = max(widths, key=widths.__getitem__, default=0)
    for index, (line, row) in enumerate(head):
        if count_values(row[:1]) or (count_values(row) and len(row) >= width):
            if index and sum(map(bool, map(content, head[index - 1][1]))) >= max(width, 2):
                return Layout(grid, head[index - 1][1], head[index - 1][0], 0)
            return Layout(grid, [], line - 1, 0)
    return Layout(grid, head[0][1], head[0][0], 0)


def _has_row_names(header: Row, below: list[tuple[int, Row]]) -> bool:
    """Whether the rows open with 1, 2, 3... under no header, as R's write.table has them."""
    return len(below) > 1 and all(
        len(row) == len(header) + 1 and row[0] == str(number) and row[-1]
        for number, (_, row) in enumerate(below, 1)
    )


def checked_columns(columns: Mapping[str, object] | None, kind: Kind) -> dict[str, str]:
    if not isinstance(columns, Mapping | None):
        raise InputError(f"columns must map roles to headers, like {_example(kind)}")
    roles = [role.name for role in kind.roles]
    for name in columns or {}:
        if name not in roles and not (kind.open_ended and re.fullmatch(r"next_\d\d?", str(name))):
            known = listed(roles + ["next_0, next_1 and so on"] * kind.open_ended)
            raise InputError(f"columns has no role {quoted(str(name))}. The roles are {known}.")
    return {role: str(header) for role, header in (columns or {}).items()}


def _example(kind: Kind) -> str:
    return "{" + ", ".join(f"{r}: {i}" for i, r in enumerate(kind.positional[:2], 1)) + "}"


def assign_roles(
    layout: Layout, kind: Kind, columns: Mapping[str, str], log: Log
) -> dict[str, int]:
    """Map roles to column indices: by ``columns``, then by header, then by contents."""
    found = {role: _chosen(layout, role, name, log) for role, name in columns.items()}
    if len(set(found.values())) < len(found):
        raise log.refusal("the parameter columns gives one column two roles.")
    words = [header_words(cell) for cell in layout.header]
    for rank in range(LOOSE + 1):
        for role in kind.roles:
            matches = [
                index
                for index, header in enumerate(words)
                if role.name not in found
                and index not in found.values()
                and role.rank(header) == rank
                and _agrees(layout, role, index, rank)
            ]
            if len(matches) > 1:
                raise log.refusal(
                    f"columns {listed(f'{i + 1} ({layout.name(i)})' for i in matches)} could each "
                    f"be the {role.name}. Choose with the parameter columns, such as "
                    f"{{{role.name}: {matches[0] + 1}}}.",
                    layout.top,
                )
            if matches:
                found[role.name] = matches[0]
                if rank > USUAL:
                    (log.warn if role.name == "count" else log.note)(
                        f"column {layout.name(matches[0])} is taken as {role.name}. "
                        "The parameter columns changes that."
                    )
    guessed = _guess(layout, kind, found)
    found |= guessed
    if not any(set(need) <= set(found) for need in kind.needs):
        need = max(kind.needs, key=lambda need: len(set(need) & set(found)))
        raise unknown_role(layout, kind, next(role for role in need if role not in found), log)
    if guessed:
        sure = not layout.header and len(guessed) <= 2 and layout.width == len(found)
        (log.note if sure or kind.open_ended else log.warn)(
            f"{'no usual header names it' if layout.header else 'there is no header'}, so "
            f"{listed(f'column {layout.name(i)} is taken as {r}' for r, i in guessed.items())}. "
            "The parameter columns changes that."
        )
    return found


def unknown_role(layout: Layout, kind: Kind, role: str, log: Log) -> InputError:
    seen = layout.header or (layout.sample or [[]])[0]
    hint = " If the cells are not split rightly, set the parameter separator." * (len(seen) == 1)
    return log.refusal(
        f"no column is known to hold the {role}; the first row has "
        f"{listed(map(quoted, seen), 12)}. Give headers or positions in the parameter columns, "
        f"such as {_example(kind)}.{hint}"
    )


def _chosen(layout: Layout, role: str, name: str, log: Log) -> int:
    for form in (str.strip, lambda text: plain(text) or text, lambda t: header_words(t) or t):
        matches = [i for i, cell in enumerate(layout.header) if form(cell) == form(name)]
        if len(matches) > 1:
            raise log.refusal(
                f"several columns are headed {quoted(name)}: give columns a position."
            )
        if matches:
            return matches[0]
    index = -1
    if re.fullmatch(r"[0-9]{1,4}", name):
        index = int(name) - 1
    elif re.fullmatch("[A-Z]", name):
        index = ord(name) - ord("A")
    if not 0 <= index < layout.width:
        raise log.refusal(
            f"the parameter columns gives {quoted(name)} for {role}, but the columns are "
            f"{listed(map(layout.name, range(layout.width)), 20)}. Positions count from 1."
        )
    return index


def _agrees(layout: Layout, role: Role, index: int, rank: int) -> bool:
    """Whether the cells bear out the header: "Failed" may head dates, or yes and no."""
    holds = layout.holds(index)
    if role.holds != "date" and holds == "date":
        return False
    if role.name == "status" and holds == "number" and all(map(is_day_number, layout.cells(index))):
        return False
    if role.name == "count" and rank > USUAL and _is_numbering(layout.cells(index)):
        return False
    return rank <= USUAL or not holds or layout.fits(role, index)


def _guess(layout: Layout, kind: Kind, found: dict[str, int]) -> dict[str, int]:
    """Fill the roles left open, where position or contents leave one way to do it."""
    free = [
        index
        for index in range(layout.width)
        if index not in found.values()
        and layout.cells(index)
        and not NOT_GUESSED.search(plain("".join(layout.header[index : index + 1])))
    ]
    settled = set(found)
    if {"status", "censored"} & settled:
        settled.add("cause")
    if {"in_service", "failure_date"} & settled:
        settled |= {"time", "cause"}
    roles = [kind.role(name) for name in kind.positional if name not in settled]
    if layout.header or found or len(free) < 3:
        roles = [role for role in roles if role.name != "count"]
    if not layout.header and not found and free:
        numbered = len(free) > 2 and _is_numbering(layout.cells(free[0]))
        in_order = len(free) <= len(roles) and not numbered
        pairs = list(zip(roles, free, strict=False))
        if (in_order or kind.open_ended) and all(layout.fits(*pair) for pair in pairs):
            return {role.name: index for role, index in pairs}
        roles = [role for role in roles if role.name != "count"]
    if kind.open_ended:
        return {role.name: index for role, index in zip(roles, free, strict=False) if index < 2}
    guessed = {}
    for role in roles:
        fitting = [index for index in free if layout.fits(role, index)]
        if role.holds == "date":
            fitting = [index for index in fitting if layout.holds(index) == "date"] or fitting
        elif role.holds == "number" and len(fitting) > 1:
            fitting = [index for index in fitting if not _has_words(layout.cells(index))]
        if len(fitting) == 1:
            guessed[role.name] = fitting[0]
            free.remove(fitting[0])
    return guessed


def _has_words(cells: list[str]) -> bool:
    """More text than a slip would explain, as among causes that are mostly 0."""
    words = sum(content(cell) == "label" for cell in cells)
    return words >= max(2, len(cells) / 10)


def _is_numbering(cells: list[str]) -> bool:
    """Whether the cells count up by one, as row and serial numbers do."""
    numbers = [int(cell) for cell in cells if re.fullmatch(r"\s*[0-9]{1,18}\s*", cell)]
    return len(cells) == len(numbers) > 2 and all(b == a + 1 for a, b in pairwise(numbers))
