"""A claim, its evidence, and the rule that turns evidence into a verdict."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

from icm_core.inequalities import inequalities
from icm_core.problem import Problem


class Verdict(StrEnum):
    PROVED = "proved"
    CONDITIONAL = "conditional"
    REFUTED = "refuted"
    MEASURED = "measured"
    OPEN = "open"


class Kind(StrEnum):
    SYMBOLIC = "symbolic"
    EXACT = "exact"
    SAMPLE = "sample"


@dataclass(frozen=True)
class Check:
    """A statement, and whether this run found it true."""

    kind: Kind
    text: str
    holds: bool


def symbolic(text: str, holds: bool) -> Check:
    return Check(Kind.SYMBOLIC, text, holds)


def exact(text: str, holds: bool) -> Check:
    return Check(Kind.EXACT, text, holds)


def sampled(text: str, outcomes: Iterable[bool]) -> Check:
    """`text` with the number of cases for its {}. An empty sample shows nothing, so it fails."""
    cases = list(outcomes)
    return Check(Kind.SAMPLE, text.format(len(cases)), bool(cases) and all(cases))


def measured(text: str, holds: bool) -> Check:
    """Figures from the sample, and whether they bear out what the reasoning says of them."""
    return Check(Kind.SAMPLE, text, holds)


@dataclass(frozen=True)
class Counterexample:
    problem: Problem
    facts: Sequence[Check]
    found_by: str | None = None
    """The `icm hunt` command that gives this model; `None` for one that was constructed."""

    @property
    def checks(self) -> tuple[Check, ...]:
        integer = self.problem.integer
        n, n_i = len(integer), sum(integer)
        inside = n > n_i > 1 and all(integer[:n_i])
        inside = inside and not any(row.equality for row in inequalities(self.problem))
        text = f"The model has the form (1.1), with n = {n} > n_i = {n_i} > 1."
        return (exact(text, inside), *self.facts)


@dataclass(frozen=True)
class Evidence:
    finding: str
    """One short line, for the table."""
    proof: Sequence[Check] = ()
    """Checks of the written proof: of the claim, or of it under the correction's condition."""
    counterexamples: Sequence[Counterexample] = ()
    measurements: Sequence[Check] = ()
    remarks: Sequence[Check] = ()
    """Facts that the text cites. They must hold, but they decide nothing."""

    @property
    def checks(self) -> tuple[Check, ...]:
        against = (check for example in self.counterexamples for check in example.checks)
        return (*self.proof, *against, *self.measurements, *self.remarks)

    @property
    def failures(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if not check.holds)

    @property
    def verdict(self) -> Verdict:
        if self.failures:
            return Verdict.OPEN
        if self.counterexamples:
            return Verdict.CONDITIONAL if self.proof else Verdict.REFUTED
        if self.proof:
            return Verdict.PROVED
        return Verdict.MEASURED if self.measurements else Verdict.OPEN


@dataclass(frozen=True)
class Claim:
    id: str
    place: str
    statement: str
    """The claim in the reading that is tested, which is the kindest that the text allows."""
    reasoning: str
    correction: str | None
    examine: Callable[[], Evidence]


def claim(
    id: str, *, place: str, statement: str, reasoning: str, correction: str | None = None
) -> Callable[[Callable[[], Evidence]], Claim]:
    """Make a claim of the function that gathers its evidence."""
    return lambda examine: Claim(id, place, statement, reasoning, correction, examine)


@dataclass(frozen=True)
class Judgement:
    """A claim after its evidence has run. Words that rest on a failed check are withheld."""

    claim: Claim
    evidence: Evidence

    @property
    def verdict(self) -> Verdict:
        return self.evidence.verdict

    @property
    def finding(self) -> str:
        if failures := self.evidence.failures:
            return f"No verdict: {len(failures)} of its {len(self.evidence.checks)} checks failed."
        return self.evidence.finding

    @property
    def reasoning(self) -> str | None:
        return None if self.evidence.failures else self.claim.reasoning

    @property
    def correction(self) -> str | None:
        return None if self.evidence.failures else self.claim.correction
