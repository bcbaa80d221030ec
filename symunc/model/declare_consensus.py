"""Recording a mean of several results for one measurand."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

from symunc.algebra.tree import Expr, symbol, total
from symunc.errors import choose
from symunc.model import caller
from symunc.model.arguments import as_list
from symunc.model.decision_checks import METHODS, check_consensus
from symunc.model.declarations.decisions import Consensus
from symunc.model.declarations.equations import Definition
from symunc.model.declarations.inputs import Constant, Input
from symunc.model.draft import Draft

_LONGEST_STEM = 45  # of a name that symunc builds on, which leaves room within the 60 letters of a name


def declare_consensus(draft: Draft, naming: dict[str, Any], quantities: object, method: object) -> Any:
    members = [draft.known(quantity) for quantity in as_list(quantities, "The results of a consensus")]
    chosen = choose("method", method, METHODS)
    stem = naming["name"][:_LONGEST_STEM]
    # The first mean's weights print as g₁, g₂ and so on. Those of later ones also carry the mean's number.
    earlier = len(draft.listed["consensus"])
    prefix = ""
    if earlier:
        prefix = f"{earlier + 1},"
    excess = None
    if chosen != "weighted":
        excess = draft.free_name(f"{stem}_excess")
    declared = Consensus(
        name=naming["name"],
        members=tuple(member.name for member in members),
        weights=tuple(draft.free_name(f"{stem}_weight_{place}") for place in range(1, len(members) + 1)),
        method=chosen,
        excess=excess,
        place=caller.place(),
    )
    check_consensus(declared)
    parts: list[Constant | Input] = []
    for place, weight in enumerate(declared.weights, 1):
        parts.append(Constant(**draft.naming(weight, "", None, f"g_{{{prefix}{place}}}"), value=Decimal(0)))
    if declared.excess:
        parts.append(Input(**draft.naming(declared.excess, "", None, rf"\delta_{{{prefix}\tau}}"), value=Decimal(0)))
    mean = replace(Definition(**naming, expr=equation_of(declared)), unit=members[0].unit)
    symbols = draft.declare(*parts, mean)
    draft.listed["consensus"].append(declared)
    return symbols[-1]


def equation_of(declared: Consensus) -> Expr:
    terms = [symbol(weight) * symbol(member) for weight, member in zip(declared.weights, declared.members, strict=True)]
    if declared.excess:
        terms.append(symbol(declared.excess))
    return total(terms)
