"""Tables as people save them: CSV in any common dialect and encoding, and xlsx."""

import contextlib
import csv
import io
import math
import numbers
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from slopegis.errors import InputError, listed, suggestion
from slopegis.gis.paths import Address, parse_address
from slopegis.gis.text import read_text, refuse_if_huge
from slopegis.notes import Notes
from slopegis.units import split_heading, unit_named

Rows = list[tuple[int, list[Any]]]  # each with its line number
# How many of a row's cells are headings that the caller knows.
Recogniser = Callable[[list[str]], int]

_BLANKS = {"", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "null", "<null>"}
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,250 may be 1.25 or 1250
_MOST_CELLS = 2_000_000  # of a sheet
_UNCOMPUTED = "a formula with no saved result"


def cell_text(cell: Any) -> str:
    """A cell as trimmed text. 17.0 is `17`, and a missing value is empty."""
    if isinstance(cell, numbers.Real) and not isinstance(cell, bool):
        return "" if math.isnan(cell) else f"{float(cell):.15g}"
    text = "" if cell is None else unicodedata.normalize("NFC", str(cell))
    return " ".join(re.sub("[\u200b\ufeff]", "", text).split())


@dataclass(frozen=True)
class Table:
    """Headed columns of raw cells, from a file or from a layer's attributes."""

    name: str
    headings: list[str]
    rows: list[Sequence[Any]]
    labels: list[str]  # how a message names each row
    separator: str = ""

    @classmethod
    def from_frame(cls, frame: Any, name: str, noun: str) -> "Table":
        if any(frame.index.names) and not set(frame.index.names) & set(frame.columns):
            frame = frame.reset_index()
        cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
        labels = [f"{noun} {number}" for number in range(1, len(cells) + 1)]
        return cls(name, [cell_text(heading) for heading in frame.columns], cells, labels)

    def where(self, row: int, column: int) -> str:
        return f"{self.name}, {self.labels[row]}, '{self.headings[column]}'"

    def column(self, name: str, option: str) -> int:
        found = matching_columns(self.headings, name)
        if len(found) > 1:
            twins = listed(self.headings[index] for index in found)
            raise InputError(f"{option}: '{name}' fits several fields of {self.name}: {twins}. Keep or name one.")
        if not found:
            raise InputError(f"{option}: {self.name} has no field '{name}'. {suggestion(name, self.headings)}")
        return found[0]

    def texts(self, column: int) -> list[str]:
        return [cell_text(row[column]) for row in self.rows]

    def numbers(self, column: int, large: bool = False) -> list[float]:
        """A column's numbers, NaN where a cell is empty. `large` ones may well have thousands separators."""
        return [self._number(row, column, large) for row in range(len(self.rows))]

    def _number(self, row: int, column: int, large: bool) -> float:
        cell = self.rows[row][column]
        if isinstance(cell, numbers.Real) and not isinstance(cell, bool):
            return float(cell)
        typed = cell_text(cell)
        if typed.lower() in _BLANKS:
            return math.nan
        text = typed.replace("−", "-").removeprefix("'")
        if re.fullmatch(r"[-+]?\d{1,3}([ '’]\d{3})+([.,]\d+)?", text):
            text = re.sub("[ '’]", "", text)
        if _EITHER_WAY.fullmatch(text):
            mark = text[-4]
            usual = "," if self.separator == ";" and mark == "," else "."
            if large and self._decimal_marks == {".,".replace(mark, "")}:
                text = text.replace(mark, "")
            elif (self._decimal_marks or {usual}) != {mark}:
                raise InputError(
                    f"{self.where(row, column)}: '{typed}' could be {float(text.replace(',', '.')):g} or "
                    f"{text.replace(mark, '')}. Use one decimal mark throughout, and no thousands separator."
                )
        elif re.fullmatch(r"[-+]?\d{1,3}(,\d{3})+(\.\d+)?", text) and not text.lstrip("+-").startswith("0"):
            text = text.replace(",", "")
        elif re.fullmatch(r"[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?", text):
            text = text.replace(".", "")
        text = text.replace(",", ".")
        if not _PLAIN.fullmatch(text):
            remedy = (
                "Open the workbook in a spreadsheet program and save it."
                if typed == _UNCOMPUTED
                else "Give one plain number, with any unit in the heading, or leave the cell empty."
            )
            raise InputError(f"{self.where(row, column)}: '{typed}' is not a number. {remedy}")
        return float(text)

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks of the cells that can be read one way only."""
        texts = (cell.strip() for row in self.rows for cell in row if isinstance(cell, str))
        found = (re.fullmatch(r"[-+]?\d*([.,])\d+", text) for text in texts if not _EITHER_WAY.fullmatch(text))
        return {match[1] for match in found if match}


def matching_columns(headings: Sequence[str], name: str) -> list[int]:
    """The columns called `name`: exactly, or else but for case, or else but for punctuation and unit."""
    spellings: list[Callable[[str], str]] = [cell_text, lambda text: cell_text(text).casefold()]
    if split_heading(name)[1] is None:
        spellings.append(lambda text: split_heading(text)[0])
    for spell in spellings:
        if found := [index for index, heading in enumerate(headings) if spell(heading) == spell(name)]:
            return found
    return []


def open_table(source: Any, option: str, recognise: Recogniser, wanted: str, notes: Notes) -> Table:
    """From a DataFrame, a table of a GeoPackage, or a file for `read_table`."""
    if hasattr(source, "columns"):
        if not len(source):
            raise InputError(f"{option}: the table has no rows. Add them.")
        return Table.from_frame(source, f"the table given as {option}", "row")
    if not isinstance(source, str | Path):
        raise InputError(f"{option}: give a path or a DataFrame, not a {type(source).__name__}.")
    address = parse_address(str(source), option)
    if address.path.suffix.lower() in (".gpkg", ".dbf"):
        from slopegis.gis.vectors import read_attribute_table

        return read_attribute_table(address, option, notes)
    return read_table(address, recognise, wanted, notes)


def read_table(address: Address, recognise: Recogniser, wanted: str, notes: Notes) -> Table:
    """Read a CSV or xlsx file from its heading row down. `wanted` describes that row, for a message."""
    notes.files.append(str(address.path))
    suffix = address.path.suffix.lower()
    if suffix in (".xls", ".ods"):
        raise InputError(f"{address.path}: {suffix} files cannot be read. Save it as xlsx or CSV.")
    is_workbook = suffix in (".xlsx", ".xlsm")
    text = "" if is_workbook else read_text(address.path, notes)
    readings = _sheets(address) if is_workbook else _dialects(text, address.path)
    headed = {key: found for key, rows in readings.items() if (found := _heading_row(rows, recognise))}
    if not headed:
        raise InputError(f"{address} has no heading row with {wanted}. Add one above the values.")
    if is_workbook and len(headed) > 1:
        raise InputError(f"{address} has several sheets that fit: {listed(headed)}. Name one, as {address}:NAME.")
    key = max(headed, key=lambda key: headed[key][0])
    if is_workbook and len(readings) > 1:
        notes.assume(f"{address}: the sheet '{key}' is used.")
    start = headed[key][1]
    rows = readings[key][start:]
    if start and _is_unit_row([cell_text(cell).strip("()[]") for cell in readings[key][start - 1][1]]):
        rows.insert(1, readings[key][start - 1])
    if text and not text.endswith(("\n", "\r")) and 1 < len(rows[-1][1]) < len(rows[0][1]):
        raise InputError(
            f"{address} stops in the middle of line {rows[-1][0]}, so it looks truncated. "
            "Complete the line, or save the file again."
        )
    return _table(str(address), rows, "" if is_workbook else key)


def _heading_row(rows: Rows, recognise: Recogniser) -> tuple[tuple[int, int], int] | None:
    """The score and index of the row with most known headings. Titles and notes may stand above it."""
    best = None
    for index, (_, cells) in enumerate(rows[:30]):
        texts = [cell_text(cell) for cell in cells]
        score = (recognise(texts), sum(map(bool, texts)))
        if score[0] and (best is None or score > best[0]):
            best = (score, index)
    return best


def _table(name: str, rows: Rows, separator: str) -> Table:
    (_, first), *body = rows
    headings = [cell_text(cell) for cell in first]
    noun = "line" if separator else "row"
    if body and _is_unit_row(units := [cell_text(cell).strip("()[]") for cell in body[0][1]]):
        units += [""] * len(headings)
        headings = [_with_unit(h, unit) for h, unit in zip(headings, units, strict=False)]
        body = body[1:]
    body = [(line, cells) for line, cells in body if [cell_text(cell) for cell in cells] != headings]
    if not body:
        raise InputError(f"{name} has headings but no values. Add its rows.")
    width = max(index for index, heading in enumerate(headings) if heading) + 1
    for line, cells in body:
        if separator and any(cell_text(cell) for cell in cells[width:]):
            raise InputError(
                f"{name}, line {line}: there are more values than headings. If numbers have decimal commas, "
                "separate the columns with semicolons; otherwise give every column a heading."
            )
    cut: list[Sequence[Any]] = [(cells + [None] * width)[:width] for _, cells in body]
    return Table(name, headings[:width], cut, [f"{noun} {line}" for line, _ in body], separator)


def _with_unit(heading: str, unit: str) -> str:
    stated = split_heading(heading)[1]
    return heading if not unit.strip("-") or (stated and stated == unit_named(unit)) else f"{heading} ({unit})"


def _is_unit_row(texts: list[str]) -> bool:
    return any(unit_named(text) for text in texts[1:]) and not any(re.match(r"[-+]?\d", t) for t in texts)


def _filled(rows: Any) -> Rows:
    return [(line, list(cells)) for line, cells in rows if any(cell_text(cell).strip("-") for cell in cells)]


def _dialects(text: str, path: Path) -> dict[str, Rows]:
    """The text as split by each separator in turn."""
    readings = {}
    for separator in ",;\t|":
        # An open quotation mark swallows the rest of the file. The added line shows whether one did.
        lines = io.StringIO(text + "\nend", newline="")
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        with contextlib.suppress(csv.Error):
            rows = _filled((reader.line_num, cells) for cells in reader)
            if rows.pop()[1] == ["end"]:
                readings[separator] = [row for row in rows if not re.match(r"#\s", row[1][0])]
    if len(readings) < 4 and not any(len(cells) > 1 for rows in readings.values() for _, cells in rows[:2]):
        raise InputError(f"{path} has a quotation mark that is never closed. Remove it or close it.")
    return readings


def _sheets(address: Address) -> dict[str, Rows]:
    import openpyxl

    with contextlib.suppress(zipfile.BadZipFile, OSError), zipfile.ZipFile(address.path) as archive:
        unpacked = sum(part.file_size for part in archive.infolist() if part.filename.endswith(".xml"))
        refuse_if_huge(address.path, unpacked)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            results, formulas = (openpyxl.load_workbook(address.path, data_only=v) for v in (True, False))
    except Exception as error:  # zipfile, the XML parser and openpyxl each raise their own
        raise InputError(f"{address.path} cannot be read as a workbook ({error}). Save it again as xlsx.") from None
    sheets = {}
    for sheet in results.worksheets:
        if sheet.max_row * sheet.max_column > _MOST_CELLS:
            raise InputError(
                f"{address.path}: the sheet '{sheet.title}' reaches to {sheet.dimensions.split(':')[-1]}, which is too "
                "far. Delete its empty rows and columns, or save the table as CSV."
            )
        for row in formulas[sheet.title].iter_rows():
            for cell in row:
                result = sheet[cell.coordinate]
                if cell.data_type == "f" and result.value is None and result.data_type == "n":
                    result.value = _UNCOMPUTED
        rows = [list(row) for row in sheet.iter_rows(values_only=True)]
        for merged in sheet.merged_cells.ranges:
            if merged.min_col == merged.max_col:  # one value shown for several rows
                for cells in rows[merged.min_row : merged.max_row]:
                    cells[merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]
        sheets[sheet.title] = _filled(enumerate(rows, 1))
    if address.layer is None:
        return sheets
    if address.layer not in sheets:
        raise InputError(f"{address.path} has no sheet '{address.layer}'. {suggestion(address.layer, sheets)}")
    return {address.layer: sheets[address.layer]}


def write_csv(path: Path, columns: Mapping[str, Sequence[Any]]) -> None:
    """Write columns of numbers or text. No text can become a formula in a spreadsheet."""

    def written(cell: Any) -> str:
        if isinstance(cell, str):
            return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
        return "" if cell is None or math.isnan(cell) else f"{cell + 0.0:.10g}"

    with open(path, "w", encoding="utf-8", newline="") as file:
        rows = [list(columns), *zip(*columns.values(), strict=True)]
        csv.writer(file).writerows([written(cell) for cell in row] for row in rows)
