"""A model's constraints, and whether a certificate states the same model."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from gmpy2 import gcd, mpq

from icm_core.checker.linear import (
    EQ,
    GE,
    LE,
    Constraint,
    Form,
    Integer,
    form_of,
    same_form,
    show,
    show_form,
)
from icm_core.checker.report import Rejected, short
from icm_core.checker.vipr_syntax import Header
from icm_core.problem import Problem

_HalfSpace = tuple[frozenset[tuple[int, Integer]], mpq]


def labelled_rows(model: Problem) -> dict[str, Constraint]:
    """Each finite side of a row or variable, as ≥ or =, under the label that results use."""
    owners = [("ge", "le", "eq", dict(row.terms), row) for row in model.rows]
    bounds = [("lo", "up", "fix", {j: mpq(1)}, x) for j, x in enumerate(model.variables)]
    rows = {}
    for low, high, both, coefficients, owner in owners + bounds:
        form = form_of(coefficients)
        if owner.lower is not None and owner.lower == owner.upper:
            rows[f"{both}:{owner.name}"] = Constraint(form, EQ, owner.lower)
            continue
        if owner.lower is not None:
            rows[f"{low}:{owner.name}"] = Constraint(form, GE, owner.lower)
        if owner.upper is not None:
            negated = Form({j: -a for j, a in form.terms.items()}, form.scale)
            rows[f"{high}:{owner.name}"] = Constraint(negated, GE, -owner.upper)
    return rows


def integer_indices(model: Problem) -> frozenset[int]:
    return frozenset(j for j, whole in enumerate(model.integer) if whole)


def objective_form(model: Problem) -> Form:
    return form_of(dict(enumerate(model.objective)))


def require_same_model(header: Header, model: Problem) -> str:
    """Both then have the same feasible points and objective. Returns how variables were matched."""
    n = len(model.names)
    if len(header.names) != n:
        raise _differs("the number of variables", len(header.names), n)
    by_name = set(header.names) == set(model.names)
    position = {name: j for j, name in enumerate(model.names)}
    order = [position[name] for name in header.names] if by_name else range(n)

    for ours, theirs in enumerate(order):
        if (ours in header.integers) != model.integer[theirs]:
            kinds = ("real", "integer") if model.integer[theirs] else ("integer", "real")
            raise _differs(f"the type of {short(model.names[theirs])}", *kinds)
    if header.sense is not model.sense:
        raise _differs("the sense", header.sense, model.sense)
    stated, objective = _renumbered(header.objective, order), objective_form(model)
    if not same_form(stated, objective):
        shown = (show_form(form.coefficients(), model.names) for form in (stated, objective))
        raise Rejected("the objective differs from the model's", *shown)

    stated_rows = {
        label: row._replace(form=_renumbered(row.form, order))
        for label, row in header.constraints.items()
    }
    model_rows = labelled_rows(model)
    if label := _first_missing(stated_rows, model_rows.values()):
        shown_row = show(stated_rows[label], model.names)
        raise Rejected(f"{short(label)} is not in the model", shown_row, "no such constraint")
    if label := _first_missing(model_rows, stated_rows.values()):
        shown_row = show(model_rows[label], model.names)
        raise Rejected(f"the model's {short(label)} is missing", "no such constraint", shown_row)
    return "name" if by_name else "position"


def _differs(what: str, stated: object, actual: object) -> Rejected:
    return Rejected(f"{what} differs from the model's", str(stated), str(actual))


def _renumbered(form: Form, order: Sequence[int]) -> Form:
    return Form({order[j]: a for j, a in form.terms.items()}, form.scale)


def _first_missing(rows: Mapping[str, Constraint], others: Iterable[Constraint]) -> str | None:
    known = {half for row in others for half in _half_spaces(row)}
    missing = (label for label, row in rows.items() if not known.issuperset(_half_spaces(row)))
    return next(missing, None)


def _half_spaces(row: Constraint) -> Iterator[_HalfSpace]:
    """The row as ≥ with coprime integer coefficients. 0 ≥ b is nothing at all, or 0 ≥ 1."""
    terms, scale = row.form
    divisor = gcd(*terms.values())
    for sign in (GE, LE) if row.sense == EQ else (row.sense,):
        if terms:
            normal = frozenset((j, sign * a // divisor) for j, a in terms.items())
            yield normal, sign * row.rhs * scale / divisor
        elif sign * row.rhs > 0:
            yield frozenset(), mpq(1)
