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
        ("time,X_pos,X_load", "time,Y_pos,Y_load", "line 10: a second header has 'Y_pos' in the column of 'X_pos'"),
    ],
)
def test_a_later_heading_that_says_otherwise_is_refused(read, first, second, message):
    with pytest.raises(InputError, match=message):
        read(joined(first, second))


@pytest.mark.parametrize(
    ("first", "second"), [(UNITS, UNITS), (HEADINGS, "time,x_pos (mm),X_load"), (HEADINGS, "restart,n/a,error")]
)
def test_a_later_heading_that_says_the_same_loses_no_reading(read, first, second):
    assert read(joined(first, second)).time.tolist() == TIMES


@pytest.mark.parametrize(("header", "cells"), [("time,tag,unit,value", "X_pos,{}"), ("time,tag,value", "X_pos [{}]")])
def test_a_unit_that_changes_in_a_long_table_is_refused(read, header, cells):
    def rows(units):
        lines = (f"{iso(t)},{cells.format(unit)},{x}" for (t, x, _), unit in zip(ROWS, units, strict=True))
        return "\n".join([header, *lines, ""])

    assert read(rows(["mm"] * 12), signals=("X_pos",)).time.tolist() == TIMES
    with pytest.raises(InputError, match="line 10: 'X_pos' changes its unit to m"):
        read(rows(["mm"] * 8 + ["m"] * 4), signals=("X_pos",))
