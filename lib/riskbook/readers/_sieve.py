"""Tell the rows of data from totals, comments, footers and broken rows."""

import re
from collections import defaultdict
from itertools import chain
from operator import itemgetter

from riskbook.readers._column import visible
from riskbook.readers._grids import Row
from riskbook.readers._layout import Layout, content, count_values
from riskbook.readers._reading import Log, counted, on_lines, quoted
from riskbook.readers._words import CURRENCIES, TIME_UNITS, TOTAL, TOTAL_HINTS, plain

_NO_DIGIT_FIRST = re.compile(r"\n(?! *\d)")
_WORDS_FIRST = re.compile(r"\W*[^\W\d]|\(|\d+ (rows?|records?|lignes?|zeilen)\b")
_RULE = re.compile(r"[-=_+|: ]*[-=_]{3}[-=_+|: ]*|[─-╿`]{3,}")
_ROW_COUNT = re.compile(r"\(?\d+ (rows?|records?|lignes?|zeilen)\b", re.IGNORECASE)


class Sieve:
    """Tells rows of data from the rest. A row it cannot place stays, to be refused by its cell."""

    def __init__(
        self, layout: Layout, roles: dict[str, int], key: str, summed: str | None, log: Log
    ) -> None:
        self.layout, self.roles, self.log = layout, roles, log
        self.key, self.summed = roles[key], roles.get(summed or "")
        self.totals: list[tuple[int, Row]] = []
        self.used = set(roles.values())
        self.width = max(self.layout.width, max(self.used) + 1)
        header = self.layout.header
        self.named = max(
            (i + 1 for i, cell in enumerate(header) if cell.strip()), default=self.width
        )
        self.named = max(self.named, max(self.used) + 1)
        self.header = [visible(cell).casefold() for cell in header[: self.named]]
        self.lines: dict[str, list[int]] = defaultdict(list)
        self.remarks: list[tuple[int, str]] = []
        self.last_data = 0

    def all_plain(self, rows: list[Row]) -> bool:
        """Whether a whole chunk is surely data: the path that nearly all of a large file takes."""
        widths = set(map(len, rows))
        if min(widths) < self.width or len(widths) > 1:
            return False
        if max(widths) > self.named and any(chain.from_iterable(r[self.named :] for r in rows)):
            return False
        if _NO_DIGIT_FIRST.search("\n" + "\n".join(map(itemgetter(self.key), rows))):
            return False
        if max(widths) > max(self.width, self.layout.usual_width):
            return False
        text = "\n".join("\n".join(map(itemgetter(i), rows)) for i in range(self.key))
        return not any(map(text.lower().__contains__, ("# ", *TOTAL_HINTS)))

    def sift(self, line: int, row: Row) -> Row | None:
        """Return the row at full width if it is data."""
        if not visible("".join(row)):
            self.lines["empty"].append(line)
            return None
        full = row + [""] * (self.width - len(row))
        if self._set_aside(line, row, full):
            return None
        if len(row) > self.named and self.layout.grid.separator:
            full = self._trimmed(line, row)
        elif len(row) < self.named and self.layout.grid.separator:
            shifted = self.layout.grid.separator == "\t" and any(
                cell and not name for cell, name in zip(row[1:], self.header[1:], strict=False)
            )
            unsure = self.layout.grid.spaced and not self.used >= set(range(len(row), self.named))
            if shifted or unsure:
                raise self.log.refusal(
                    f"{counted(len(row), 'cell')} under {self.named} headers, and the spacing "
                    "does not show which is missing. Save the table as CSV.",
                    line,
                )
            if len(row) <= max(self.used):
                self.lines["short"].append(line)
        self.last_data = line
        return full

    def _set_aside(self, line: int, row: Row, full: Row) -> bool:
        key = full[self.key]
        if key[:1].isdigit() and not self.key:
            return False
        filled = [(index, text) for index, cell in enumerate(row) if (text := visible(cell))]
        if not filled:
            return False
        index, lead = filled[0]
        keyed = content(key) in ("date", "number")
        if self._is_total(full, filled, keyed):
            self.lines["total"].append(line)
            if not re.search("average|mean|moyenne|mittel|schnitt", lead.lower()):
                self.totals.append((line, full))
        elif re.match(r"#(\s|$)", lead) and not index and (lead != "#" or not keyed):
            self.lines["comment"].append(line)
        elif keyed:
            return False
        elif [visible(cell).casefold() for cell in full[: self.named]] == self.header:
            self.lines["repeated header"].append(line)
        elif _RULE.fullmatch("".join(row)[:200]):
            self.lines["ruled"].append(line)
        elif not self.last_data and _are_units([text for _, text in filled]):
            self.lines["unit"].append(line)
        elif not visible(key) and [i for i, _ in filled] == [self.summed] and count_values(row):
            self.remarks.append((line, lead))
            self.totals.append((line, full))
        elif self._is_remark(row):
            self.remarks.append((line, " ".join(text for _, text in filled)))
        else:
            return False
        return True

    def _is_total(self, full: Row, filled: list[tuple[int, str]], keyed: bool) -> bool:
        """A claim of type "Total loss" or a failure by "Total blackout" is not a total row."""
        if not visible(full[self.key]) and re.fullmatch(r"\*+", filled[0][1]):  # As SAP marks one.
            return True
        for index, text in filled[:3]:
            if any(map(text.lower().__contains__, TOTAL_HINTS)) and TOTAL.fullmatch(plain(text)):
                if not keyed:
                    return index == self.key or not visible(full[self.key])
                bare = re.fullmatch(r"(grand |sub ?|sous )?\w+( general)?", plain(text))
                return (
                    bool(bare)
                    and index == filled[0][0] < self.key
                    and content(full[self.key]) != "date"
                )
        return False

    def _is_remark(self, row: Row) -> bool:
        """Words alone on a row, such as "Source: head office, Lyon" or "(12 rows)"."""
        separator = self.layout.grid.separator or "\t"
        text = separator.join(row).strip(separator + " ")
        if separator == " ":
            alone = len(row) > self.width or not count_values(row)
        else:
            alone = separator not in text.replace(", ", " ") or sum(map(bool, row)) == 1
        if count_values([cell for index, cell in enumerate(row) if index in self.used]):
            alone = alone and separator == " "
        return alone and " " in text and bool(_WORDS_FIRST.match(text))

    def _trimmed(self, line: int, row: Row) -> Row:
        """Deal with cells beyond the last header, the usual trace of an unquoted separator."""
        layout, roles = self.layout, self.roles
        last = self.named - 1
        if (
            layout.grid.spaced
            and roles.get("cause") == last
            and content(row[last]) == "label"
            and not count_values(row[last + 1 :])
        ):
            self.lines["joined"].append(line)
            return [*row[:last], " ".join(row[last:])]
        surplus = visible("".join(row[self.width :]))
        irregular = len(row) > max(self.width, layout.usual_width)
        split = layout.grid.separator == "," and any(
            index + 1 not in self.used
            and (irregular or index == last)
            and re.fullmatch(r"\D*\d+,\d+(\.\d+)?\D*", ",".join(row[index : index + 2]))
            for role, index in roles.items()
            if role in ("time", "amount", "value")
        )
        if surplus or split:
            raise self.log.refusal(
                f"{quoted(str(layout.grid.separator).join(row))} has {len(row)} cells where "
                f"{self.named} are expected. Put quotation marks round a value that holds the "
                "separator, or set the parameter separator.",
                line,
            )
        return row + [""] * (self.width - len(row))

    def report(self) -> None:
        log = self.log
        for line, text in self.remarks:
            if line < self.last_data:
                what = "has no " + next(r for r, i in self.roles.items() if i == self.key)
                raise log.refusal(
                    f"the row {quoted(text)} {what}. Mend it or take it out.",
                    line,
                    self.layout.name(self.key),
                )
        if self.remarks:
            (log.note if _ROW_COUNT.match(self.remarks[0][1]) else log.warn)(
                f"what stands under the table is left out: {on_lines(n for n, _ in self.remarks)}, "
                f"from {quoted(self.remarks[0][1])}."
            )
        for what, lines in self.lines.items():
            rows = f"{counted(len(lines), 'row')} ({on_lines(lines)})"
            if what == "short":
                log.note(f"the cells missing at the end of {rows} are read as empty.")
            elif what == "joined":
                log.note(f"the last words of {rows} are read as one cause.")
            else:
                log.note(f"left out: {counted(len(lines), what + ' row')} ({on_lines(lines)}).")


def _are_units(texts: list[str]) -> bool:
    """Whether a row under the header holds such as "(h)" or "EUR", with dashes for no unit."""
    return all(
        re.fullmatch(r"[(\[]\D*[)\]]|[-%]|km|[DJMTYA]{2,4}([-/.][DJMTYA]{2,4}){2}", text, re.I)
        or plain(text) in TIME_UNITS
        or text.casefold() in CURRENCIES
        for text in texts
    )
