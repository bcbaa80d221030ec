"""Degrees of freedom, the coverage factor and the expanded uncertainty."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from symunc.algebra.tree import Expr, sqrt, substitute, total
from symunc.estimate.covariance import VarianceTerm
from symunc.notation.nodes import EMPTY, EQUALS, SLASH, digits, raised, row
from symunc.propagate.coverage import SHAPE_FACTORS, Coverage, Dominance
from symunc.propagate.outputs import OutputResult
from symunc.propagate.rounding import MOST_DIGITS, place_of
from symunc.report import operands, signs, statement
from symunc.report.digits import Figure
from symunc.report.document import Block, Equation, Equations, Inline, Paragraph, Text
from symunc.report.propagation import signed_contribution
from symunc.report.sections import chain_dof
from symunc.report.sheet import MOST_TERMS, Sheet, typed

_WHOLE = Decimal("1e-9")  # degrees of freedom this near to a whole number are that number
_MOST_UNDER_A_BAR = 2  # terms, since a fraction cannot break
_MOST_NAMED = 8  # inputs in one sentence
_MOST_RESTATED = 6  # results; past this the opening's table is enough


def section(sheet: Sheet) -> Iterator[Block]:
    """For each output, how k follows and U = k·u (GUM 6.2, G.4), and then how the results are rounded."""
    results = [result for result in sheet.evaluation.outputs.values() if result.coverage]
    workings = [list(_one_output(sheet, result)) for result in results]
    if _share_one_sentence(sheet, results, workings):
        lines: list[Equation] = []
        for _, equations in workings:
            if isinstance(equations, Equations):
                lines += equations.equations
        yield workings[0][0]
        yield Equations(tuple(lines))
    else:
        for result, (opening, *rest) in zip(results, workings, strict=True):
            if len(results) > 1 and isinstance(opening, Paragraph):
                opening = replace(opening, text=(*sheet.run_in_heading(result.name), *opening.text))
            yield from (opening, *rest)
    # Any other method says in its own section how it rounds.
    if by_first_order := [result for result in results if result.method == "gum"]:
        yield Paragraph(rounding_text(sheet, by_first_order))


def _share_one_sentence(sheet: Sheet, results: Sequence[OutputResult], workings: Sequence[list[Block]]) -> bool:
    """Whether all outputs have the same k for the same reason."""
    reasons = set()
    for result, blocks in zip(results, workings, strict=True):
        is_short = len(blocks) == 2  # a sentence, and the line for U
        if not is_short or not _needs_no_working(sheet, result):
            return False
        dof = f"{sheet.first.dof[result.name]:.9e}"  # equal ones may differ in their last working digits
        reasons.add((result.coverage, dof, _origin(sheet, result.name)))
    return len(reasons) == 1


def rounding_text(sheet: Sheet, results: Sequence[OutputResult]) -> Text:
    """The rule of rounding (GUM 7.2.6), any special case of it that applies, and the rounded results."""
    style = sheet.evaluation.style
    has_halfway = has_finest = False
    capped = []
    for result in results:
        if _is_halfway(sheet, result):
            has_halfway = True
        if result.declared.decimals is not None:
            capped.append(result.name)
        if len(result.rounded.value.as_tuple().digits) >= MOST_DIGITS:
            has_finest = True
    sentences = [sheet.say(f"expanded.rounding-{style.rounding}", digits=style.digits)]
    if has_halfway:
        sentences.append(sheet.say("expanded.halfway"))
    if capped:
        sentences.append(sheet.say("expanded.decimals", y=sheet.symbols(capped)))
    if has_finest:
        sentences.append(sheet.say("expanded.finest", digits=MOST_DIGITS))
    if len(results) <= _MOST_RESTATED:
        stated = sheet.language.listed([statement.expanded_form(sheet, result) for result in results])
        sentences.append(sheet.say("expanded.result", result=stated))
    return statement.run_together(sentences)


def _is_halfway(sheet: Sheet, result: OutputResult) -> bool:
    """Whether the value was exactly between two roundings, and went to the one nearer zero."""
    value, rounded = abs(result.headline.centre / sheet.unit(result.name).factor), result.rounded.value
    return 2 * (value - abs(rounded)) == Decimal(1).scaleb(place_of(rounded))


def coverage_operand(sheet: Sheet, coverage: Coverage) -> Expr:
    """A fixed k keeps the digits that it was given with, and one from a probability is rounded like any figure."""
    if coverage.p is None:
        return sheet.term(signs.K, typed(coverage.k.normalize()))
    return sheet.term(signs.K, Figure(coverage.k))


def _terms(sheet: Sheet, name: str) -> list[VarianceTerm]:
    return [term for term in sheet.first.uncertainties.terms(sheet.first.c(name)) if term.variance]


def _origin(sheet: Sheet, name: str) -> Text:
    """Of finite degrees of freedom that need no formula."""
    if sheet.first.dof[name].is_infinite() or len(terms := _terms(sheet, name)) != 1:
        return ()
    if len(terms[0].components) == 1:
        return sheet.say("expanded.one-component")
    return sheet.say("expanded.one-group")


def _needs_no_working(sheet: Sheet, result: OutputResult) -> bool:
    """Whether one sentence gives k, so that outputs with the same k can share it."""
    if result.coverage is None or result.coverage.dominance or not sheet.first.u[result.name]:
        return False
    return sheet.first.dof[result.name].is_infinite() or bool(_origin(sheet, result.name))


def _one_output(sheet: Sheet, result: OutputResult) -> Iterator[Block]:
    name, coverage = result.name, result.coverage
    assert coverage is not None
    if not sheet.first.u[name]:
        yield sheet.paragraph("expanded.zero", y=sheet.symbol(name))
        return
    dof, terms = sheet.first.dof[name], _terms(sheet, name)
    yield from chain_dof.blocks(sheet, name, terms)
    if dof.is_finite() and len(terms) > 1:
        yield from _welch_satterthwaite(sheet, name, terms)
    k = coverage_operand(sheet, coverage)
    lines = []
    if coverage.dominance:
        lines = _dominance_lines(sheet, name, coverage, coverage.dominance, k)
    lines.append(sheet.line(operands.half_width(sheet, result, "gum"), k * operands.uncertainty(sheet, name)))
    yield from sheet.introduced(statement.run_together([_origin(sheet, name), _reason(sheet, coverage, k, dof)]), lines)


def _reason(sheet: Sheet, coverage: Coverage, k: Expr, dof: Decimal) -> Text:
    """The sentence on where k comes from. Each phrase takes only some of the facts, and the rest stay empty."""
    facts: dict[str, Inline | Text] = {
        "k": sheet.stating(signs.K, sheet.figure(k)),
        "dof": operands.dof_stated(sheet, signs.NU_EFF, dof),
        "p": "",
        "whole": "",
        "x": (),
    }
    if coverage.p:
        facts["p"] = row(sheet.apart(signs.P), EQUALS, sheet.percent(coverage.p))
    if coverage.dominance:
        facts["x"] = sheet.symbols(part.input for part in coverage.dominance.components)
    # A trapezoid has one phrase, whether the interval ends on its top or on its sides.
    phrase = coverage.rule.removesuffix("-side").removesuffix("-top")
    if coverage.dof is not None and dof <= operands.MOST_STATED_DOF and dof - coverage.dof > _WHOLE:
        phrase = "student-truncated"
        facts["whole"] = sheet.number(typed(coverage.dof))
    text = sheet.say(f"coverage.{phrase}", **facts)
    if coverage.shape_tried:
        return (*sheet.say("coverage.no-shape"), " ", *text)
    return text


def _dominance_lines(sheet: Sheet, name: str, coverage: Coverage, found: Dominance, k: Expr) -> list[Equation]:
    """That one or two rectangular contributions dominate the rest, and the k of their shape (EA-4/02, S9 and S10)."""
    unit, y = sheet.unit(name), sheet.symbol(name)
    sizes, squares, lines = [], [], []
    for index, part in enumerate(found.components, 1):
        figure = Figure(abs(operands.contribution(sheet, name, part).value), unit)
        size = sheet.call(signs.letter("u", str(index)), y, figure)
        sizes.append(size)
        squares.append(size**2)
        lines.append(sheet.line(size, Expr("abs", signed_contribution(sheet, name, part))))

    rest = sheet.call(signs.letter("u", "R"), y, Figure(found.rest, unit))
    subtracted = [-square for square in squares]
    lines.append(sheet.line(rest, sqrt(total([operands.uncertainty(sheet, name) ** 2, *subtracted]))))
    dominant = sizes[0]
    if len(sizes) > 1:
        dominant = sqrt(total(squares))
    ratio = rest / dominant
    lines.append(sheet.line(sheet.term(sheet.formula(ratio), Figure(found.rest / found.size)), ratio))

    if coverage.p is not None:  # or else a convention prescribes k
        given = {"p": sheet.term(signs.P, typed(coverage.p))}
        if coverage.beta is not None:
            given["beta"] = sheet.term(signs.letter("β"), Figure(coverage.beta))
            lines.append(sheet.line(given["beta"], (sizes[0] - sizes[1]) / (sizes[0] + sizes[1])))
        lines.append(sheet.line(k, substitute(SHAPE_FACTORS[coverage.rule], given)))
    return lines


def _welch_satterthwaite(sheet: Sheet, name: str, terms: Sequence[VarianceTerm]) -> list[Block]:
    """ν_eff = u⁴/Σ(uᵢ⁴/νᵢ) over the independent terms (GUM G.4.1). One with infinite ν adds nothing to the sum."""
    finite = [term for term in terms if term.dof.is_finite()]
    lines = _effective_dof_lines(sheet, name, finite)
    sources: dict[str, None] = {}
    for term in finite:
        for part in term.components:
            sources[part.input] = None
    named = list(sources)
    if len(named) > _MOST_NAMED:
        named = [*named[: _MOST_NAMED - 1], ""]  # an empty name is printed as "others"
    text = sheet.say("expanded.welch", x=sheet.symbols(named))
    if any(len(term.components) > 1 for term in finite):
        text += (" ", *sheet.say("expanded.groups"))
    return sheet.introduced(text, lines)


def _effective_dof_lines(sheet: Sheet, name: str, terms: Sequence[VarianceTerm]) -> list[Equation]:
    """The more terms there are, the less of their sum is written out."""
    y, unit = sheet.symbol(name), sheet.unit(name)
    dof, u = sheet.first.dof[name], operands.uncertainty(sheet, name)
    if dof <= operands.MOST_STATED_DOF:
        figure = operands.dof_figure(dof)
    else:
        figure = Figure(dof, least=2, is_rough=True)
    effective = sheet.term(signs.NU_EFF, figure)
    u_i, nu_i = signs.indexed(signs.letter("u"), "i"), signs.indexed(signs.NU, "i")
    sum_sign = row(signs.SIGMA, signs.applied(raised(u_i, digits(4)), y), SLASH, nu_i)
    denominator = sheet.term(sum_sign, Figure(sheet.first.u[name] ** 4 / dof, unit**4))
    if len(terms) > MOST_TERMS:
        return [sheet.line(effective, u**4 / denominator)]

    addends = []
    for term in terms:
        own_u = sheet.call(u_i, y, Figure(term.variance.sqrt(), unit))
        own_dof = sheet.term(nu_i, Figure(term.dof))
        if len(terms) == 1:
            return [sheet.line(effective, own_dof * (u / own_u) ** 4)]
        addends.append(own_u**4 / own_dof)
    if len(terms) <= _MOST_UNDER_A_BAR:
        return [sheet.line(effective, u**4 / total(addends), shown_as=sheet.formula(u**4 / denominator))]
    return [sheet.line(denominator, total(addends), shown_as=EMPTY), sheet.line(effective, u**4 / denominator)]
