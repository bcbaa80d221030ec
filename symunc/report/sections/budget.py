"""The uncertainty budget of each output, as UKAS M3003 and EA-4/02 set it. It adds up to the reported uncertainty."""

from collections.abc import Iterator, Sequence
from dataclasses import field
from decimal import Decimal

from symunc.algebra.numeric import NIL, clean_sum
from symunc.algebra.tree import Expr, sqrt, total
from symunc.classes import dataclass
from symunc.estimate.component import EvaluatedComponent
from symunc.estimate.covariance import VarianceTerm
from symunc.notation.nodes import EMPTY, NEGATIVE, THIN, Fence, row
from symunc.propagate.budget import Branch, branches
from symunc.propagate.methods.table import METHODS
from symunc.report import operands, signs, statement
from symunc.report.digits import Figure, to_place_of
from symunc.report.document import JOINED, Anchor, Bar, Block, Column, ReportTable, Subtotal, Text
from symunc.report.numerals import unit_symbol
from symunc.report.sections import budget_cells, prescribed
from symunc.report.sheet import MOST_TERMS, Sheet
from symunc.units.parse import PERCENT

_MOST_NAMED = 6  # inputs in the label of a correlated set
_NEGLIGIBLE = Decimal("1e-12")  # of the first-order sum; an excess below it is the rounding of doubles
_COLUMNS = ("symbol", "source", "estimate", "limit", "distribution", "u", "c", "contribution", "dof", "share", "bar")
_SPANNED_BY_A_SUM = ("estimate", "limit", "distribution", "u", "c")


def section(sheet: Sheet) -> Iterator[Block]:
    for name in budgeted(sheet):
        yield _table_once(sheet, name)


def budgeted(sheet: Sheet) -> list[str]:
    return [name for name in sheet.evaluation.outputs if name in sheet.first.u and sheet.first.upstream(name)]


def blocks(sheet: Sheet, name: str) -> list[Block]:
    """For a paper."""
    if name not in sheet.first.u:
        return [sheet.paragraph("budget.none", y=sheet.symbol(name))]
    if sheet.evaluation.style.convention.prints_statement:
        return [prescribed.table(sheet, name), _table_once(sheet, name)]
    return [_table_once(sheet, name)]


def components_of(sheet: Sheet, name: str) -> list[EvaluatedComponent]:
    """In the order of declaration, or, in a long budget, the largest first."""
    order = sheet.once("input order", lambda: {source: i for i, source in enumerate(sheet.first.uncertainties.u)})
    sources = sorted(sheet.first.upstream(name), key=order.__getitem__)
    parts: list[EvaluatedComponent] = []
    for source in sources:
        parts.extend(sheet.first.uncertainties.components[source])
    if len(parts) > MOST_TERMS:
        parts.sort(key=lambda part: -abs(operands.contribution(sheet, name, part).value))
    return parts


def table(sheet: Sheet, name: str, most_rows: int | None = None) -> ReportTable:
    """Past about `most_rows`, the smaller contributions share one row."""
    return _Budget(sheet, name).table(most_rows)


def _table_once(sheet: Sheet, name: str) -> ReportTable:
    return sheet.once(("budget", name), lambda: table(sheet, name))


@dataclass()
class _Row:
    cells: dict[str, Text] = field(default_factory=dict)
    is_sum: bool = False  # so its source runs on as far as the contribution
    weight: Decimal | None = None  # its part of the whole: a variance, or an error in the worst case


class _Budget:
    def __init__(self, sheet: Sheet, name: str) -> None:
        self.sheet, self.name, self.unit = sheet, name, sheet.unit(name)
        self.result = sheet.evaluation.outputs[name]
        headline = self.result.headline
        self.is_worst_case = METHODS[self.result.method].is_worst_case
        self.power = 1 if self.is_worst_case else 2  # in which contributions add
        if self.is_worst_case:
            self.whole = operands.half_width(sheet, self.result, self.result.method)
        elif headline.u is None or self.result.method == "gum":
            self.whole = operands.uncertainty(sheet, name)
        else:
            self.whole = operands.uncertainty_by(sheet, self.result, self.result.method)
        self.size = sheet.value(self.whole)
        self.branches = branches(sheet.first, name)
        if self.is_worst_case:  # which no correlation enters
            parts = components_of(sheet, name)
            self.branches = [Branch(None, (VarianceTerm((part,), NIL, part.dof),)) for part in parts]
        parts = _components_in(self.branches)
        self.has_dof = not self.is_worst_case and any(part.dof.is_finite() for part in parts)
        # With both limits and degrees of freedom, a row fits the page only with short words and no bar.
        self.is_crowded = self.has_dof and any(part.limit is not None or part.kind == "certificate" for part in parts)
        # A long unit stands once, in the header, and each cell gives what it is divided by.
        is_quotient = len(self.unit.parts) > 1 and any(exponent < 0 for _, exponent in self.unit.parts)
        self.has_unit_above_c = is_quotient and all(sheet.unit(part.input) != self.unit for part in parts)
        self.previous: str | None = None
        self.added: list[Expr] = []
        if len(parts) > MOST_TERMS:
            self.branches.sort(key=lambda branch: -self.weight(branch))

    def weight(self, branch: Branch) -> Decimal:
        if self.is_worst_case:
            return sum((self.contribution(term.components[0]) for term in branch.terms), NIL)
        return branch.variance

    def contribution(self, part: EvaluatedComponent) -> Decimal:
        c = self.sheet.first.sensitivities[self.name][part.input] or NIL
        if self.is_worst_case:
            return abs(c) * part.bound
        return c * part.u

    def figure(self, value: Decimal) -> Figure:
        return to_place_of(value, self.size, self.unit)

    def table(self, most_rows: int | None) -> ReportTable:
        sheet, rows = self.sheet, list[_Row]()
        for index, branch in enumerate(self.branches):
            if most_rows and len(rows) >= most_rows and index < len(self.branches) - 1:
                rest = self.branches[index:]
                count = len(_components_in(rest))
                rows.append(self.sum_row(sheet.say("budget.others", count=count), sum(map(self.weight, rest), NIL)))
                break
            rows += self.rows_of(branch)
        rows += (excess := self.excess())
        if not excess and not most_rows and self.added:
            if self.is_worst_case:
                summed = total(self.added)
            else:
                summed = sqrt(total(size**2 for size in self.added))
            sheet.check_arithmetic(summed, sheet.figure(self.whole))
        widest = max((abs(each.weight) for each in rows if each.weight), default=NIL)
        for each in rows:
            if each.weight and self.size and not self.is_crowded and len(self.branches) > 1:
                each.cells["bar"] = (Bar(float(each.weight / widest)),)
        columns = self.columns(rows)
        laid: list[Sequence[Text]] = []
        for each in rows:
            if each.is_sum:
                laid.append(Subtotal(_cells(each, columns)))
            else:
                laid.append(_cells(each, columns))
        key = "budget.caption"
        if self.is_worst_case:
            key = "budget.caption-worst-case"
        return ReportTable(
            tuple(columns.values()),
            laid,
            [_cells(each, columns) for each in self.closing_rows()],
            caption=sheet.say(key, y=sheet.symbol(self.name)),
            label=f"budget-{self.name}",
        )

    def rows_of(self, branch: Branch) -> Iterator[_Row]:
        sheet, start = self.sheet, len(self.added)
        for term in branch.terms:
            rows = [self.component_row(part) for part in term.components]
            yield from rows
            if len(rows) == 1:
                self.added.append(sheet.term(EMPTY, self.figure(self.contribution(term.components[0]))))
                self.give_share(rows[0], self.added[-1])
            else:
                yield self.correlated_row(term)
        if branch.intermediate and branch.variance:
            words = sheet.say("budget.subtotal", x=sheet.symbol(branch.intermediate))
            label = sheet.label(branch.intermediate)
            if label:
                subtotal = self.sum_row((*words, f" ({label})"), branch.variance)
            else:
                subtotal = self.sum_row((*words, ""), branch.variance)
            sheet.ties(sqrt(total(size**2 for size in self.added[start:])), self.figure(branch.variance.sqrt()))
            subtotal.weight = None  # its parts have the bars
            yield subtotal

    def component_row(self, part: EvaluatedComponent) -> _Row:
        sheet, x = self.sheet, part.input
        figure, slope = self.figure(self.contribution(part)), operands.sensitivity(sheet, self.name, x)
        is_first, self.previous = x != self.previous, x
        cells = {
            "source": budget_cells.source(sheet, part, with_label=is_first),
            "c": budget_cells.sensitivity(sheet, slope, x, is_divisor_only=self.has_unit_above_c),
            "contribution": (sheet.number(figure),),
        }
        if is_first:
            anchor: Text = ()
            if sheet.first_time(("anchor", x)):
                anchor = (Anchor(x),)
            cells |= {"symbol": (*anchor, sheet.symbol(x)), "estimate": (sheet.quantity(sheet.estimate(x)),)}
        if self.is_worst_case:
            bound = sheet.term(EMPTY, budget_cells.bound(sheet, part))
            sheet.check_arithmetic(Expr("abs", slope) * bound, figure)
            cells["limit"] = budget_cells.bound_cell(sheet, part)
            return _Row(cells)
        u = operands.component_uncertainty(sheet, part)
        sheet.check_arithmetic(slope * u, figure)
        cells["limit"], cells["distribution"] = budget_cells.limit_and_distribution(sheet, part, short=self.is_crowded)
        cells["u"] = (sheet.quantity(sheet.figure(u)),)
        if self.has_dof:
            cells["dof"] = (operands.dof_number(sheet, part.dof),)
        return _Row(cells)

    def correlated_row(self, term: VarianceTerm) -> _Row:
        """Correlated contributions take one share, since each one's own may be thousands of per cent."""
        sheet = self.sheet
        names = list(dict.fromkeys(part.input for part in term.components))
        if len(names) <= _MOST_NAMED:
            named = names
        else:
            named = [*names[: _MOST_NAMED - 1], ""]
        found = self.sum_row(sheet.say("budget.together", x=sheet.symbols(named)), term.variance)
        self.added.append(sheet.term(EMPTY, self.figure(term.variance.sqrt())))
        if self.has_dof:
            found.cells["dof"] = (operands.dof_number(sheet, term.dof),)
        return found

    def sum_row(self, words: Text, weight: Decimal) -> _Row:
        if self.is_worst_case:
            size = self.sheet.term(EMPTY, self.figure(weight))
        else:
            size = self.sheet.term(EMPTY, self.figure(weight.sqrt()))
        found = _Row({"source": words, "contribution": (self.sheet.number(self.sheet.figure(size)),)}, is_sum=True)
        self.give_share(found, size)
        return found

    def give_share(self, found: _Row, size: Expr, sign: int = 1) -> None:
        sheet = self.sheet
        found.weight = sign * sheet.figure(size).value ** self.power
        if self.size:
            formula = (size / self.whole) ** self.power
            share = sheet.value(formula)
            sheet.ties(formula, Figure(share))
            found.cells["share"] = (sheet.fixed(sign * share, 1, PERCENT),)

    def excess(self) -> list[_Row]:
        """What the headline method finds beyond first order."""
        sheet = self.sheet
        if self.is_worst_case:
            linear, listed = total(self.added), sum(map(self.weight, self.branches), NIL)
        else:
            linear, listed = operands.uncertainty(sheet, self.name) ** 2, sheet.first.u[self.name] ** 2
        gap = clean_sum([self.size**self.power, -listed])
        if abs(gap) <= listed * _NEGLIGIBLE:
            return []
        words = sheet.say(f"budget.excess.{self.result.method}")
        if gap < 0:
            words += sheet.say("budget.subtracted")
        found = self.sum_row(words, abs(gap))
        if self.is_worst_case:
            figure = self.figure(abs(gap))
        else:
            figure = self.figure(abs(gap).sqrt())
        difference = Expr("abs", self.whole**self.power - linear)
        if self.is_worst_case:
            sheet.ties(difference, figure)
        else:
            sheet.ties(sqrt(difference), figure)
        if gap < 0:
            self.give_share(found, sheet.term(EMPTY, figure), -1)
            found.cells["contribution"] = (row(NEGATIVE, sheet.number(figure)),)
        return [found]

    def closing_rows(self) -> list[_Row]:
        sheet, result = self.sheet, self.result

        def closing(operand: Expr, words: Text) -> _Row:
            sign = signs.without_argument(sheet.sign(operand))
            cells = {"symbol": (sign,), "source": words, "contribution": (sheet.number(sheet.figure(operand)),)}
            return _Row(cells, is_sum=True)

        if self.is_worst_case:
            return [closing(self.whole, sheet.say(f"methods.{result.method}.name"))]
        combined = closing(self.whole, sheet.say("sections.combined"))
        if result.method != "gum" and result.headline.u is None:
            combined.cells["source"] += sheet.say("budget.first-order")
        if self.has_dof and result.method != "monte-carlo":
            combined.cells["dof"] = (operands.dof_number(sheet, sheet.first.dof[self.name]),)
        if result.headline.ends:
            words = sheet.say("budget.half-width")
        else:
            words = sheet.say("sections.expanded")
        if terms := statement.coverage_terms(sheet, result.headline):
            words += (", ", *terms)
        return [combined, closing(operands.half_width(sheet, result, result.method), words)]

    def columns(self, rows: Sequence[_Row]) -> dict[str, Column]:
        """Those that any row fills."""
        sheet = self.sheet
        c_i = signs.indexed(signs.letter("c"), "i")
        u_i = signs.applied(signs.letter("u"), signs.indexed(signs.letter("x"), "i"))
        limit, product = sheet.say("table.limit"), row(c_i, THIN, u_i)
        if self.is_worst_case:
            each = signs.indexed(signs.letter("Δ"), "i")
            limit, product = (*limit, " ", each), row(Fence(c_i, "|", "|"), THIN, each)
        unit: Text = (unit_symbol(self.unit),) if self.unit.parts else ()
        has_limits = any(each.cells.get("limit") for each in rows)
        every = (
            Column(()),
            Column(sheet.say("table.source"), "text"),
            Column(sheet.say("table.estimate"), "right"),
            Column(limit, "right"),
            Column(sheet.say("table.distribution"), unit=sheet.say("table.divisor") if has_limits else ()),
            Column((u_i,), "right"),
            Column((c_i,), "right", unit=unit if self.has_unit_above_c else ()),
            Column((product,), "decimal", unit=unit),
            Column((signs.indexed(signs.NU, "i"),), "right"),
            Column(sheet.say("table.share"), "right"),
            Column(()),
        )
        filled = {"symbol", "source", "contribution"}
        for found in rows:
            filled.update(key for key, cell in found.cells.items() if cell)
        return {key: column for key, column in zip(_COLUMNS, every, strict=True) if key in filled}


def _components_in(found: Sequence[Branch]) -> list[EvaluatedComponent]:
    parts: list[EvaluatedComponent] = []
    for branch in found:
        for term in branch.terms:
            parts += term.components
    return parts


def _cells(found: _Row, columns: dict[str, Column]) -> list[Text]:
    cells = found.cells
    if found.is_sum:
        cells = cells | dict.fromkeys(_SPANNED_BY_A_SUM, JOINED)
    return [cells.get(key, ()) for key in columns]
