"""Rows that may be no readings are never taken in, or left out, in silence. The figures are made up."""

from pathlib import Path
from typing import Any

import pytest

from symunc import Model, ModelError

READINGS = [10.1, 10.3, 10.2]


def outcome(folder: Path, text: str, key: str | int, **options: Any) -> tuple[list[float], list[tuple[int, str]]]:
    """The readings, and the row and the remedy of each question about them."""
    (folder / "a.csv").write_text(text, encoding="utf-8")
    model = Model("Readings")
    model.output(model.input("x", model.read(folder / "a.csv", **options)[key]))
    declared = model._draft.freeze()
    questions = [(doubt.row, doubt.remedy) for doubt in declared.origins[0].doubts]
    return declared.inputs[0].series.values.tolist(), questions


@pytest.mark.parametrize("title", ["Run 2", "Second run", "[Cooling]", "Sample B;"])
@pytest.mark.parametrize(
    ("upper", "lower", "column"),
    [
        ("1;10.1\n2;10.3\n3;10.2\n", "1;20.1\n2;20.3\n", 1),
        ("10.1;1.5\n10.3;1.7\n10.2;1.1\n", "20.1;1.5\n20.3;1.9\n", 0),
        ("A;10.1\nB;10.3\nC;10.2\n", "A;20.1\nB;20.3\n", 1),
        ("10:00;10.1\n10:01;10.3\n10:02;10.2\n", "11:00;20.1\n11:01;20.3\n", 1),
    ],
)
def test_readings_under_a_title_may_be_another_table(
    tmp_path: Path, title: str, upper: str, lower: str, column: int
) -> None:
    text = f"{upper}{title}\n{lower}"
    assert outcome(tmp_path, text, column) == ([*READINGS, 20.1, 20.3], [(5, "last=3")])
    assert outcome(tmp_path, text, column, last=3) == (READINGS, [])
    assert outcome(tmp_path, text, column, first=5) == ([20.1, 20.3], [])
    assert outcome(tmp_path, text, column, first=1, last=6) == ([*READINGS, 20.1, 20.3], [])


def test_the_finding_quotes_the_title(tmp_path: Path) -> None:
    (tmp_path / "a.csv").write_text("1;10.1\n2;10.3\n\nCooling\n1;20.1\n2;20.3\n")
    model = Model("Readings")
    model.output(model.input("x", model.read(tmp_path / "a.csv")[1]))
    assert "Cooling" in str([finding for finding in model.evaluate().findings if finding.code == "ambiguous"])


def test_a_title_is_found_in_a_long_table(tmp_path: Path) -> None:
    rows = "".join(f"{n};1.5\n{n}.5;\n" for n in range(3000))
    assert outcome(tmp_path, f"{rows}Cooling\n{rows}", 1) == ([1.5] * 6000, [(6002, "last=6000")])


@pytest.mark.parametrize("separator", " ;")
def test_the_number_in_a_title_is_asked_about(tmp_path: Path, separator: str) -> None:
    text = "1;10.1\n2;10.3\n3;10.2\nRun;2\n1;20.1\n2;20.3\nRun;3\n1;30.1\n2;30.3\n".replace(";", separator)
    assert outcome(tmp_path, text, 1)[1] == [(4, "last=3"), (7, "last=6")]


@pytest.mark.parametrize("header", ["n;I", "n;U [V]", "Mean;SD"])
def test_a_table_under_another_header_is_not_joined(tmp_path: Path, header: str) -> None:
    text = f"n;U [mV]\n1;10.1\n2;10.3\n3;10.2\n\n{header}\n1;5\n2;6\n"
    with pytest.raises(ModelError, match=r"(?s)row 6.*last="):
        outcome(tmp_path, text, 1)


@pytest.mark.parametrize(
    "text",
    [
        "n;U\n1;10.1\n# paused\n2;10.3\n\n3;10.2\n",
        "n;U\n1;10.1\n2;\n3\n4;10.3\n5;10.2\n",
        "n;U\n1;10.1\n-------\n2;10.3\n-------\n3;10.2\n",
        "n;U;note\n1;10.1;a note\n;;that goes on\n2;10.3;\n3;10.2;\n",
        "name;U\nSample A;10.1\nSample B;\nSample C;10.3\nSample D;10.2\n",
        "n;U\n1;10.1\n2;10.3\nSecond page\n\nn;U\n3;10.2\n",
    ],
)
def test_other_breaks_end_no_table(tmp_path: Path, text: str) -> None:
    assert outcome(tmp_path, text, "U") == (READINGS, [])


@pytest.mark.parametrize("setting", ["Rate;2.5", "Rate;10,2", "Rate:;10"])
@pytest.mark.parametrize("labels", [("Ann", "Bob", "Eve"), ("OK", "OK", "OK"), ("A", "B", "C"), ("1", "2", "3")])
def test_a_setting_above_a_table_with_no_header_is_asked_about(
    tmp_path: Path, setting: str, labels: tuple[str, ...]
) -> None:
    text = f"{setting}\n" + "{};10.1\n{};10.3\n{};10.2\n".format(*labels)
    assert outcome(tmp_path, text, 1)[1] == [(1, "first=2")]
    assert outcome(tmp_path, text, 1, first=2) == (READINGS, [])


@pytest.mark.parametrize("labels", [("Ann", "Bob", "Ann"), ("Run 1", "Run 2", "Run 3"), ("ST", "US", "US")])
def test_a_label_like_those_below_is_no_setting(tmp_path: Path, labels: tuple[str, ...]) -> None:
    assert outcome(tmp_path, "{};10.1\n{};10.3\n{};10.2\n".format(*labels), 1) == (READINGS, [])


@pytest.mark.parametrize(
    ("text", "key", "questions"),
    [
        ("Operator;Jan\nRate;2.5\nAnn;10.1\nBob;10.3\nEve;10.2\n", 1, [(2, "first=3")]),
        ("who;U\nAnn;10.1\nBob;10.3\nEve;10.2\n\nRange;0.2\nDrift;0.9\n", "U", [(6, "last=4"), (7, "last=4")]),
        ("who;U\nAnn;10.1\nBob;10.3\nEve;10.2\nSupply:;10\n", "U", [(5, "last=4")]),
        ("state;U\nOK;10.1\nOK;10.3\nOK;10.2\nRange;10\n", "U", [(5, "last=4")]),
        ("who;U\nAnn;10.1\nBob;10.3\nEve;10.2\nJoe;10.9\n", "U", []),
    ],
)
def test_settings_beside_labelled_readings(tmp_path: Path, text: str, key: Any, questions: list[Any]) -> None:
    assert outcome(tmp_path, text, key)[1] == questions


@pytest.mark.parametrize("key", [1, "U"])
def test_settings_do_not_choose_the_separator(tmp_path: Path, key: Any) -> None:
    assert outcome(tmp_path, "Operator;Jan\nRate;2.5\nwho,U\nAnn,10.1\nBob,10.3\nEve,10.2\n", key) == (READINGS, [])


@pytest.mark.parametrize("separator", ", \t")
def test_readings_under_settings_with_another_separator_are_not_lost(tmp_path: Path, separator: str) -> None:
    text = "Operator;Jan\nRate;2.5\n" + "A;10.1\nB;10.3\nC;10.2\n".replace(";", separator)
    assert outcome(tmp_path, text, 1)[1] == [(3, "last=2")]
    assert outcome(tmp_path, text, 1, first=3) == (READINGS, [])


def test_a_setting_does_not_split_decimal_commas(tmp_path: Path) -> None:
    text = "Rate,2.5\n10,1\n10,3\n10,2\n"
    with pytest.raises(ModelError, match='row 2: "10,1" could be one number or two'):
        outcome(tmp_path, text, 0)
    assert outcome(tmp_path, text, 0, decimal=",") == (READINGS, [])
    assert outcome(tmp_path, text, 0, decimal=".", first=2) == ([10, 10, 10], [])


def test_a_position_may_be_meant_in_a_shorter_table_above(tmp_path: Path) -> None:
    text = "n;U\n1;10.1\n2;10.3\n3;10.2\n\nn;T;p\n1;23;5\n2;24;5\n3;25;5\n4;26;5\n"
    assert outcome(tmp_path, text, 1) == ([23, 24, 25, 26], [(2, "first=7")])
    assert outcome(tmp_path, text, 1, first=7) == ([23, 24, 25, 26], [])
    assert outcome(tmp_path, text, 1, first=2, last=4) == (READINGS, [])


@pytest.mark.parametrize(
    ("rows", "questions"),
    [
        ("1,10.1,5.5\n2,10.3,5.5\n3,10.2,5.5\n4,1", [(5, "last=4")]),
        ("1,10.1,5.5\n2,10.3,5.5\n3,5.5\n4,10.2,5.5\n", [(4, "last=3")]),
        ("1,10.1,5.5\n2,10.3,5.5\n3,10.2,\n", []),
        ("1,10.1,5.5\n2,10.3,5.5\n3,10.2,5.5\n4,10.1\n5,10.3\n", []),
    ],
)
def test_a_lone_short_row_may_be_cut_off(tmp_path: Path, rows: str, questions: list[Any]) -> None:
    assert outcome(tmp_path, f"n,U,I\n{rows}", "U")[1] == questions


def test_extra_tabs_in_a_header_shift_no_name(tmp_path: Path) -> None:
    text = "n\t\tU\t\tI\n1\t10.1\t5\n2\t10.3\t5\n3\t10.2\t5\n"
    with pytest.raises(ModelError, match="row 1: the header has more tabs"):
        outcome(tmp_path, text, "U")
    assert outcome(tmp_path, text, 1) == (READINGS, [])


@pytest.mark.parametrize("summary", [";10.2", "Ave.;10.2", "Yhteensä;30.6", "Keskiarvo;10.200", "\nKeskiarvo;10.2"])
def test_a_lone_sum_or_mean_is_asked_about(tmp_path: Path, summary: str) -> None:
    _, questions = outcome(tmp_path, f"who;U\nAnn;10.1\nBob;10.3\nEve;10.2\n{summary}\n", "U")
    assert [remedy for _, remedy in questions] == ["last=4"]


def test_a_reading_may_equal_the_mean(tmp_path: Path) -> None:
    assert outcome(tmp_path, "who;U\nAnn;10.1\nBob;10.3\nEve;10.2\nJoe;10.2\n", "U") == ([*READINGS, 10.2], [])


@pytest.mark.parametrize("label", ["Média", "Gemiddelde", "Среднее", "平均値", "STDEV.S", "x-bar"])
def test_a_summary_is_known_by_its_label(tmp_path: Path, label: str) -> None:
    with pytest.raises(ModelError, match=r"row 5.*looks like a summary"):
        outcome(tmp_path, f"who;U\nAnn;10.1\nBob;10.3\nEve;10.2\n{label};10.2\n", "U")


@pytest.mark.parametrize(("top", "row"), [("n;k;U\n1;2;3", 2), ("0;1;2", 1), ("n;k;U\n1;1;mV", 2)])
def test_a_row_of_column_numbers_or_units_is_asked_about(tmp_path: Path, top: str, row: int) -> None:
    text = f"{top}\n1;1.1;5\n2;2.3;6\n3;3.2;7\n"
    assert outcome(tmp_path, text, 1)[1] == [(row, f"first={row + 1}")]
    assert outcome(tmp_path, text, 1, first=row + 1) == ([1.1, 2.3, 3.2], [])


def test_a_title_is_found_between_spaces(tmp_path: Path) -> None:
    assert outcome(tmp_path, "1 10.1\n2 10.3\n3 10.2\nCooling\n1 20.1\n2 20.3\n", 1)[1] == [(5, "last=3")]


def test_a_closing_line_that_starts_with_a_number_is_asked_about(tmp_path: Path) -> None:
    assert outcome(tmp_path, "U I\n10.1 5\n10.3 7\n10.2 6\n\n3 rows\n", "U")[1] == [(6, "last=4")]


@pytest.mark.parametrize("code", ["-9999", "-999.9", "999.99", "-7999", "1.0E+38", "3.402823E+38"])
def test_a_code_for_no_reading_is_asked_about(tmp_path: Path, code: str) -> None:
    _, questions = outcome(tmp_path, f"n,U\n1,10.1\n2,{code}\n3,10.3\n4,{code}\n5,10.2\n", "U")
    assert [row for row, _ in questions] == [3, 5]


@pytest.mark.parametrize("cells", [[1000.1, 999.9, 1000.1], [999.9, 999.9, 999.9], [1.5, 500.5, 999.9], [10.5, 999.9]])
def test_nines_may_be_a_reading(tmp_path: Path, cells: list[float]) -> None:
    assert outcome(tmp_path, "U\n" + "\n".join(map(str, cells)), "U") == (cells, [])


@pytest.mark.parametrize("errors", [[0, 0, 0, -0.1], [0.3, -0.1, -0.1, 0.1]])
def test_errors_of_indication_round_zero_raise_nothing(tmp_path: Path, errors: list[float]) -> None:
    assert outcome(tmp_path, "who;e\nAnn;{}\nBob;{}\nEve;{}\nJoe;{}\n".format(*errors), "e") == (errors, [])
