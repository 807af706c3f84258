"""What a chapter's notebook calls to show prose, tables and figures.

Nothing here writes a file. Each call displays Markdown or SVG, and carries its data in the
output's metadata, from which publishing makes the reports, tables and figures.
"""

from riskbook._text import Markup, fill
from riskbook.notebook._chapter import Chapter
from riskbook.notebook._figures import COLOURS, MARKERS, plain, subplots

__all__ = ["COLOURS", "MARKERS", "Chapter", "Markup", "fill", "plain", "subplots"]
