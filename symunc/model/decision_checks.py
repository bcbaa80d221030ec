"""What a consensus and a detection limit must satisfy, whether they come from a model file or from a record."""

from decimal import Decimal

from symunc import limits
from symunc.errors import ModelError, choose
from symunc.model.declarations.decisions import Consensus, Detection

METHODS = ("weighted", "dersimonian-laird", "mandel-paule")
_RAREST_ERROR = Decimal("1e-15")  # below this, a double cannot tell 1 − α from 1


def check_consensus(declared: Consensus) -> None:
    members = declared.members
    choose("method", declared.method, METHODS)
    if len(members) < 2:
        raise ModelError("A consensus needs two or more results.", "List them, as in [x_1, x_2, x_3].")
    limits.enforce(len(members), limits.CORRELATED_INPUTS, "results in one consensus", "Join them in steps.")
    for member in members:
        if members.count(member) > 1:
            raise ModelError(f"{member} is listed twice in the consensus.", "List each result once.")


def check_detection(declared: Detection) -> None:
    for what, probability in (("alpha", declared.alpha), ("beta", declared.beta)):
        if not _RAREST_ERROR <= probability <= Decimal("0.5"):
            raise ModelError(
                f"{what} is {probability}, but the probability of a wrong decision lies above 0 and at most at 0.5.",
                f"For 5 %, write {what}=0.05.",
            )
