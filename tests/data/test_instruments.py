"""Layouts that instruments and their programs write. The figures are made up."""

import csv
import io
from pathlib import Path
from typing import Any

import openpyxl
import pytest
from support import document_of, record_of, write_model

from symunc import Model, ModelError
from symunc.write import html

SEGMENT = "Channels\t2\t\t\nSamples\t1\t1\t\nDate\t2024/03/01\t2024/03/01\t\nY_Unit_Label\tVolts\tmV\t\n"
SEGMENT += "X0\t0,0E+0\t0,0E+0\t\nDelta_X\t0,5\t0,5\t\n***End_of_Header***\t\t\t\nX_Value\tSupply\tU\tComment\n"
LABVIEW = "LabVIEW Measurement\t\nWriter_Version\t2\nDecimal_Separator\t,\nTime\t09:51:39,1970\n***End_of_Header***\t\n"
DESCRIPTION = """Dataset Name:  Gauge  (Gauge.dat)
File Format:   ASCII
               Certified Values  (lines 12 to 15)

Data:          1 Response Variable (y)
               1 Predictor Variable (x)
               2 Observations
               Lower Level of Difficulty

Model:         2 Parameters (b1, b2)
               y = b1*(1-exp[-b2*x])  +  e
        Start 1     Start 2           Parameter     Standard Deviation
  b1 =   500         250           2.38E+02  2.70E+00
  b2 =     0.0001      0.0005      5.50E-04  7.26E-06

Degrees of Freedom:                    12

"""

# Each file gives the readings 1.5 and 2.5 in millivolts, under this key.
MILLIVOLTS: dict[str, tuple[str | int, str]] = {
    "labview": ("U", f"{LABVIEW}\t\n{SEGMENT}\t5,0\t1,5\n\t5,1\t2,5\tsettled\n"),
    "labview segments": ("U", f"{LABVIEW}\t\n{SEGMENT}0,0\t5,0\t1,5\n\t\n{SEGMENT}0,5\t5,1\t2,5\n"),
    "labview segments with no x": ("U", f"{LABVIEW}\t\n{SEGMENT}\t5,0\t1,5\n\t\n{SEGMENT}\t5,1\t2,5\n"),
    "toa5": (
        "U_Avg",
        '"TOA5","mast","CR300","77","Std.10","CPU:a.CR300","4","Hour"\n"TIMESTAMP","RECORD","U_Avg","Code"\n'
        '"TS","RN","mV",""\n"","","Avg","Smp"\n"2024-03-01 10:00:00",7,1.5,"NAN"\n"2024-03-01 11:00:00",8,2.5,3\n',
    ),
    "hobo": (
        "Volt",
        '"Plot Title: 4"\n"#","Date Time, GMT-07:00","Volt, mV (LGR S/N: 4, LBL: a)","Stopped (LGR S/N: 4)"\n'
        "1,03/01/24 10:00:00 AM,1.5,\n2,03/01/24 10:30:00 AM,2.5,\n3,03/01/24 10:31:07 AM,,Logged\n",
    ),
    "pasco": ("Voltage Run #2", "Voltage (V) Run #1,Time (s) Run #2,Voltage (mV) Run #2\n7,0,1.5\n8,1,2.5\n9,,\n"),
    "pasco with runs above": ("Voltage", "Run #1,Run #1\nTime (s),Voltage (mV)\n0,1.5\n1,2.5\n"),
    "vernier": (
        "Potential",
        "Vernier Format 2\na.cmbl 3/1/2024 9:37:43 .\nRun 1\nTime\tPotential\nt\tV\ns\tmV\n\n0\t1.5\n1\t2.5\n\n",
    ),
    "vernier csv": ("Potential", '"Latest: Time (s)","Latest: Potential (mV)"\n0,1.5\n1,2.5\n'),
    "origin": ("U", "Long Name\tt\tU\nUnits\ts\tmV\nComments\t\tfirst run\n\t0\t1.5\n\t1\t2.5\n"),
    "tektronix": (
        "CH1",
        "Model,DPO2\nFirmware Version,1.25\n\nHorizontal Units,s\nSample Interval,4e-08\nRecord Length,2\n"
        "Vertical Units,mV\nVertical Scale,0.5\nLabel,\nTIME,CH1\n-4.0e-08,1.5\n0.0e+00,2.5\n",
    ),
    "rigol": ("CH1", "X,CH1,Start,Increment,\nSequence,mV,-6e-03,1e-05\n0,1.5e+00,\n1,2.5e+00,\n"),
    "rigol with times": ("CH1", "X,CH1,CH2,\nSecond,mV,Volt,\n-6e-03,1.5,7,\n-5e-03,2.5,7,\n"),
    "keysight": ("2", "x-axis,1,2\nsecond,Volt,mV\n-1E-03,+7E+00,+1.5E+00\n+0E+00,+7E+00,+2.5E+00\n"),
    "keysight by position": (2, "x-axis,1,2\nsecond,Volt,mV\n-1E-03,+7E+00,+1.5E+00\n+0E+00,+7E+00,+2.5E+00\n"),
    "scanner": (
        "102",
        "Name:,Data 1\nTotal Channels:,2\nChannel,Name,Function,Range,Gain,Offset\n101,,Temp,None,1,0\n"
        "102,,DC Voltage,Auto,1,0\nScan Control:,Start Action:,Immediately\nScan,Time,101 (C),Alarm 101,102 (mVDC)\n"
        "1,3/1/2024 10:00:00:015,21.5,0,1.5\n2,3/1/2024 10:00:10:015,21.6,0,2.5\n",
    ),
    "spectrometer with a footer": (
        1,
        "TITLE\tfilm\nXUNITS\tNANOMETERS\nYUNITS\tmV\nNPOINTS\t    2\nXYDATA\n800,0\t1,5\n799,5\t2,5\n\n"
        "[Measurement Information]\nBand width\t2.0 nm\nAccumulation\t4\nDate\t2024/03/01 10:00\n",
    ),
    "unit as the last word": ("Signal", '"film - RawData"\n"Wavelength nm.","Signal mV"\n200.00,1.5\n201.00,2.5\n'),
    "unit after an underscore": ("U_mV", "t_s,U_mV\n0,1.5\n1,2.5\n"),
    "unit before the name": (1, "n,[mV] U\n1,1.5\n2,2.5\n"),
    "comment under the first column": ("U", "U\tt\nmV\ts\nfirst run\t\n1.5\t0\n2.5\t1\n"),
    "unit alone": ("mV", "s,mV\n0,1.5\n1,2.5\n"),
    "units above the names": ("U", "s,mV\nt,U\n0,1.5\n1,2.5\n"),
    "merged header": ("U", "No,Voltage [mV],\n,U,U2\n1,1.5,2\n2,2.5,2\n"),
    "units in comments": ("U", "# logger 4\n# t U\n# s mV\n0 1.5\n1 2.5\n"),
    "unit column": ("Reading", "Reading,Unit\n1.5,mV\n0.0025,V\n"),
    "unit column further on": ("a", "a;b;Units\n1,5;7;mV\n2,5;7;mV\n"),
    "unnamed unit column": (1, "10:00:00,1.5,mV DC\n10:00:01,0.0025,V DC\n"),
    "unit with no header over it": ("U", "n,U\n1,1.5,mV\n2,2.5,mV\n"),
    "unit after each number": ("U", "n;U\n1;1,5 mV\n2;2500µV\n"),
    "unit after each number, alone": ("U", "U\n1.5 mV\n2.5 mV\n"),
    "unit after each number, between spaces": ("U", "t U\n0 s 1.5 mV\n1 s 2.5 mV\n"),
    "repeated header": ("U", "n;U\n-;mV\n1;1,5\n\nRun 2\nn;U\n-;mV\n1;2,5\n"),
    "repeated header over labels": ("U", "name;U [mV]\nA;1,5\n\nname;U [mV]\nB;2,5\n"),
    "second table": ("U", "n,I [mA]\n1,7\n2,8\n3,9\n\nn,U [mV]\n1,1.5\n2,2.5\n"),
    "closing line": ("U", "U [mV]\n1.5\n2.5\n*** End of data ***\n"),
    "closing line with commas": ("U", "U [mV],n\n1.5,1\n2.5,2\nStopped by the user\n"),
    "settings with another separator": ("U", "Operator\tJan\nRange\t10\nt,U [mV]\n0,1.5\n1,2.5\n"),
    "description": ("y", f"{DESCRIPTION}Data:   y [mV]   x\n      1.5E0      77.6E0\n      2.5E0     114.9E0\n"),
    "description of one column": ("Y", f"{DESCRIPTION}Data: Y (mV)\n------------\n  1.5\n  2.5\n"),
    "unit after the word in": ("C1", "in s,C1 in mV\n0,1.5\n1,2.5\n"),
    "labels left of the readings": (
        "CH1",
        "Trace,CH1,CH2\nSize,2,2\nRate,10,10\nVUnit,mV,V\nHUnit,-,-\n\n,1.5,7\n,2.5,8\n",
    ),
    "dates under the units": ("U", "t\tU\ns\tmV\n2024/03/01\t2024/03/01\nstep\tstep\n0\t1,5\n0,02\t2,5\n"),
    "short row of units between spaces": ("U", "  n     T     U\n     [°C]  [mV]\n  0  25.0   1.5\n  1  26.0   2.5\n"),
    "rule between spaces": ("U", "U/mV  x\n---------\n1.5  1.0\n2.5  1.0\n"),
    "number above a header in comments": ("U", "2024\n# t\tU/mV\n0\t1.5\n1\t2.5\n"),
    "titles with numbers between spaces": ("U", "2024\nRate 2.5\nk U\n- mV\n3 1.5\n3 2.5\n"),
    "label between commas": ("y", "Data:,y [mV],x\n1.5,7\n2.5,8\n"),
    "label left of the columns": ("y", "Values   y/mV   x\n         1.5    7\n         2.5    8\n"),
}


def declare(folder: Path, content: str | bytes, key: Any, unit: str = "V", **options: Any) -> Model:
    (folder / "a.txt").write_bytes(content.encode() if isinstance(content, str) else content)
    stated = options.pop("stated", None)
    model = Model("Readings")
    model.output(model.input("x", model.read(folder / "a.txt", **options).column(key, unit=stated), unit))
    return model


def outcome(model: Model) -> tuple[Any, list[str]]:
    """The readings, and the kinds of doubt about them."""
    declared = model._draft.freeze()
    doubts = [doubt.kind for origin in declared.origins for doubt in origin.doubts]
    return declared.inputs[0].series.values.tolist(), doubts


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
@pytest.mark.parametrize("layout", MILLIVOLTS)
def test_each_layout_opens_unedited(tmp_path: Path, layout: str, encoding: str, line_end: str) -> None:
    key, text = MILLIVOLTS[layout]
    assert outcome(declare(tmp_path, text.replace("\n", line_end).encode(encoding), key)) == ([0.0015, 0.0025], [])


def cells_in(text: str) -> list[list[Any]]:
    """The cells as a spreadsheet imports them, with every row as long as the longest."""
    separator = next(mark for mark in "\t;," if mark in text)
    rows: list[list[Any]] = [*csv.reader(io.StringIO(text), delimiter=separator)]
    for row in rows:
        for column, cell in enumerate(row):
            if cell and not cell.strip(" 0123456789+-.,Ee") and any(map(str.isdigit, cell)):
                row[column] = float(cell.replace(",", "."))
        row += [""] * (max(map(len, rows)) - len(row))
    return rows


NOT_FOR_SPREADSHEETS = ("description", "label", "closing line", "alone", "spaces", "comments", "separator")
SPREADSHEET_LAYOUTS = [name for name in MILLIVOLTS if not any(word in name for word in NOT_FOR_SPREADSHEETS)]


@pytest.mark.parametrize("layout", SPREADSHEET_LAYOUTS)
def test_saving_from_a_spreadsheet_changes_no_number(tmp_path: Path, layout: str) -> None:
    key, text = MILLIVOLTS[layout]
    book, workbook, semicolons = openpyxl.Workbook(), io.BytesIO(), io.StringIO()
    for row in cells_in(text):
        book.active.append([None if cell == "" else cell for cell in row])
        written = [f"{cell:g}".replace(".", ",") if isinstance(cell, float) else cell for cell in row]
        csv.writer(semicolons, delimiter=";").writerow(written)
    book.save(workbook)
    for content in (workbook.getvalue(), semicolons.getvalue()):
        assert outcome(declare(tmp_path, content, key)) == ([0.0015, 0.0025], [])


@pytest.mark.parametrize(
    ("text", "key", "unit", "expected"),
    [
        ("+   1.5 g\n-   2.5 g\n", 0, "mg", [1500, -2500]),
        ("    1.5 g\n-   2.5 g\n", 0, "g", [1.5, -2.5]),
        ("-   1.5 g\n-   2.5 g\n", 0, "g", [-1.5, -2.5]),
        ("N     +   1.5 g\nN     -   2.5 g\n", 1, "mg", [1500, -2500]),
        ("No  Mass\n1  +  1.5\n2  -  2.5\n", "Mass", "g", [1.5, -2.5]),
        ("Sign Mass\n+ 1.5\n- 2.5\n", "Mass", "g", [1.5, -2.5]),
        ("m\n+ 1.5\n- 2.5\n", "m", "g", [1.5, -2.5]),
        ("n;;m\n1;;1,5\n2;-;2,5\n", "m", "g", [1.5, -2.5]),
        ("n,m\n1,+ 1.5\n2,-  2.5\n", "m", "g", [1.5, -2.5]),
        ("ST,+0001.50  g\nUS,-0002.50  g\n", 1, "mg", [1500, -2500]),
        ("S S      1.50 g\nS S     -2.50 g\n", 2, "mg", [1500, -2500]),
        ("n a m\n1 - 1.5\n2 7 2.5\n", "m", "g", [1.5, 2.5]),
        ("n note m\n1 - 1.5\n2 - 2.5\n", "m", "g", [1.5, 2.5]),
        ("note;m\n-;1,5\n-;2,5\n", "m", "g", [1.5, 2.5]),
        ("n,电压（mV）\n1,1500\n2,2500\n", "电压", "V", [1.5, 2.5]),
        ("Points,3,,0,1.5,\nUnit,V,,1,2.5,\n", 4, "V", [1.5, 2.5]),
        ("No. 1234\n------\nN   +   1.5 g\nN   -   2.5 g\n------\nn       2\n", 1, "g", [1.5, -2.5]),
        ("cm-1,%T\n2,1.5\n3,2.5\n", 0, "1/m", [200, 300]),
        ("+1.5E+03OHM,+0.0SECS\n+2.5E+03OHM,+0.1SECS\n", 0, "kohm", [1.5, 2.5]),
        ("f(Hz),S21(DB)\n1,1.5\n2,2.5\n", 1, "dB", [1.5, 2.5]),
        ("#Date;20240301\n[Data]\n400;1.5\n410;2.5\n[End]\n", 0, "", [400, 410]),
        ("Run 5, second try\n1,5;1\n2,5;2\n", 0, "", [1.5, 2.5]),
        ("1 Ann 1,5\n2 Bob 2,5\n", 2, "", [1.5, 2.5]),
        ("Run 5, second try\nk U\n3 1,5\n3 2,5\n", "U", "", [1.5, 2.5]),
        ("10\n10.1\n10.2\n", 0, "", [10, 10.1, 10.2]),
        ("n,Temp deg F\n1,68\n2,50\n", 1, "degC", [20, 10]),
        ("n,p {kPa}\n1,2\n2,3\n", 1, "Pa", [2000, 3000]),
        ("T (F)\n68\n50\n", "T", "degC", [20, 10]),
        ("n,Temp°F\n1,68\n2,50\n", 1, "degC", [20, 10]),
        ("x,400,500\n1,1.5,7\n2,2.5,7\n", "400", "", [1.5, 2.5]),
        ("400,500\n1.5,7.1\n2.5,7.2\n", "400", "", [1.5, 2.5]),
        ("10 V,20 V\n1.5,7\n2.5,7\n", "10 V", "mV", [1.5, 2.5]),
        (
            "Pixels: 2\nTime (sec): 1.0E-1\n>>>>>Begin Data<<<<<\n339.9\t1.5\n340.3\t2.5\n>>>>>End<<<<<\n",
            0,
            "",
            [339.9, 340.3],
        ),
        ("Record Length,2,,-1e-3,1.5,\nSource,CH1,,0,2.5,\n,,,1e-3,3.5,\n,,,2e-3,4.5,\n", 4, "V", [1.5, 2.5, 3.5, 4.5]),
        ("##TITLE=film\n##XUNITS=1/CM\n##XYPOINTS=(XY..XY)\n400.5, 1.5\n401.5, 2.5\n##END=\n", 1, "", [1.5, 2.5]),
        ("Size\nMbytes\n1.5\n2.5\n", 0, "kilobyte", [1500, 2500]),
    ],
)
def test_signs_scales_and_odd_headers(tmp_path: Path, text: str, key: Any, unit: str, expected: list[float]) -> None:
    assert outcome(declare(tmp_path, text, key, unit)) == (expected, [])


ORDINARY = ["U", "U1", "U_x", "V", "dV", "U/I", "U/U0", "dU/dt", "Dev0/ai0", "U (run 1)", "U at 20 mV", "Voltage drop"]
ORDINARY += ["U_min", "U_in", "Sample 1", "Run #2", "U (S/N: 4)", "U [V] left", "Channel B", "U_V", "Mean"]
ORDINARY += ["U (dry)", "U (corrected)", "U (measured value)", "U (DC)", "U (min)", "U (a.u.)", "B(Y)"]


@pytest.mark.parametrize("header", ORDINARY)
@pytest.mark.parametrize("unit", ["V", ""])
def test_an_ordinary_header_raises_nothing(tmp_path: Path, header: str, unit: str) -> None:
    text = f"Second day, range 10 mV\nOperator;Ann\n\nn;{header};note\n1;1,5;ok\n2;2,5;redone\n"
    assert outcome(declare(tmp_path, text, header, unit)) == ([1.5, 2.5], [])


@pytest.mark.parametrize(
    "text",
    [
        "n;U\n1;1\n\n2;2\n3;3\n",
        "name;U\nAnn;1\nAnn;2\nBob;3\n",
        "name;U\nS1;1\nS2;2\nS10;3\n",
        "name;U\nmin;1\nmid;2\nmax;3\n",
        "I;U\n1,5;1\n2,5;2\n;3\n",
        "I;U\n7;1\n5;2\nNaN;3\n",
        "U;I\n1;5\n2;6\n3;broken\n",
        "U;state\n1;OK\n2;OK\n3;LOST\n",
        "U;probe\n1;A\n2;B\n3;A\n",
    ],
)
def test_ordinary_rows_raise_nothing(tmp_path: Path, text: str) -> None:
    assert outcome(declare(tmp_path, text, "U")) == ([1, 2, 3], [])


@pytest.mark.parametrize(
    ("text", "unit", "kind"),
    [
        ("n,U (mVx)\n1,1\n2,2\n", "V", "unknown-unit"),
        ("n,U (milivolt)\n1,1\n2,2\n", "V", "unknown-unit"),
        ("n,p (kpa)\n1,1\n2,2\n", "Pa", "unknown-unit"),
        ("n,x (Zoll)\n1,1\n2,2\n", "mm", "unknown-unit"),
        ("n,CH1V\n1,1\n2,2\n", "mV", "possible-unit"),
        ("n,U (x1000)\n1,1\n2,2\n", "", "unknown-unit"),
        ("t,U\ns,mVx\n1,1\n2,2\n", "V", "unknown-unit"),
        ("U,Unit\n1,mVx\n2,mVx\n", "V", "unknown-unit"),
        ("Unit,mVx\nn,U\n1,1\n2,2\n", "V", "unknown-unit"),
        ("n,U\n1,1 mVx\n2,2 mVx\n", "V", "unknown-unit"),
        ("All values in mV\nn,U\n1,1\n2,2\n", "V", "possible-unit"),
        ("# unit: V\nn,U\n1,1\n2,2\n", "mV", "possible-unit"),
        ("No,Voltage [mV],\n,U0,U\n1,7,1\n2,7,2\n", "V", "possible-unit"),
        ("Points,3,,0,1\nUnit,mV,,1,2\n", "V", "possible-unit"),
        ("U [mV],Unit\n1,V\n2,V\n", "V", "possible-unit"),
        ("n,U_F\n1,1\n2,2\n", "degC", "possible-unit"),
        ("n,U_min\n1,1\n2,2\n", "s", "possible-unit"),
        ("n,U %\n1,1\n2,2\n", "", "possible-unit"),
        ("Unit,mV\nn,U [V]\n1,1\n2,2\n", "V", "possible-unit"),
        ("note,U\n-,1\n,2\n", "V", "sign"),
    ],
)
def test_what_may_be_a_unit_is_asked_about_until_it_is_stated(tmp_path: Path, text: str, unit: str, kind: str) -> None:
    key = 0 if text.startswith(("U,", "U ")) else -1
    assert outcome(declare(tmp_path, text, key, unit)) == ([1, 2], [kind])
    assert outcome(declare(tmp_path, text, key, unit, stated=unit)) == ([1, 2], [])


@pytest.mark.parametrize(
    ("text", "readings", "kind", "bound"),
    [
        ("No,U\n1,1\n2,2\n3,3\nAve.,2\n", [1, 2, 3], "left-out", {"last": 4}),
        ("No,U\n평균,2\n1,1\n2,2\n3,3\n", [1, 2, 3], "left-out", {"first": 3}),
        ("t,U\n10:00,1\n10:01,2\n10:02,3\n\nKeskiarvo,2\n", [1, 2, 3], "left-out", {"last": 4}),
        ("No,U\n1,1\n2,2\n3,3\n1σ,1\n", [1, 2, 3], "left-out", {"last": 4}),
        ("U,No\n1,1\n2,2\n3,3\n2,Ave.\n", [1, 2, 3], "left-out", {"last": 4}),
        ("No,U\n1,1\n2,2\n3,3\n,2\n", [1, 2, 3], "left-out", {"last": 4}),
        ("run,U\nRun 1,1\nRun 2,2\nRun 3,3\nAve.,2\n", [1, 2, 3], "left-out", {"last": 4}),
        ("run,U\nRun 1,1\nRun 2,2\nRun 3,3\nblank,9\n", [1, 2, 3, 9], "kept", {"last": 4}),
        ("who,U\nAnn,1.0\nBob,2.0\nEve,3.0\nAve.,2.0\nS.D.,1.0\n", [1, 2, 3], "left-out", {"last": 4}),
        ("U\n1.0\n2.0\n3.0\n\n2.000\n1.000\n", [1, 2, 3, 2, 1], "kept", {"last": 4}),
        ("Trace,U\nSize,3\nMode,\nRate,10\n,1.0\n,2.0\n,3.0\n", [10, 1, 2, 3], "kept", {"first": 5}),
        ("No,U\n1,1\nagain,2\n2,3\n3,4\n", [1, 2, 3, 4], "kept", {"first": 2, "last": 5}),
    ],
)
def test_a_row_unlike_the_others_is_asked_about(
    tmp_path: Path, text: str, readings: list[float], kind: str, bound: dict[str, int]
) -> None:
    values, doubts = outcome(declare(tmp_path, text, "U"))
    assert (values, set(doubts)) == (readings, {kind})
    assert outcome(declare(tmp_path, text, "U", **bound)) == ([1, 2, 3, 4][: 2 + len(bound)], [])


@pytest.mark.parametrize(
    ("text", "column", "kind", "first"),
    [
        ("2024\n1.5\n2.5\n", 0, "kept", 2),
        ("Title\n2024\n1.5\n2.5\n", 0, "kept", 3),
        ("2\n1.5,7\n2.5,8\n", 0, "kept", 2),
        ("Range;10\n7;1.5;a\n5;2.5;b\n", 1, "left-out", 2),
        ("Type;A\nValues;2.5\n995;1.5\n997;2.5\n", 1, "kept", 3),
        ("Gain: 1.2\nA 1.5\nB 2.5\n", 1, "kept", 2),
        ("Al;0.5\n304;1.5\n316;2.5\n", 1, "left-out", 2),
        ("0.5,0.7\nrestart\n0.6,1.5,3\n0.7,2.5,3\n", 1, "left-out", 3),
    ],
)
def test_a_top_row_that_no_name_confirms_is_asked_about(
    tmp_path: Path, text: str, column: int, kind: str, first: int
) -> None:
    doubts = declare(tmp_path, text, column)._draft.freeze().origins[0].doubts
    assert [(doubt.kind, doubt.remedy) for doubt in doubts] == [(kind, f"first={first}")]
    assert outcome(declare(tmp_path, text, column, first=first)) == ([1.5, 2.5], [])


@pytest.mark.parametrize("text", ["Run 5, second try\n1,5\n2,5\n", "Rate 2,5\n1,5 a\n2,5 b\n"])
def test_a_comma_in_a_title_does_not_split_the_readings(tmp_path: Path, text: str) -> None:
    with pytest.raises(ModelError, match="one number or two"):
        declare(tmp_path, text, 0)
    assert outcome(declare(tmp_path, text, 0, decimal=",", header=False, first=2)) == ([1.5, 2.5], [])


def test_a_long_table_is_screened_too(tmp_path: Path) -> None:
    rows = "".join(f"{n},1.5,mV\n" for n in range(3000))
    text = f"n,U,Unit\n{rows}n,U,Unit\n{rows}3000,2,V\nAve.,9,V\n"
    assert outcome(declare(tmp_path, text, "U")) == ([0.0015] * 6000 + [2], ["left-out"])


def test_a_unit_that_changes_to_another_kind_is_refused(tmp_path: Path) -> None:
    with pytest.raises(ModelError, match=r'(?s)column "U" in mA.*unit='):
        declare(tmp_path, "U,Unit\n1,mV\n2,mA\n", "U")


def test_every_typed_digit_counts(tmp_path: Path) -> None:
    rows = [f"{n};10 000,000 000 000 000 12{n}\n" for n in (1, 3, 5)]
    (tmp_path / "a.csv").write_text("n;f [kHz]\n" + "".join(rows))
    model = Model("Clock")
    table, nominal = model.read(tmp_path / "a.csv"), model.constant("f_0", 10**7, "Hz")
    model.output("mean", model.input("f", table["f"], "Hz") - nominal, "Hz")
    model.output("item", model.input("g", table["f"][0], "Hz", u=1e-12) - nominal, "Hz")
    model.output(model.fit(["b", "a"], table["n"], (f for f in table["f"]), y_unit="Hz", u_y=1e-12)[1])
    result = model.evaluate()
    found = [result[name].value for name in ("mean", "item", "a")]
    assert found == pytest.approx([123e-12, 121e-12, 1e-12], rel=1e-9, abs=0)


def test_the_report_says_where_the_unit_came_from_and_what_was_left_out(tmp_path: Path) -> None:
    (tmp_path / "a.csv").write_text("No,U,Unit,I [mA]\n1,1,mV,5\n2,2,V,6\n3,2,V,7\nAve.,2,V,6\n")
    code = 't = m.read("a.csv")\nm.output("P", m.input("U", t["U"], "V") * m.input("I", t["I"][0], "A", u=1e-4))'
    model = write_model(tmp_path, code)
    text = " ".join(html.page(document_of(model), None).split())
    assert "converted from mV, V. The unit is the one in the column beside it. Rows left out as no readings: 5." in text
    assert "converted from mA: <code>I</code>. The unit is the one in the header." in text
    findings = record_of(model)["findings"]
    assert [finding["code"] for finding in findings if "last=4" in str(finding)] == ["ambiguous"] * 2


@pytest.mark.parametrize("form", ['0.0 "mV"', '0.0" mV"', r'#,##0.0\ "mV";\-#,##0.0\ "mV"', r"General\ \m\V"])
def test_a_unit_in_the_number_format_is_asked_about(tmp_path: Path, form: str) -> None:
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["U"], [1.5], [2.5]):
        book.active.append(row)
    book.active["A2"].number_format = book.active["A3"].number_format = form
    book.save(saved)
    assert outcome(declare(tmp_path, saved.getvalue(), "U", "V")) == ([1.5, 2.5], ["possible-unit"])
    assert outcome(declare(tmp_path, saved.getvalue(), "U", "mV")) == ([1.5, 2.5], [])
    assert outcome(declare(tmp_path, saved.getvalue(), "U", "V", stated="mV")) == ([0.0015, 0.0025], [])


def test_items_keep_their_unit(tmp_path: Path) -> None:
    (tmp_path / "a.csv").write_text("x [mm],y [cm]\n1,1\n2,2\n3,3\n")
    model = Model("Items")
    table = model.read(tmp_path / "a.csv")
    x, y = table["x"], table["y"]
    values = {"a": (v for v in x if v < 3), "b": [x[0], y[0], 0.004], "c": [v / 1000 for v in x], "d": sorted(x)}
    for name, value in values.items():
        model.output(model.input(name, value, "m"))
    model.output("f", model.input("e", max(x), "m", u=x[0]) + model.constant("k", y[-1], "m"), "m")
    result = model.evaluate()
    assert [result[name].value for name in "abcdf"] == pytest.approx([0.0015, 0.005, 0.002, 0.002, 0.033])
    assert result["f"].u == pytest.approx(0.001)


@pytest.mark.parametrize(
    ("header", "form", "unit", "expected"),
    [
        ("w [%]", "0.0%", "%", ([5, 7], [])),
        ("w [%]", "0%", "", ([0.05, 0.07], [])),
        ("w", "0%", "", ([0.05, 0.07], [])),
        ("w", "0%", "%", ([0.05, 0.07], ["percent"])),
        ("w [%]", '0.00"%"', "%", ([0.05, 0.07], [])),
    ],
)
def test_per_cent_under_per_cent_is_what_the_sheet_shows(
    tmp_path: Path, header: str, form: str, unit: str, expected: Any
) -> None:
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in ([header], [0.05], [0.07]):
        book.active.append(row)
    book.active["A2"].number_format = book.active["A3"].number_format = form
    book.save(saved)
    assert outcome(declare(tmp_path, saved.getvalue(), "w", unit)) == expected
