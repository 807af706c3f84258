"""Turn a user's file into a checked table, with notes on how it was read.

Every reader takes delimited text or an Excel workbook, and these options. ``None`` leaves the
choice to the file; where the file cannot settle it, the `InputError` names the option that does.

``sheet``
    Name of the workbook's sheet, or its position from 1.
``encoding``, ``separator``
    Of a text file: any codec of Python's; one character, ``"tab"`` or ``"space"``.
``decimal``
    ``"."`` or ``","``.
``date_order``
    ``"day-first"``, ``"month-first"``, or ``"year-first"`` for dates such as 24-01-31.
``columns``
    Maps a role, such as ``"time"``, to a header, a position from 1 or a column letter.
"""

from riskbook.readers._failures import read_failures
from riskbook.readers._money import read_claims, read_daily
from riskbook.readers._reading import Reading
from riskbook.readers._rows import read_rows
from riskbook.readers._scale import read_scale

__all__ = ["Reading", "read_claims", "read_daily", "read_failures", "read_rows", "read_scale"]
