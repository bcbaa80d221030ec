"""Recording what is said about declared quantities: correlations, decisions and claims."""

from collections.abc import Mapping
from decimal import Decimal

import numpy as np

from symunc.data.table import require_paired
from symunc.errors import ModelError, choose
from symunc.model import caller, each
from symunc.model.arguments import (
    as_amount,
    as_list,
    as_number,
    as_size,
    as_text,
    described,
    optional_text,
)
from symunc.model.decision_checks import check_detection
from symunc.model.decision_rules import check_requirement
from symunc.model.declarations.base import Amount
from symunc.model.declarations.decisions import (
    Claim,
    Detection,
    InstrumentCheck,
    Qualitative,
    Reference,
    Requirement,
    TargetUncertainty,
)
from symunc.model.declarations.inputs import Correlation, Simultaneous
from symunc.model.draft import Draft
from symunc.model.each_numbers import settled
from symunc.model.foreign import require_same_rows
from symunc.model.optional import if_given

RATINGS = ("none", "negligible", "moderate", "significant", "critical")


def correlate(draft: Draft, a: object, b: object, r: object, cov: object) -> None:
    first, second = (draft.known_input(quantity, "correlated").name for quantity in (a, b))
    if first == second:
        raise ModelError(f"{first} cannot be given a correlation with itself.", "Name two different inputs.")
    if (r is None) == (cov is None):
        raise ModelError("A correlation needs either r or cov.", "Write model.correlate(a, b, 0.5), or give cov=.")
    coefficient = if_given(as_number, r, "The correlation coefficient")
    if coefficient is not None and abs(coefficient) > 1:
        raise ModelError(f"The correlation coefficient {r} is outside −1 to 1.", "For a covariance, write cov=.")
    covariance = if_given(as_amount, cov, "cov")
    declared = Correlation(first=first, second=second, r=coefficient, covariance=covariance, place=caller.place())
    draft.listed["correlations"].append(declared)


def simultaneous(draft: Draft, quantities: tuple[object, ...]) -> None:
    listed = list(quantities)
    if len(listed) == 1 and _is_list(listed[0]):  # model.simultaneous([a, b])
        listed = as_list(listed[0], "inputs")
    names = tuple(draft.known_input(quantity, "read together").name for quantity in listed)
    if len(set(names)) < max(len(names), 2):
        raise ModelError("simultaneous needs two or more different inputs.", "Write model.simultaneous(a, b).")
    require_paired([draft.columns[name] for name in names if name in draft.columns])
    require_same_rows({name: draft.rows[name] for name in names if name in draft.rows})
    draft.listed["simultaneous"].append(Simultaneous(names=names, place=caller.place()))


def require(
    draft: Draft, y: object, limits: tuple[object, object, object], rule: object, guard: object, process: object
) -> None:
    """`limits` are the lower one, the upper one, and the half-width about zero."""
    lower, upper, within = limits
    declared = Requirement(
        name=draft.known(y).name,
        lower=if_given(_limit, lower, draft, y),
        upper=if_given(_limit, upper, draft, y),
        within=if_given(_half_width, within, draft, y),
        rule=optional_text(rule, "rule"),
        guard=as_number(guard, "guard"),
        process=if_given(_input_name, process, draft, "a process"),
        place=caller.place(),
    )
    check_requirement(declared)
    draft.listed["requirements"].append(declared)


def reference(draft: Draft, y: object, value: object, u: object, source: object) -> None:
    declared = Reference(
        name=draft.known(y).name,
        value=_at_points(draft, y, each.as_amount(value, "The reference value")),
        u=_at_points(draft, y, each.as_size(u, "The reference value's uncertainty")),
        source=optional_text(source, "source"),
        place=caller.place(),
    )
    draft.listed["references"].append(declared)


def target(draft: Draft, y: object, u: object, U: object) -> None:
    if (u is None) == (U is None):
        raise ModelError("A target needs either u or U.", "Write model.target(y, U=0.1), or give u=.")
    size = u
    if U is not None:
        size = U
    amount = _at_points(draft, y, each.as_size(size, "The target"))
    declared = TargetUncertainty(name=draft.known(y).name, amount=amount, expanded=U is not None, place=caller.place())
    draft.listed["targets"].append(declared)


def detection(draft: Draft, y: object, gross: object, alpha: object, beta: object) -> None:
    declared = Detection(
        name=draft.known(y).name,
        gross=if_given(_input_name, gross, draft, "a gross count"),
        alpha=_error_probability(alpha, "alpha"),
        beta=_error_probability(beta, "beta"),
        place=caller.place(),
    )
    check_detection(declared)
    draft.listed["detections"].append(declared)


def _limit(value: object, draft: Draft, y: object) -> Amount:
    return _at_points(draft, y, each.as_amount(value, "A limit"))


def _half_width(value: object, draft: Draft, y: object) -> Amount:
    return _at_points(draft, y, each.as_size(value, "within"))


def _input_name(quantity: object, draft: Draft, purpose: str) -> str:
    return draft.known_input(quantity, purpose).name


def _at_points(draft: Draft, y: object, amount: Amount) -> Amount:
    return settled(draft, amount, draft.known(y).unit)


def _error_probability(value: object, what: str) -> Decimal:
    if isinstance(value, Amount) and value.unit == "%":
        return value.number / 100
    return as_number(value, what)


def check_instrument(draft: Draft, x: object, standard: object, max_relative: object, max_error: object) -> None:
    relative = if_given(as_size, max_relative, "max_relative")
    if relative and (relative.unit not in ("", "%", "ppm") or (not relative.unit and relative.number >= 1)):
        raise ModelError("max_relative must be a fraction below 1, or a percentage.", "Write it like percent(5).")
    declared = InstrumentCheck(
        name=draft.known(x).name,
        reference=draft.known(standard).name,
        max_relative=relative,
        max_error=if_given(as_size, max_error, "max_error"),
        place=caller.place(),
    )
    if declared.name == declared.reference:
        raise ModelError(f"{declared.name} cannot be checked against itself.", "Name the standard in reference=.")
    draft.listed["instrument_checks"].append(declared)


def qualitative(draft: Draft, name: object, outcome: object, states: object, factors: object) -> None:
    allowed: tuple[str, ...] = ()
    if states is not None:
        allowed = tuple(as_text(state, "A state") for state in as_list(states, "states"))
    if _is_list(outcome):
        outcomes = as_list(outcome, "outcome")
    else:
        outcomes = [outcome]
    if not outcomes:
        raise ModelError("The list of outcomes is empty.", "Give at least one.")
    if not isinstance(factors, Mapping) or not factors:
        raise ModelError(
            f"factors must be a dictionary of ratings, not {described(factors)}.",
            'Write it like {"method": "moderate", "operator": "negligible"}.',
        )
    declared = Qualitative(
        name=as_text(name, "The test's name"),
        outcomes=tuple(_outcome(item, allowed) for item in outcomes),
        states=tuple(dict.fromkeys(allowed)),
        factors={as_text(key, "A factor"): choose(f"The rating of {key}", factors[key], RATINGS) for key in factors},
        place=caller.place(),
    )
    draft.listed["qualitative"].append(declared)


def claim(draft: Draft, y: object, stated: dict[str, object], wrt: object, source: object) -> None:
    given = {what: figure for what, figure in stated.items() if figure is not None}
    if not given:
        raise ModelError("The claim states nothing.", 'Give value=, u= or U= like "9.80", or wrt= and sensitivity=.')
    if (wrt is None) == ("sensitivity" in given):
        raise ModelError("wrt and sensitivity go together.", "Give both, or neither.")
    claims = []
    for what, figure in given.items():
        name = draft.known(y).name
        number = formula = variable = None
        if what == "sensitivity" and not isinstance(figure, str | float):
            formula = draft.equation(figure)
        else:
            number = _figure(figure, what)
        if what == "sensitivity":
            variable = draft.known(wrt).name
        declared = Claim(
            name=name,
            what=what,
            figure=number,
            formula=formula,
            wrt=variable,
            source=optional_text(source, "source"),
            place=caller.place(),
        )
        claims.append(declared)
    draft.listed["claims"] += claims


def _figure(figure: object, what: str) -> Amount:
    if isinstance(figure, float):
        raise ModelError(
            f"{what}={figure} is a float, which does not keep the digits that were printed.",
            f'Write it as the document does, in quotes: {what}="{figure}".',
        )
    return as_amount(figure, f"The claimed {what}")


def _outcome(item: object, states: tuple[str, ...]) -> bool | str:
    if states:
        return choose("An outcome", item, states)
    if isinstance(item, bool | np.bool_):
        return bool(item)
    if item not in ("pass", "fail"):
        raise ModelError(f"An outcome cannot be {described(item)}.", "Give True or False, or list your own states=.")
    return item == "pass"


def _is_list(value: object) -> bool:
    return hasattr(value, "__iter__") and not isinstance(value, str)
