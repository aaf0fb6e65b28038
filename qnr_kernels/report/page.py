"""Write the report of a results folder."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from qnr_kernels.errors import InputError
from qnr_kernels.files.output import require_folder, write_file, writing
from qnr_kernels.measuring.traces import Progress
from qnr_kernels.records.frame import Records, as_records
from qnr_kernels.records.store import RESULTS, read_records, write_records
from qnr_kernels.report.contents import compose
from qnr_kernels.report.pages import formats, svg
from qnr_kernels.report.pages.document import Document
from qnr_kernels.report.pages.drawing import drawings
from qnr_kernels.report.tables.table import ReportTable

_MANIFEST = ".report-files.json"
_OWN_FILE = re.compile(r"figures/(markdown/)?[a-z0-9-]+\.(svg|pdf)|tables/[a-z0-9-]+\.(csv|tex)")


def write_report(
    records: "Records | Path | str | None" = None,
    folder: Path | str | Progress | None = None,
    progress: Progress | None = None,
) -> Path:
    """Write the page, its Markdown twin, figures and tables into a folder; return the page.

    - `records`: one record, several, or rows of `to_dataframe`, which are first written into the
      folder as results.jsonl. Or the path of a results folder, whose own records are taken.
    - `folder`: where to write. It must hold no other records. Leave it out if `records` is a path,
      to write there.
    - `progress`: called with the fraction of the plots that are drawn.

    >>> from qnr_kernels import Case, measure, write_report
    >>> record = measure(Case(kernel="advection", target=None))
    >>> write_report([record], "mine").as_posix()
    'mine/report.html'
    """
    if callable(folder):
        folder, progress = None, folder
    if isinstance(records, str | os.PathLike):
        if folder is None:
            return _report_of(Path(records), progress)
        records = read_records(Path(records))
    if not isinstance(folder, str | os.PathLike):
        raise InputError('write_report needs a folder, as in write_report(records, "report")')
    if Path(folder).suffix == ".html":
        raise InputError(f"{folder} would be a folder, with report.html in it; name a folder")
    if records is not None:
        write_records(as_records(records), Path(folder))
    return _report_of(Path(folder), progress)


def _report_of(folder: Path, progress: Progress | None) -> Path:
    records = sorted(read_records(folder), key=lambda record: record.case_id)
    if folder.name == RESULTS and folder.is_file():
        folder = folder.parent
    if folder.is_file():
        raise InputError(f"a report needs a folder; put {folder} in one, as {RESULTS}")
    require_folder(folder)
    files = _files(compose(records), progress) | {"results.csv": formats.results_csv(records)}
    _replace(folder, files)
    return folder / "report.html"


def _files(document: Document, progress: Progress | None) -> dict[str, str | bytes]:
    files: dict[str, str | bytes] = {}
    for table in (block for block in document.blocks() if isinstance(block, ReportTable)):
        files[f"tables/{table.name}.csv"] = formats.table_csv(table)
        files[f"tables/{table.name}.tex"] = formats.table_latex(table)
    shown = {stem for row in document.rows(folded=False) for stem in row.files}
    plots, drawn = sum(len(row.files) for row in document.rows()), {}
    for stem, drawing in drawings(document):
        drawn[stem] = drawing
        files[f"figures/{stem}.svg"] = drawing.svg
        files[f"figures/{stem}.pdf"] = drawing.pdf
        if stem in shown:
            files[f"{formats.MARKDOWN_FIGURES}/{stem}.svg"] = svg.themed(drawing.svg)
        if progress is not None:
            progress(len(drawn) / plots)
    files["report.md"] = formats.markdown(document)
    files["report.html"] = formats.html(document, drawn)
    return files


def _replace(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write the files, and remove those of the last report that this one does not have."""
    earlier = _listed(folder)
    # Listed before they are written, so that an interrupted report leaves nothing unaccounted for.
    _list(folder, [*earlier, *files])
    for name, content in files.items():
        write_file(folder / name, content)
    for name in earlier - files.keys():
        with writing(folder / name):
            (folder / name).unlink(missing_ok=True)
    _list(folder, files)


def _listed(folder: Path) -> set[str]:
    with suppress(OSError, ValueError, LookupError, TypeError):
        return set(
            filter(_OWN_FILE.fullmatch, json.loads((folder / _MANIFEST).read_bytes())["files"])
        )
    return set()


def _list(folder: Path, names: Iterable[str]) -> None:
    listing = {"version": 1, "files": sorted(set(filter(_OWN_FILE.fullmatch, names)))}
    write_file(folder / _MANIFEST, json.dumps(listing, indent=0) + "\n")
