"""Naming the points that something holds at."""

from collections.abc import Sequence

from symunc.findings import Finding
from symunc.report.document import Inline, Text
from symunc.report.language import Language

_MOST_RUNS = 12  # such as 3–7, so that a sentence stays readable


def listed(language: Language, numbers: Sequence[int]) -> Text:
    """1, 3–5 and 9, from numbers in ascending order."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][1] == number - 1:
            runs[-1][1] = number
        elif len(runs) <= _MOST_RUNS:
            runs.append([number, number])
    items: list[Inline] = []
    for first, last in runs[:_MOST_RUNS]:
        if last > first + 1:
            items += [f"{first}–{last}"]
        else:
            items += list(map(str, range(first, last + 1)))
    if len(runs) > _MOST_RUNS:
        items.append(language.word("format.others"))
    return language.listed(items)


def at_points(language: Language, numbers: Sequence[int]) -> Text:
    """point 3, or points 1 and 2, as it follows the word for "at"."""
    return language.say("points.at-one" if len(numbers) == 1 else "points.at-several", points=listed(language, numbers))


def of_finding(language: Language, finding: Finding) -> Text:
    """What stands before the message of a finding that some points raise."""
    if not finding.points:
        return ()
    key = "points.finding"
    if finding.perhaps_elsewhere:
        key = "points.finding-perhaps"
    text = language.say(key, where=at_points(language, finding.points))
    if finding.figures_differ:
        text += language.say("points.finding-figures", point=finding.points[0])
    return (*text, ": ")
