import subprocess
import sys

import pytest
import xlsxwriter

from axislife.models.errors import InputError
from axislife.streams.text import read_rows, read_text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(("site: Fräse 数控 µm", name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32")),
        ("site: Größe", "cp1252"),
        ("unit: °C", "cp1252"),
        ("site: 一号车间 # 加工中心", "gbk"),
        ("id: X轴", "gbk"),
        ("site: 第一工場 # マシニングセンタ", "cp932"),
        ("id: X軸位置", "cp932"),
        ("site: Цех первый # станок", "cp1251"),
    ],
)
def test_text_in_a_usual_encoding_is_read_as_written(tmp_path, text, encoding):
    (tmp_path / "a").write_bytes(f"version: 1\r\n{text}\r\n".encode(encoding))
    assert read_text(tmp_path / "a") == f"version: 1\n{text}\n"


def test_a_missing_or_binary_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        read_text(tmp_path / "a")
    (tmp_path / "a").write_bytes(bytes(range(256)))
    with pytest.raises(InputError, match="not a text file"):
        read_text(tmp_path / "a")


@pytest.mark.parametrize("separator", ";\t|")
def test_a_small_table_starts_at_its_header_and_keeps_its_line_numbers(tmp_path, separator):
    text = 'Parts, 2026\n# ours\n\npart;rating;note;\nA1; 12,5 kN;"two\nlines";\n;;;\nB2;7 kN;;\n'
    (tmp_path / "a").write_text(text.replace(";", separator), "utf-16")
    assert read_rows(tmp_path / "a") == [
        (4, ["part", "rating", "note"]),
        (5, ["A1", "12,5 kN", "two\nlines"]),
        (8, ["B2", "7 kN", ""]),
    ]


def test_a_workbook_gives_the_same_rows(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate([["Parts"], ["part", "lead"], ["A1", 10], ["B2", 2.5]], 1):
            sheet.write_row(number, 0, row)
    assert read_rows(tmp_path / "a.xlsx") == [(3, ["part", "lead"]), (4, ["A1", "10"]), (5, ["B2", "2.5"])]


def test_a_tiny_workbook_with_one_far_cell_is_refused_before_it_takes_the_memory(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write("A1", "part")
        sheet.write("XFD1048576", 1)
    with pytest.raises(InputError, match="cells"):
        read_rows(tmp_path / "a.xlsx")


def test_importing_it_loads_neither_numpy_nor_pyarrow():
    code = "import sys, axislife.streams.text; print({'numpy', 'pyarrow'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
