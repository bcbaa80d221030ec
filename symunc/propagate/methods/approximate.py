"""Lisowski's three approximations to the expanded uncertainty at 95 %."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from symunc.algebra.numeric import NIL, UNITY, Evaluator, quadrature
from symunc.algebra.tree import Expr, sqrt, symbol
from symunc.classes import dataclass
from symunc.errors import ModelError
from symunc.estimate.component import EvaluatedComponent
from symunc.estimate.covariance import VarianceTerm, effective_dof
from symunc.propagate.conventions import STATED_P, direct_input
from symunc.propagate.coverage import student
from symunc.propagate.methods.outcome import Outcome, Task

TYPE_A_DOMINATES = Decimal("1.5")  # u_A over u_B, from which Lisowski lets Type A set the factor
_A, _limit, _p = symbol("U_A"), symbol("limit_B"), symbol("p")
SUM_ARITHMETIC = _A + _p * _limit
SUM_GEOMETRIC = sqrt(_A**2 + (_p * _limit) ** 2)
DOMINANT_COMPONENT = sqrt(_A**2 + _limit**2)


@dataclass(frozen=True)
class Share:
    """One input's two types of uncertainty, each expanded, and their combination."""

    u_A: Decimal
    u_B: Decimal
    t: Decimal | None
    dof: Decimal | None
    U_A: Decimal
    limit_B: Decimal
    U: Decimal


@dataclass(frozen=True)
class Approximation:
    rule: Expr  # an input's U from U_A, limit_B and p
    shares: Mapping[str, Share]
    u_A: Decimal
    u_B: Decimal
    F: Decimal
    direct: bool

    @property
    def type_a_dominates(self) -> bool:
        return self.u_A > TYPE_A_DOMINATES * self.u_B

    @property
    def takes_dominant_factor(self) -> bool:
        """A direct measurement is then the combined uncertainty times the factor of the type that dominates."""
        return self.direct and self.rule == DOMINANT_COMPONENT


def approximate(rule: Expr, task: Task) -> Outcome:
    """The rules take Type B for rectangular, and hold only for uncorrelated inputs at p = 0.95."""
    plain = task.first.uncertainties.unscaled
    c = {name: value for name, value in task.first.c(task.name).items() if value}
    if task.stated_p not in (None, STATED_P):
        raise ModelError(
            f"Lisowski's methods hold for p = 0.95 only, and {task.name} asks for p = {task.stated_p}.",
            "Set p=0.95, or choose another method.",
        )
    if links := plain.active_links(c):
        raise ModelError(
            f"Lisowski's methods need uncorrelated inputs, but {links[0].first} and {links[0].second} are correlated.",
            'Use method="gum", which takes the correlation into account.',
        )
    shares = {name: _share(rule, plain.by_type(name)) for name in c}
    u_A = quadrature(c[name] * share.u_A for name, share in shares.items())
    u_B = quadrature(c[name] * share.u_B for name, share in shares.items())
    direct = direct_input(task.first, task.name) is not None
    F = UNITY
    if not direct and u_A <= TYPE_A_DOMINATES * u_B:
        F = 2 / Decimal(3).sqrt()  # several rectangles add up to a normal, whose factor is 2 and not √3
    working = Approximation(rule, shares, u_A, u_B, F, direct)
    U = F * quadrature(c[name] * share.U for name, share in shares.items())
    if working.takes_dominant_factor and shares:
        k = STATED_P * Decimal(3).sqrt()
        t = next(iter(shares.values())).t
        if t and working.type_a_dominates:
            k = t
        U = k * quadrature([u_A, u_B])
    return Outcome(task.value, U, p=STATED_P, working=working)


def _share(rule: Expr, components: Sequence[EvaluatedComponent]) -> Share:
    statistical = [part for part in components if part.is_statistical and part.u]
    u_A, t, dof = NIL, None, None
    if len(statistical) == 1:
        u_A, dof = statistical[0].u, statistical[0].dof
    elif statistical:  # a total has one for each series of readings behind it
        u_A = quadrature(part.u for part in statistical)
        dof = effective_dof(VarianceTerm((part,), part.u**2, part.dof) for part in statistical)
    if dof is not None:
        t = student(STATED_P, dof).k
    u_B = quadrature(part.u for part in components if not part.is_statistical)
    U_A, limit = (t or NIL) * u_A, Decimal(3).sqrt() * u_B
    U = Evaluator({"U_A": U_A, "limit_B": limit, "p": STATED_P})(rule)
    return Share(u_A, u_B, t, dof, U_A, limit, U)
