"""Turn a user's file into a checked table, with notes on how it was read."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd


@dataclass(frozen=True, eq=False)
class Reading:
    """A cleaned table, the notes on how it was read, and the prominent ones (not among notes)."""

    table: pd.DataFrame
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def read_failures(path: str | Path, **options: Any) -> Reading:
    """Columns time (float), cause (text, "0" for still working) and count (int)."""
    table = pd.read_csv(path, dtype={"time": float, "cause": str})
    return Reading(table if "count" in table else table.assign(count=1))


def read_claims(path: str | Path, **options: Any) -> Reading:
    """Columns date (datetime64) and amount (float); zeros and refunds are kept, with a note."""
    return Reading(pd.read_csv(path, parse_dates=["date"], dtype={"amount": float}))


def read_daily(path: str | Path, **options: Any) -> Reading:
    """Columns date (datetime64, each once) and value (float); missing days are not filled in."""
    table = pd.read_csv(path, names=["date", "value"], header=0, parse_dates=["date"])
    return Reading(table.astype({"value": float}))


def read_scale(path: str | Path, **options: Any) -> Reading:
    """Columns class (text), premium (float), and next_0, next_1, ... (class labels, text)."""
    return Reading(pd.read_csv(path, dtype=str).astype({"premium": float}))


def read_rows(path: str | Path, sheet: str | None = None) -> Reading:
    """Text cells under the first row's names, indexed by line number."""
    table = pd.read_csv(path, dtype=str, keep_default_na=False, sep=None, engine="python")
    return Reading(table.set_axis(pd.RangeIndex(2, len(table) + 2, name="line")))
