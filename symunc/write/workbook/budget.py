"""One output's first-order budget in cells: the law of propagation (GUM 5.1, 5.2) and Welch-Satterthwaite (G.4.1)."""

from collections.abc import Mapping, Sequence
from dataclasses import field
from decimal import Decimal
from functools import cached_property

from symunc.algebra.numeric import INFINITY, NIL, UNITY, clean_sum, quadrature
from symunc.classes import dataclass
from symunc.estimate.component import EvaluatedComponent
from symunc.estimate.covariance import Link, clusters
from symunc.evaluation import Evaluation
from symunc.write.workbook.cells import (
    INFINITE,
    Cell,
    Formula,
    call,
    computed,
    constant,
    formula,
    joined,
    runs,
    span,
)
from symunc.write.workbook.formulas import LARGEST_EXPONENT
from symunc.write.workbook.input_cells import ComponentCells

_MOST_CANCELLATION = Decimal("1e10")  # terms over their sum, at which a double keeps about five digits of it
_SAME_DOF = Decimal("1e-9")  # relative
_TAKE_FEWEST_DOF = ("declared", "curve")  # origins of correlations for which `_joint_dof` has the rule
_NO_WELCH_SUM = "1E-50"  # a smaller one gives infinite degrees of freedom, as in first_order.py


@dataclass(eq=False)
class Term:
    """An independent part of the variance: one component, or the components of correlated inputs together."""

    contribution: Cell
    dof: Cell
    names: Sequence[str] = ()  # of the inputs that are taken together
    share: Cell | None = None
    welch: Cell | None = None  # its part of 1/ν_eff


@dataclass(eq=False)
class ComponentRow:
    """A component, with cells of this sheet. It has no contribution where the output has no derivative."""

    cells: ComponentCells
    contribution: Cell | None = None
    term: Term | None = None  # None where it is correlated with others


@dataclass(frozen=True)
class CorrelationCells:
    link: Link
    stated: Cell  # r, or the covariance
    term: Cell  # what it adds to the variance


@dataclass()
class Budget:
    rows: dict[str, list[ComponentRow]]  # by input, in the order of the table
    c: Mapping[str, Cell]
    correlations: list[CorrelationCells] = field(default_factory=list)
    joint_terms: list[Term] = field(default_factory=list)  # they follow the rows
    u: Cell | None = None
    dof: Cell | None = None

    def input_u(self, name: str) -> Formula:
        parts = [row.cells.u for row in self.rows[name]]
        if len(parts) == 1:
            return (parts[0],)
        return formula("SQRT(SUMSQ({parts}))", parts=span(parts))

    def cross_term(self, link: Link, stated: Cell, slopes: Mapping[str, Cell]) -> Formula:
        """2·c₁·c₂·u(x₁, x₂)."""
        factors: list[Cell | Formula] = [("2",), stated]
        for name in (link.first, link.second):
            factors.append(slopes[name])
            if link.grouped:
                factors.append(self.rows[name][0].cells.u)
            elif not link.stated_covariance:
                factors.append(self.input_u(name))
        return joined("*", factors)


class BudgetFiller:
    """Fills in a budget that has its components and sensitivities."""

    def __init__(self, evaluation: Evaluation, output: str, budget: Budget) -> None:
        self._first = evaluation.first
        self._uncertainties = evaluation.first.uncertainties
        self._output = output
        self._size = evaluation.unit(output).factor
        self._budget = budget
        self._rows: dict[EvaluatedComponent, ComponentRow] = {}
        for rows in budget.rows.values():
            for row in rows:
                self._rows[row.cells.component] = row
        self._numbers = {part: number for number, part in enumerate(self._rows)}
        self._contributions: dict[EvaluatedComponent, Cell] = {}

    def run(self, links: Mapping[Link, Cell]) -> None:
        budget = self._budget
        for part, row in self._rows.items():
            if (c := budget.c.get(part.input)) is not None:
                product = formula("{c}*{u}", c=c, u=row.cells.u)
                row.contribution = Cell(c.value * row.cells.u.value, product, display="figure")
                self._contributions[part] = row.contribution
        if self._output not in self._first.u:
            return
        terms = self._terms(links)
        u = self._first.u[self._output] / self._size
        squares = call("SUMSQ", runs((number, term.contribution) for number, term in terms.items()))
        budget.u = self._root(u, formula("SQRT({squares})", squares=squares))
        welch = {number: self._add_shares(term, budget.u) for number, term in terms.items()}
        budget.dof = self._effective_dof(welch)

    def _terms(self, links: Mapping[Link, Cell]) -> dict[int, Term]:
        """By their row in the table. Which components go together depends on no value, since values may change."""
        budget = self._budget
        groups = clusters(self._contributions, self._pairs(links))
        group_of = {}  # of each input's first component
        for number, group in enumerate(groups):
            for part in group:
                if part is self._uncertainties.components[part.input][0]:
                    group_of[part.input] = number
        within: dict[int, dict[Link, Cell]] = {}
        for link, stated in links.items():
            within.setdefault(group_of[link.first], {})[link] = stated
        terms = {}
        for number, group in enumerate(groups):
            if len(group) == 1:
                row = self._rows[group[0]]
                row.term = terms[self._numbers[group[0]]] = Term(self._contributions[group[0]], row.cells.dof)
            else:
                term = self._joint_term(group, within.get(number, {}))
                terms[len(self._rows) + len(budget.joint_terms)] = term
                budget.joint_terms.append(term)
        return terms

    def _pairs(self, links: Mapping[Link, Cell]) -> list[tuple[EvaluatedComponent, EvaluatedComponent]]:
        """Enough pairs of components to connect those of one group of inputs, or of one correlation."""
        components = self._uncertainties.components
        pairs = []
        for group in self._uncertainties.groups:
            names = [name for name in group.names if name in self._budget.c]
            members = [components[name][0] for name in names]
            pairs += [(members[0], member) for member in members[1:]]
        for link in links:
            if not link.grouped:
                members = [*components[link.first], *components[link.second]]
                pairs += [(members[0], member) for member in members[1:]]
        return pairs

    def _joint_term(self, group: Sequence[EvaluatedComponent], links: Mapping[Link, Cell]) -> Term:
        budget = self._budget
        names = list(dict.fromkeys(part.input for part in group))
        c = {name: self._first.sensitivities[self._output][name] or NIL for name in names}
        cross_terms = []
        for link, stated in links.items():
            value = self._uncertainties.cross_term(link, c) / self._size**2
            cross_terms.append(Cell(value, budget.cross_term(link, stated, budget.c), display="figure"))
            budget.correlations.append(CorrelationCells(link, stated, cross_terms[-1]))
        squares = [self._contributions[part].value ** 2 for part in group]
        variance = max(clean_sum([*squares, *(cell.value for cell in cross_terms)]), NIL)
        pieces = call("SUMSQ", runs((self._numbers[part], self._contributions[part]) for part in group))
        if cross_terms:
            pieces = formula("MAX(0,{squares}+SUM({terms}))", squares=pieces, terms=span(cross_terms))
        if variance and sum(squares, NIL) > _MOST_CANCELLATION * variance:
            contribution = constant(", ".join(names), variance.sqrt(), "cancellation")
        else:
            contribution = self._root(variance.sqrt(), formula("SQRT({variance})", variance=pieces))
        whole: set[str] = set()  # the inputs that are correlated with all their components
        for link in links:
            if not link.grouped:
                whole.update((link.first, link.second))
        if all(link.grouped or link.origin in _TAKE_FEWEST_DOF for link in links):
            return Term(contribution, self._joint_dof(group, whole), names)
        dof = min(self._evaluated_dof.get(part, INFINITY) for part in group)
        return Term(contribution, constant(f"ν({names[0]}, …)", dof, "dof", "typed"), names)

    @cached_property
    def _evaluated_dof(self) -> dict[EvaluatedComponent, Decimal]:
        dof: dict[EvaluatedComponent, Decimal] = {}
        for term in self._uncertainties.terms(self._first.c(self._output)):
            dof |= dict.fromkeys(term.components, term.dof)
        return dof

    def _joint_dof(self, group: Sequence[EvaluatedComponent], whole: set[str]) -> Cell:
        """A group shares its degrees of freedom. Inputs with a stated correlation take the fewest among them."""
        if not whole:
            shared = self._rows[group[0]].cells.dof
            return Cell(shared.value, (shared,))
        fewest, reciprocals = INFINITY, []
        for name in dict.fromkeys(part.input for part in group):
            rows = self._budget.rows[name]
            if name not in whole:  # only its first component belongs to the group
                rows = rows[:1]
            if quadrature(self._contributions[row.cells.component].value for row in rows):
                dof = rows[0].cells.dof.value
                if len(rows) > 1:
                    dof = self._uncertainties.dof({name: UNITY})
                fewest = min(fewest, dof)
            reciprocals.append(self._reciprocal_dof(name, rows))
        template = f'IFERROR(1/{{largest}},"{INFINITE}")'
        return computed(f"ν({group[0].input}, …)", fewest, formula(template, largest=call("MAX", reciprocals)), "typed")

    def _reciprocal_dof(self, name: str, rows: Sequence[ComponentRow]) -> Formula:
        """1/ν of an input, or zero where it contributes nothing."""
        if len(rows) == 1:
            contribution = self._contributions[rows[0].cells.component]
            return formula("IF(AND({x}<>0,ISNUMBER({dof})),1/{dof},0)", x=contribution, dof=rows[0].cells.dof)
        u = self._budget.input_u(name)
        template = "IF(ISNUMBER({dof}),({part}/{u})^4/{dof},0)"
        parts = joined("+", (formula(template, part=row.cells.u, u=u, dof=row.cells.dof) for row in rows))
        return formula("IF({c}*{u}=0,0,{parts})", c=self._budget.c[name], u=u, parts=parts)

    def _root(self, value: Decimal, pieces: Formula) -> Cell:
        """The root of a variance, which must itself fit a double."""
        if value and abs(2 * value.adjusted()) > LARGEST_EXPONENT:
            return constant(f"u({self._output})", value, "range")
        return computed(f"u({self._output})", value, pieces)

    @staticmethod
    def _add_shares(term: Term, u: Cell) -> Cell:
        share = NIL
        if u.value:
            share = (term.contribution.value / u.value) ** 2
        term.share = Cell(share, formula("IF({u}=0,0,({x}/{u})^2)", x=term.contribution, u=u), display="share")
        pieces = formula("IF(ISNUMBER({dof}),{share}^2/{dof},0)", share=term.share, dof=term.dof)
        term.welch = Cell(share**2 / term.dof.value, pieces, display="figure")
        return term.welch

    def _effective_dof(self, welch: Mapping[int, Cell]) -> Cell:
        dof, name = self._first.dof[self._output], f"ν_eff({self._output})"
        reciprocal = sum((cell.value for cell in welch.values()), NIL)
        if abs(reciprocal - 1 / dof) > _SAME_DOF * reciprocal + Decimal(_NO_WELCH_SUM):
            return constant(name, dof, "dof")  # an input of no sensitivity is all that joins two correlated sets
        template = f'IF({{total}}>{_NO_WELCH_SUM},1/{{total}},"{INFINITE}")'
        return computed(name, dof, formula(template, total=call("SUM", runs(welch.items()))))
