"""Two recordings in one file, the second with other units or other signals."""

import pytest

from axislife.models.errors import InputError
from support.recordings import ROWS, TIMES, iso, table

HEADINGS = "time,X_pos [mm],X_load [Nm]"
UNITS = "time,X_pos,X_load\n,mm,Nm"


def joined(first, second):
    return table(first, rows=ROWS[:8]) + table(second, rows=ROWS[8:])


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (HEADINGS, "time,X_pos [m],X_load [Nm]", "line 10: 'X_pos' changes its unit to m. Split the file there"),
        (HEADINGS, "time,X_pos [mm],X_load [A]", "line 10: 'X_load' changes its unit to A"),
        ("time,X_pos,X_load", "time,X_pos (in),X_load", "line 10: 'X_pos' changes its unit to in"),
        (UNITS, "time,X_pos,X_load\n,m,Nm", "line 12: 'X_pos' changes its unit to m"),
        (UNITS, "s,[m],[Nm]", "line 11: 'X_pos' changes its unit to m"),
        (f"# {HEADINGS}", "# time,X_pos [m],X_load [Nm]", "line 10: 'X_pos' changes its unit to m"),
        ("# time,X_pos,X_load", "# time,Y_pos,Y_load", "line 10: a second header has 'Y_pos'"),
        (HEADINGS, "Zeit,X_pos [m],X_load [Nm]", "line 10: 'X_pos' changes its unit to m"),
        (UNITS, "Unit,m,Nm", "line 11: 'X_pos' changes its unit to m"),
        ("time [s],X_pos,X_load", "time [ms],X_pos,X_load", "line 10: 'time' changes its unit to ms"),
        ("time,X_pos,X_load", "Time,Y_pos,Y_load", "line 10: a second header has 'Y_pos' in the column of 'X_pos'"),
    ],
)
def test_a_later_heading_that_says_otherwise_is_refused(read, first, second, message):
    with pytest.raises(InputError, match=message):
        read(joined(first, second))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (UNITS, UNITS),
        *(
            (HEADINGS, row)
            for row in (
                "time,x_pos (mm),X_load",
                "Signal,Min,Max",
                "Aborted,N,",
                "Time unit,ms,",
                "alarm,X_pos,overtravel",
                "time,-,-",
            )
        ),
    ],
)
def test_a_later_row_of_words_that_changes_nothing_loses_no_reading(read, first, second):
    assert read(joined(first, second)).time.tolist() == TIMES


@pytest.mark.parametrize("footer", ["Time,Min,Max\nX_pos,1,2", "Time,00:00:03,", "Unit,m,Nm"])
def test_a_footer_changes_nothing(read, footer):
    assert read(f"{table(HEADINGS)}{footer}\n").time.tolist() == TIMES


@pytest.mark.parametrize(("header", "cells"), [("time,tag,unit,value", "X_pos,{}"), ("time,tag,value", "X_pos [{}]")])
def test_a_unit_that_changes_in_a_long_table_is_refused(read, header, cells):
    def rows(units):
        lines = (f"{iso(t)},{cells.format(unit)},{x}" for (t, x, _), unit in zip(ROWS, units, strict=True))
        return "\n".join([header, *lines, ""])

    assert read(rows(["mm"] * 12), signals=("X_pos",)).time.tolist() == TIMES
    with pytest.raises(InputError, match="line 10: 'X_pos' changes its unit to m"):
        read(rows(["mm"] * 8 + ["m"] * 4), signals=("X_pos",))


def test_a_second_header_of_a_long_table_cannot_change_the_unit(read):
    def half(unit, rows):
        return table(f"time,tag,value [{unit}]", lambda t, x, _: f"{iso(t)},X_pos,{x}", rows)

    with pytest.raises(InputError, match="line 10: 'value' changes its unit to m"):
        read(half("mm", ROWS[:8]) + half("m", ROWS[8:]), signals=("X_pos",))
