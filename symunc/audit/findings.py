"""Comparing a record's findings with today's, by their code and their facts."""

import math
import re

from msgspec import UNSET

from symunc.audit.checks import MOST_FAULTS, Case, CheckResult, quoted
from symunc.record.schema2.results import FindingResult, StatedFact

_SAME = 1e-6  # some facts are worked in doubles
_LONGEST_MESSAGE = 300  # characters that are quoted
_NUMBER = re.compile(r"(?<![\w.,])[0-9]+(?:[.,][0-9]+)?(?![\wπ])")


def check(case: Case) -> CheckResult:
    found = CheckResult("findings", "The record's warnings are those that its model raises.")
    is_strict = case.is_from_this("symunc")
    unmatched, left_over = [], list(case.results.findings)
    for index, stated in enumerate(case.opened.record.findings[: len(left_over) + MOST_FAULTS]):
        match = next((fresh for fresh in left_over if _is_same(stated, fresh, case)), None)
        if match is None:
            unmatched.append((index, stated))
        else:
            left_over.remove(match)
    for index, stated in unmatched:
        rival = next((fresh for fresh in left_over if _has_same_subject(stated, fresh)), None)
        if rival:
            left_over.remove(rival)
            said = f"the record has {quoted(stated.message)}, but the model gives {quoted(rival.message)}"
            found.faults.append(f"findings.{index}: {said}")
        elif is_strict:
            found.faults.append(f"findings.{index}: nothing in the model gives it")
        else:
            found.notes.append(
                f"This symunc does not raise the record's finding {quoted(stated.message, _LONGEST_MESSAGE)}."
            )
    for fresh in left_over:
        if is_strict:
            found.faults.append(f"findings: the record lacks {quoted(fresh.message, _LONGEST_MESSAGE)}")
        else:
            found.notes.append(f"This symunc raises a finding that the record lacks ({fresh.code}): {fresh.message}")
    return found


def _is_same(stated: FindingResult, fresh: FindingResult, case: Case) -> bool:
    if not _has_same_subject(stated, fresh) or stated.message is UNSET or stated.points != fresh.points:
        return False
    facts = fresh.facts or {}
    for key, fact in (stated.facts or {}).items():
        if key in facts and not _is_same_fact(fact, facts[key]):
            return False
    if case.is_from_this("symunc", "pint"):
        return stated.message == fresh.message and _words(stated) == _words(fresh)
    # The wording may have changed, but it can hold no figure that today's lacks.
    return set(_NUMBER.findall(stated.message)) <= set(_NUMBER.findall(fresh.message or ""))


def _words(finding: FindingResult) -> dict[str, object]:
    """Each fact's key, with whatever of the fact is text."""
    words: dict[str, object] = dict.fromkeys(finding.facts or {})
    for key, fact in (finding.facts or {}).items():
        if isinstance(fact, str):
            words[key] = fact
        elif isinstance(fact, StatedFact):
            words[key] = fact.unit
    return words


def _has_same_subject(stated: FindingResult, fresh: FindingResult) -> bool:
    """Schema 1 has only a message, which then has to name the same quantities."""
    if stated.code != fresh.code:
        return False
    subject = [fact for fact in (fresh.facts or {}).values() if isinstance(fact, list)]
    if stated.variant is UNSET:
        words = set(re.findall(r"\w+", stated.message or ""))
        return all(names[0] in words for names in subject if names)
    return stated.variant == fresh.variant and all(names in (stated.facts or {}).values() for names in subject)


def _is_same_fact(stated: object, fresh: object) -> bool:
    if isinstance(stated, StatedFact) and isinstance(fresh, StatedFact):
        return _is_same_fact(stated.value, fresh.value)
    if isinstance(stated, float) and isinstance(fresh, float):
        return math.isclose(stated, fresh, rel_tol=_SAME)
    # A fact that is text, such as a formula or a unit, may be spelt otherwise now.
    return stated == fresh or (isinstance(stated, str) and isinstance(fresh, str))
