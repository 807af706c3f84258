"""A report for each row of a scenario file, and a summary across them."""

import dataclasses
import re
import unicodedata
from collections import Counter
from pathlib import Path
from typing import Any

from riskbook import _catalogue, _declarations, _record, _requests, _spreadsheet, readers
from riskbook._errors import InputError
from riskbook._publishing import folder, to_html
from riskbook._publishing.document import Document
from riskbook._publishing.job import Job
from riskbook._text import escape, show

MAX_SCENARIOS = 1000
_NAME_COLUMNS = ("scenario", "name")
_SUMMARY = {"summary.csv": b"scenario,status,", "summary.html": folder.OUR_HTML}
_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # no folder names on Windows


def plan(common: Job, file: Path, sheet: str | None) -> dict[str, Job]:
    """A job for each scenario, by name. Every faulty row is reported, and then none is run."""
    table = readers.read_rows(file, sheet=sheet).table
    if not 0 < len(table) <= MAX_SCENARIOS:
        raise InputError(
            f"{file} has {len(table):,} scenarios; a batch takes 1 to {MAX_SCENARIOS:,}."
        )
    declared = _declarations.declared(common.chapter)
    headers = [str(header).strip().lower() for header in table.columns]
    naming = next((name for name in _NAME_COLUMNS if name in headers), None)
    try:
        for header, count in Counter(headers).items():
            if count > 1:
                raise InputError(f"the column {header!r} is there {count} times.")
            if header != naming:
                _declarations.find(declared, header, common.chapter)
    except InputError as error:
        raise InputError(f"{file}: {error} Scenarios are named in a column 'scenario'.") from None
    jobs: dict[str, Job] = {}
    faults = []
    for place, (line, *cells) in enumerate(table.itertuples(), 1):
        row = {header: cell.strip() for header, cell in zip(headers, cells, strict=True)}
        name = row.pop(naming or "", "") or f"scenario-{place}"
        try:
            if name in jobs:
                raise InputError(f"the name {name!r} is taken by an earlier row.")
            pairs = [(header, cell) for header, cell in row.items() if cell]
            values = _requests.from_pairs(declared, common.chapter, pairs, file.absolute().parent)
            out = common.out / _folder_name(name, {job.out.name.lower() for job in jobs.values()})
            if out.is_symlink():
                raise InputError(f"{out} is a link, which may lead out of the output folder.")
            folder.check(out)
            jobs[name] = dataclasses.replace(common, values=common.values | values, out=out)
        except InputError as error:
            faults.append(f"{file}, line {line}: {error}")
    if faults:
        more = [f"... and {len(faults) - 20} more."] if len(faults) > 20 else []
        raise InputError("\n".join(["No scenario was run.", *faults[:20], *more]))
    folder.check_shared(common.out, _SUMMARY)
    return jobs


def _folder_name(name: str, taken: set[str]) -> str:
    """Letters, digits and hyphens only, so that a name cannot lead out of the output folder."""
    stem = re.sub(r"[^\w-]+", "-", unicodedata.normalize("NFC", name)).strip("-")[:50] or "scenario"
    found, number = stem, 1
    while found.lower() in taken or _DEVICES.fullmatch(found):
        number += 1
        found = f"{stem}-{number}"
    return found


def summarise(common: Job, jobs: dict[str, Job], failures: dict[Job, Exception]) -> None:
    """Write summary.csv and summary.html. A failed scenario shows its cause and no result."""
    results: dict[Job, dict[str, Any]] = {
        job: {} if job in failures else _record.read_run(job.out).get("results", {})
        for job in jobs.values()
    }
    keys = list(dict.fromkeys(key for each in results.values() for key in each))
    rows: list[list[Any]] = [["scenario", "status", *keys, "folder", "message"]]
    body, notes = [], []
    for name, job in jobs.items():
        values = [results[job].get(key) for key in keys]
        failure = failures.get(job)
        status = "ok" if failure is None else "failed"
        message = "" if failure is None else str(failure).partition("\nThe notebook, as far")[0]
        rows.append([name, status, *values, job.out.name, message])
        link = f"[{escape(name)}]({job.out.name}/report.{job.formats[0]})"
        body.append([escape(name) if message else link, status, *map(show, values)])
        notes += [f"**{escape(name)}** failed. {escape(message)}"] if message else []
    page = Document("summary", f"Scenarios: {_catalogue.title(common.chapter)}")
    page.label = _catalogue.short_name(common.chapter)
    page.add_markdown("Each row gives a scenario's headline results; its report defines them.")
    header = [(escape(key.replace("_", " ")), 1) for key in ["scenario", "status", *keys]]
    align = ["wrap", "left", *["right"] * len(keys)]
    table = {"header": [header], "body": body, "align": align, "groups": []}
    page.blocks.append({"kind": "table", "label": "", "text": "", **table})
    page.blocks += [{"kind": "note", "text": note} for note in notes]
    html = to_html.page(page, {}, [("CSV", "summary.csv")])
    files = {"summary.html": html.encode(), "summary.csv": _spreadsheet.to_csv(rows).encode()}
    folder.write(common.out, files)
