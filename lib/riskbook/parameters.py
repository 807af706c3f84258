"""Types for a chapter's parameters cell.

Besides these, a parameter may be a ``bool``, ``int``, ``float`` or ``str``, a ``Literal``, a
``list`` or ``dict`` of such types, or an ``Optional`` or ``Union`` of them.
"""

import enum
from dataclasses import dataclass
from typing import Annotated, Any, Literal

__all__ = [
    "Count",
    "Date",
    "DateOrder",
    "Decimal",
    "File",
    "Law",
    "Length",
    "NonNegative",
    "Number",
    "Positive",
    "Probability",
    "Range",
    "Seed",
    "Unit",
]


@dataclass(frozen=True)
class Range:
    """Limits of a number: ``Annotated[float, Range(above=0, at_most=1)]``."""

    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None


@dataclass(frozen=True)
class Length:
    """Limits of the number of items in a list or mapping, or of characters in a text."""

    at_least: int
    at_most: int


class _Special(enum.Enum):
    """Types with a check of their own, each with the words that describe it."""

    FILE = "the path of a file"
    DATE = "a date such as 2024-12-31"
    LAW = "a law such as {law: gamma, shape: 2, mean: 1}"


Number = float
Positive = Annotated[float, Range(above=0)]
NonNegative = Annotated[float, Range(at_least=0)]
Probability = Annotated[float, Range(above=0, below=1)]
Count = Annotated[int, Range(at_least=1)]
Seed = Annotated[int, Range(at_least=0)]
Unit = Annotated[str, Length(1, 30)]
Date = Annotated[str, _Special.DATE]
File = Annotated[str, _Special.FILE]
Law = Annotated[Any, _Special.LAW]
Decimal = Literal[".", ","]
DateOrder = Literal["day-first", "month-first", "year-first"]
