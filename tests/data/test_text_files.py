"""Each way of saving a table as text gives the same numbers."""

from collections.abc import Callable

import numpy as np
import pytest

from symunc.data.table import Table, cells_of
from symunc.errors import ModelError

Read = Callable[..., Table]

SAME_TABLE = {
    "commas": "t,U\n1,-0.5\n2,1250.25\n",
    "no last line end": "t,U\n1,-0.5\n2,1250.25",
    "windows": "t,U\r\n1,-0.5\r\n2,1250.25\r\n\x1a",
    "old mac": "t,U\r1,-0.5\r2,1250.25\r",
    "doubled returns": "t,U\r\r\n1,-0.5\r\r\n2,1250.25\r\r\n",
    "semicolons": "t;U\n1;-0,5\n2;1250,25\n",
    "semicolons and points": "t;U\n1;-0.5\n2;1250.25\n",
    "tabs": "t\tU\n1\t-0,5\n2\t1250,25\n",
    "bars": "| t | U |\n|---|---|\n| 1 | -0.5 |\n| 2 | 1250.25 |\n",
    "declared separator": "sep=:\nt:U\n1:-0,5\n2:1250,25\n",
    "single spaces": "t U\n1 -0.5\n2 1250.25\n",
    "spaces and decimal commas": "t U\n1 -0,5\n2 1250,25\n",
    "aligned": "  t [s]    U [mV]\n  -----    ------\n      1      -0.5\n      2   1250.25\n",
    "aligned with spaces in cells": "time of day         t    U\n2024-01-01 10:00    1    -0,5\n"
    "2024-01-01 10:01    2    1 250,25\n",
    "spaces before units": "t [s] U (mV)\n1 -0.5\n2 1250.25\n",
    "spaces after commas": "t, U\n1, -0.5\n2, 1250.25\n",
    "tabs after commas": "t,\tU\n1,\t-0.5\n2,\t1250.25\n",
    "all quoted": '"t","U"\n"1","-0,5"\n"2","1250,25"\n',
    "quoted text": 'note,t,U\n"a, ""b""\n3,4,5",1,-0.5\n"c;d",2,1250.25\n',
    "inch signs": 'a,t,U,b\n5",1,-0.5,3"\n6",2,1250.25,x\n',
    "ditto marks": 't;U;note\n1;-0,5;"\n2;1250,25;"\n',
    "thousands commas": 't,U\n1,-0.5\n2,"1,250.25"\n',
    "thousands points": "t;U\n1;-0,5\n2;1.250,25\n",
    "thousands spaces": "t;U\n1;-0,5\n2;1\u00a0250,25\n",
    "thousands apostrophes": "t;U\n1;-0.5\n2;1'250.25\n",
    "true minus": "t,U\n1,−0.5\n2,+1250.25\n",
    "en dash": "t,U\n1,–.5\n2,1250.25\n",
    "exponents": "t;U\n1,0E+00;-5,0E-01\n2e0;1,25025e3\n",
    "trailing separators": "t,U\n1,-0.5,\n2,1250.25,\n",
    "leading separators": ";t;U\n;1;-0,5\n;2;1250,25\n",
    "titles": "Run 5, second try\n2024-01-05\n\nt,U\n1,-0.5\n2,1250.25\n",
    "padded titles": "Pomiar;\n2024;\n;\nt;U\n1;-0,5\n;\n2;1250,25\n;\n",
    "settings": "Operator;Jan\nRange;10\nRate;2,5\nt;U\n1;-0,5\n2;1250,25\n",
    "many settings": "".join(f"Setting {n}: {n}\n" for n in range(200)) + "t,U\n1,-0.5\n2,1250.25\n",
    "settings above labels": "Operator;Jan\nRange;10\n\nname;t;U\nA;1;-0,5\nB;2;1250,25\n",
    "comments": "# 1,2\nt,U\n% x\n1,-0.5\n#9,9\n  // 8,8\n2,1250.25\n",
    "header in a comment": "# Made by a logger\n# t U\n1 -0.5\n2 1250.25\n",
    "numbered labels": "#,t,U\n#1,1,-0.5\n#2,2,1250.25\n",
    "row of units": "t;U\ns;mV\n1;-0,5\n2;1250,25\n",
    "row of dashes": "t;U\n-;-\n1;-0,5\n2;1250,25\n",
    "groups above the header": "Time;Voltage\nt;U\n1;-0,5\n2;1250,25\n",
    "a number in the header": "t;U;20\n1;-0,5;7\n2;1250,25;8\n",
    "a summary at the side": "t;U;;;\n1;-0,5;;;\n2;1250,25;;Mean;624,875\n",
    "a longer column": "x;t;U\n1,5;1;-0,5\n2,5;2;1250,25\n3,5\n4,5\n5,5\n6,5\n",
    "a longer aligned column": "t  U        x\n1  -0.5     7\n2  1250.25  8\n            9\n",
}


@pytest.mark.parametrize("way", SAME_TABLE)
def test_each_way_of_saving_gives_the_same_numbers(read: Read, way: str) -> None:
    table = read(SAME_TABLE[way])
    assert list(table["t"]) == [1, 2]
    assert list(table["U"]) == [-0.5, 1250.25]


@pytest.mark.parametrize(
    ("encoding", "name", "unit"),
    [
        *((encoding, "Siła", "µN") for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        ("utf-32", "Siła", "µN"),
        ("cp1250", "Wydłużenie", "µm"),
        ("cp1250", "Objętość", "°C"),
        ("iso8859-2", "Gęstość", "°C"),
        ("cp1252", "Température", "°C"),
        ("cp1252", "Größe", "m³"),
        ("cp850", "U", "µV"),
        ("mac-roman", "T", "°C"),
        ("cp1251", "Напряжение", "V"),
    ],
)
def test_encodings(read: Read, encoding: str, name: str, unit: str) -> None:
    cells = cells_of(read(f"n;{name} [{unit}]\r\n1;2,5\r\n".encode(encoding))[name])
    assert (cells.header, cells.surroundings.header.unit, cells.values.tolist()) == (name, unit, [2.5])


@pytest.mark.parametrize("header", ["Sample 1", "1/T", "Voltage drop"])
def test_a_lone_header_may_hold_digits_and_spaces(read: Read, header: str) -> None:
    assert list(read(f"{header}\n1.5\n2.5\n")[header]) == [1.5, 2.5]


def test_a_stray_byte_does_not_spoil_utf8(read: Read) -> None:
    assert list(read("Siła [µN];note\n1;caf".encode() + b"\xe9\n")["Siła"]) == [1]


@pytest.mark.parametrize(
    ("text", "decimal", "expected"),
    [
        ("V\n10,12\n10,15\n", None, [10.12, 10.15]),
        ("Run 5, Monday\nV [mV]\n10,12\n10\n", None, [10.12, 10]),
        ("Title\nV\n1.5\n", None, [1.5]),
        ("Title, by me\nV\n1,2\n", None, [1.2]),
        ("V\n1 234,5\n2 000\n", None, [1234.5, 2000]),
        ("V\n1,702\n1,7\n", None, [1.702, 1.7]),
        ("V\n1,702\n0,702\n", None, [1.702, 0.702]),
        ("V\n1,702\n", ",", [1.702]),
        ("V\n1,702\n", ".", [1702]),
        ("V\n1.702\n", None, [1.702]),
        ("V\n1.702\n", ",", [1702]),
        ("V\n1.2e1\n", None, [12]),
        ("n;V\n1;１．７０２\n", None, [1.702]),
        ("n;V\n1;1,702\n", None, [1.702]),
        ("n;V\n1;1.702\n", None, [1.702]),
        ("n\tV\n0,5\t1,702\n", None, [1.702]),
        ("n;V\n1;1.702\n2;1.702,5\n", None, [1702, 1702.5]),
        ('n,V\n0.5,"1,702"\n', None, [1702]),
        ("V, mV\n10,12\n", ",", [10.12]),
    ],
)
def test_decimal_marks(read: Read, text: str, decimal: str | None, expected: list[float]) -> None:
    assert list(read(text, decimal=decimal)["V"]) == expected


@pytest.mark.parametrize(
    "text",
    [
        "V\n1,702\n1,698\n",
        "n\tV\n1\t1,702\n",
        'n,V\n1,"1,702"\n',
        "n;V\n1;1,5\n2;1.702\n",
        "n;V\n1;1,702\n2;1.702\n",
        "n;V\n0,5;1.702\n",
        "n;V\n1;998\n2;1.002\n",
        "n;V\n1;998\n2;1,002\n",
        "n\tV\n1\t998\n2\t1.002\n",
        "V\n998\n1.002\n999\n",
        "10,12\n10,15\n",
        "V, mV\n10,12\n",
        "A 11,5\nB 2,2\n",
    ],
)
def test_an_unsettled_mark_offers_the_option(read: Read, text: str) -> None:
    with pytest.raises(ModelError, match=r"(?s)a\.csv, row \d.*decimal="):
        read(text)["V"]


def test_a_cell_must_agree_with_the_option(read: Read) -> None:
    with pytest.raises(ModelError, match=r'row 2, column V: "1\.5" is not a number with decimal=","'):
        read("n;V\n1;1.5\n", decimal=",")["V"]


BAD_CELLS = ["1.O2", "NaN", "inf", "-inf", "1_000", "2024-01-05", "05.01.2024", "12:30", "TRUE", "#DIV/0!", "#N/A"]
BAD_CELLS += ["1e999", "0x10", "1.5 mV", "5%", "1..2", "1-2", "-", "broken", "=A1+1", "(1.5)", "1e", "#####"]


@pytest.mark.parametrize("cell", BAD_CELLS)
@pytest.mark.parametrize("row", [2, 3, 4])
@pytest.mark.parametrize(("header", "form"), [("U", "{}"), ("n;U", "7;{}"), ("U,n", "{},7"), ("name\tU", "A\t{}")])
def test_a_bad_cell_gets_file_row_and_text(read: Read, cell: str, row: int, header: str, form: str) -> None:
    cells = ["1.01", "1.02"]
    cells.insert(row - 2, cell)
    with pytest.raises(ModelError) as error:
        read("\n".join([header, *map(form.format, cells)]))["U"]
    assert f'a.csv, row {row}, column U: "{cell}"' in str(error.value)


@pytest.mark.parametrize("text", ["1.O1\n1.02\n", "NaN;1\n2;3\n", "NaN;NaN\n2;3\n"])
def test_a_bad_first_cell_is_no_header(read: Read, text: str) -> None:
    with pytest.raises(ModelError, match="row 1, column 0"):
        read(text)[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n;U\n1;1,1\n2;1,3\nMean;1,2\n", 'row 4.*"Mean"'),
        ("n;U\n1;1,1\n\nŚrednia:;1,1\n2;1,3\n", 'row 4.*"Średnia:"'),
        ("U;note\n1,1;\n1,3;\n1,2;average\n", 'row 4.*"average"'),
        ("n;U\n" + "1;2\n" * 3000 + "Sum;6000\n" + "1;2\n" * 99, 'row 3002.*"Sum"'),
        ("n,U\n1,1,5\n2,1,6\n", "row 2.*more cells"),
        ("n,U,\n1,2,\n2,1,6,\n", "row 3.*more cells"),
        ("U;I\n1;2;3\n2;4;5\n", "row 2.*more cells"),
        ("n U I\n1 2.5 3\n2 4.5 5\n30 16\n", "row 4.*which one is empty"),
        ("n;U\n1;2\n\nn;I\n3;4\n4;5\n", '(?s)row 4.*"I" is not a number.*last=3.*row 4: n . I'),
        ("n;U\n-;mV\n1;2\nn;U\n-;V\n3;4\n", 'row 5.*"V" gives the next segment another unit'),
        ("Unit;mV\nn;U\n1;2\n2;2\nUnit;V\nn;U\n3;4\n", 'row 5.*"V" gives the next segment another unit'),
        ("n;U\n1;2\n2;-9.9E+37\n3;2\n", "row 3.*overload"),
        ('note,U\n"a\nb",1\nc,x\n', 'row 4.*"x"'),
        ("sep=;\nn;U\n1;x\n", 'row 3.*"x"'),
        ("n;U\n", "column U is empty"),
    ],
    ids=lambda value: value[:25],
)
def test_rows_that_would_give_wrong_numbers_are_refused(read: Read, text: str, message: str) -> None:
    with pytest.raises(ModelError, match=message):
        read(text)["U"]


@pytest.mark.parametrize(
    ("text", "decimal"),
    [
        ("1.5,2\n3,4\n", None),
        ("Title\n1,5;2\n3;4\n", None),
        ("# a b\n1.5 2\n3 4\n", None),
        ("1,5\t2\n3\t4\n", ","),
        ("1,5 2,0\n3,0 4,0\n", None),
    ],
)
def test_columns_without_a_header_go_by_number(read: Read, text: str, decimal: str | None) -> None:
    table = read(text, decimal=decimal)
    assert (list(table[0]), list(table[1])) == ([1.5, 3], [2, 4])


@pytest.mark.parametrize("form", ["{:.0f}", "{:.3f}", "{:+14.9f}", "{:.12f}", "{!r}", "{:.18e}"])
@pytest.mark.parametrize("mark", ".,")
def test_a_long_column_is_rounded_as_python_rounds(read: Read, form: str, mark: str) -> None:
    cells = [form.format(value) for value in np.random.default_rng(1).normal(0, 500, 40_000).tolist()]
    column = read("n;U\n" + "".join(f"1;{cell.replace('.', mark)}\n" for cell in cells))["U"]
    assert list(column) == [float(cell) for cell in cells]


@pytest.mark.parametrize(("added", "removed"), [("", ""), (";", ""), (";", ";7")])
def test_rows_far_down_a_long_file_may_differ_in_length(read: Read, added: str, removed: str) -> None:
    rows = [f"{n};{n},5;7" for n in range(15_000)]
    rows[12_000] += added
    rows[13_000] = rows[13_000].removesuffix(removed)
    column = read("Title\nn;U;I\n" + "\n".join(rows))["U"]
    assert list(column) == [n + 0.5 for n in range(15_000)]
