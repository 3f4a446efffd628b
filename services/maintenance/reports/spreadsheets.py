"""Tables as xlsx and CSV. Text never becomes a formula."""

import csv
import io
from collections.abc import Iterable
from datetime import date
from typing import Any

import xlsxwriter

from axislife.models.status import RATED_LIFE_NOTE
from axislife.services.maintenance.reports.tables import SHARES, Table

_FORMULA_STARTS = ("=", "+", "-", "@")


def to_csv(table: Table) -> bytes:
    """With a byte order mark, without which Excel misreads UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(table.columns)
    writer.writerows([_inert(row[name]) for name in table.columns] for row in table.rows)
    return text.getvalue().encode("utf-8-sig")


def _inert(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS) else value


def to_xlsx(tables: Iterable[Table], as_of: str) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        head = book.add_format({"bold": True, "bg_color": "#e7f0f9"})
        share, number = (book.add_format({"num_format": form}) for form in ("0.00%", "#,##0.0##"))
        notes = [f"As of {as_of}.", RATED_LIFE_NOTE]
        for table in tables:
            notes.append(f"{table.title}: {table.note}")
            sheet = book.add_worksheet(table.title)
            sheet.write_row(0, 0, table.columns, head)
            for column, name in enumerate(table.columns):
                for line, row in enumerate(table.rows, 1):
                    value = row[name]
                    if isinstance(value, str):
                        sheet.write_string(line, column, value)
                    elif isinstance(value, date):
                        sheet.write_datetime(line, column, value)
                    elif isinstance(value, float):
                        sheet.write_number(line, column, value, share if name in SHARES else number)
                    else:
                        sheet.write(line, column, value)
            sheet.freeze_panes(1, 1)
            sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
            sheet.autofit()
        book.add_worksheet("Notes").write_column(0, 0, notes)
    return content.getvalue()
