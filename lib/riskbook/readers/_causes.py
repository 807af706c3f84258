"""Which units have failed, and of what: from a cause column, a status column, or both."""

import re
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from riskbook.readers._column import Column, first
from riskbook.readers._labels import read_labels
from riskbook.readers._reading import listed, quoted
from riskbook.readers._table import Table
from riskbook.readers._words import FAILED, FLAGS, MISSING, NO, WORKING, YES, plain

_ONE_CAUSE = "failure"
_ONE_A_ROW = "For numbers of units, write one row per time and cause: time, cause, count."


def read_causes(table: Table, ended: NDArray[np.bool_]) -> np.ndarray:
    """Return each row's cause, "0" if working. Without any such column, ``ended`` rows failed."""
    columns = table.columns
    failed = None
    if "censored" in columns:
        failed = _failed(columns["censored"], censoring=True)
        if "status" in columns and "cause" not in columns:
            columns["status"].require(
                (_causes(columns["status"], flags=True) != "0") == failed,
                f"disagrees with column {columns['censored'].name}. {_ONE_A_ROW}",
            )
    elif "status" in columns and "cause" in columns and len(set(columns["status"].cells)) < 50:
        failed = _failed(columns["status"], censoring=False)
    column = columns.get("cause") or (columns.get("status") if failed is None else None)
    if column is None:
        table.log.note(f'no column gives a cause, so every failure has the cause "{_ONE_CAUSE}".')
        names = np.array(["0", _ONE_CAUSE], dtype=object)
        return names[(ended if failed is None else failed).astype(int)]
    cause = _causes(column, flags="cause" not in columns)
    if "cause" not in columns and len(set(cause) - {"0"}) > 1:
        counts = plain(column.name) in FAILED and all(map(str.isdigit, set(cause)))
        (table.log.warn if counts else table.log.note)(
            f"the values of column {column.name} are read as causes. If they are numbers of "
            "units, name it as count in the parameter columns."
        )
    if failed is not None:
        flag = columns.get("censored") or columns["status"]
        column.require(
            ~failed | (cause != "0"), f"gives no cause, but column {flag.name} says failed."
        )
        column.require(failed | (cause == "0"), f"is a cause, but column {flag.name} says working.")
    return cause


def _word(label: str) -> str:
    """Case, accents and brackets do not count in a word, but a sign counts in a code like -1."""
    return plain(label) if label[:1].isalpha() or label[:1] in "(<[" else label


def _flag_words(labels: list[str]) -> list[str]:
    """The words of a column of flags, with a pair such as t and f spelt as yes and no."""
    words = [_word(label) for label in labels]
    for yes, no in FLAGS:
        if yes in words and set(words) <= {yes, no, ""}:
            return ["yes" if word == yes else "no" for word in words]
    return words


def _failed(column: Column, censoring: bool) -> NDArray[np.bool_] | None:
    codes, labels = read_labels(column)
    failing, working = (NO | {""}, YES) if censoring else (YES, NO | {""})
    failing, working = failing | FAILED, working | (WORKING - {"0"}) | {"s", "c"}
    words = _flag_words(labels)
    for code, word in enumerate(words):
        if word not in failing | working:
            if censoring:
                raise column.refusal(first(codes, code), f"is not yes or no, 1 or 0. {_ONE_A_ROW}")
            column.log.note(f"column {column.name} is left out: the cause tells who has failed.")
            return None
    if censoring:
        column.log.note(f"in column {column.name}, 1 or yes is read as still working.")
    return np.array([word in failing for word in words])[codes]


def _causes(column: Column, flags: bool) -> np.ndarray:
    codes, labels = read_labels(column)
    words = _flag_words(labels) if flags else [_word(label) for label in labels]
    marks = set(WORKING)
    if set(words) <= YES | NO | {""}:
        marks |= NO
    elif set(words) & FAILED and set(words) <= FAILED | {"s", "c"}:
        marks |= {"s", "c"}
    working = [not label or word in marks for label, word in zip(labels, words, strict=True)]
    if spelt := [label for label, ok in zip(labels, working, strict=True) if ok and label != "0"]:
        names = listed(quoted(label) if label else "an empty cell" for label in spelt)
        column.log.note(f"in column {column.name}, read as still working: {names}.")
    stated = any(ok and label for label, ok in zip(labels, working, strict=True))
    for code, label in enumerate(labels):
        if label.casefold() in MISSING:
            if stated:
                raise column.refusal(
                    first(codes, code),
                    'could mean still working or an unknown cause. Write 0 or "unknown".',
                )
            column.log.warn(
                f"in column {column.name}, {quoted(label)} is read as still working. "
                'If it is a failure of unknown cause, write "unknown".'
            )
            working[code] = True
    alike = defaultdict(list)
    for label, ok in zip(labels, working, strict=True):
        if not ok and re.search(r"[^\W\d]", label):
            alike[plain(label).replace(" ", "")].append(quoted(label))
    for group in alike.values():
        if len(group) > 1:
            column.log.warn(f"{listed(group)} look alike, but are read as different causes.")
    return np.where(working, "0", np.array(labels, dtype=object))[codes]
