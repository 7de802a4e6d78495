"""`report.html`, which needs no other file and no network, and the tables and figures beside it."""

import base64
from pathlib import Path
from typing import Any

from experiments.document import Figure, Listing, Report, Table
from experiments.stand_ins import rests_on_stand_ins
from orchestrator.reporting import cells, description, exports, html
from orchestrator.reporting.export_folder import ExportFolder, export_folder
from orchestrator.reporting.latex import tables as latex
from orchestrator.store import provenance
from orchestrator.store.files import write_text

REPORT = "report.html"


def write_files(report: Report, folder: Path) -> None:
    with export_folder(folder) as files:
        sections = [_write_section(section, files) for section in report.sections]
        if keys := [section.key for section in report.sections if isinstance(section, Table)]:
            files.write("tables/all-tables.tex", latex.document(keys))
        write_text(folder / REPORT, html.render(REPORT, report=report, sections=sections, runs=provenance.read(folder)))
        description.write(report, folder)


def _write_section(section: Table | Figure | Listing, files: ExportFolder) -> dict[str, Any]:
    """Returns what the page needs to show it."""
    if isinstance(section, Listing):
        return {"section": section, "verdict": None, "stand_in": False, "links": {}}
    view: dict[str, Any] = {"section": section, "verdict": section.verdict, "stand_in": rests_on_stand_ins(section)}
    contents: dict[str, str | bytes] = {}
    if section.frame is not None:
        contents["csv"] = exports.csv_source(section, section.frame)
    if isinstance(section, Table):
        columns = cells.columns(section)
        contents["tex"] = latex.table_source(section, columns)
        view["table"] = html.table_view(section, columns)
    else:
        images = exports.images(section)
        contents |= images
        view["image"] = base64.b64encode(images["png"]).decode()
    stem = f"{'tables' if isinstance(section, Table) else 'figures'}/{section.key}"
    for extension, content in contents.items():
        files.write(f"{stem}.{extension}", content)
    return view | {"links": {"LaTeX" if each == "tex" else each.upper(): f"{stem}.{each}" for each in contents}}
