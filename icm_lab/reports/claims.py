"""Verdicts on the paper's claims: for a terminal, as JSON, and as Markdown for the docs."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from icm_core.formats.lp_writer import lp_text
from icm_lab.claims import sample
from icm_lab.claims.record import Check, Counterexample, Judgement, Kind, Verdict
from icm_lab.terminal import console, say

WIDTH = 100
MOST_VARIABLES_SHOWN = 10
PAPER = "Isometric cylinder method for strict mixed-integer linear programming"
MEANINGS = {
    Verdict.PROVED: "true as stated, with a written proof and machine checks",
    Verdict.CONDITIONAL: "proved under a stated condition, with a counterexample without it",
    Verdict.REFUTED: "false, by an exact counterexample inside the paper's class",
    Verdict.MEASURED: "an experiment, with its sample",
    Verdict.OPEN: "not settled",
}
_COLOURS = dict(zip(Verdict, ("green", "yellow", "red", "cyan", "magenta"), strict=True))


def _checks_json(checks: Sequence[Check]) -> list[dict[str, Any]]:
    return [{"kind": c.kind.value, "text": c.text, "holds": c.holds} for c in checks]


def _example_json(example: Counterexample, files: Mapping[str, Path]) -> dict[str, Any]:
    name = example.problem.name
    return {
        "name": name,
        "variables": len(example.problem.variables),
        "lp": lp_text(example.problem),
        "file": str(files[name]) if name in files else None,
        "found_by": example.found_by,
        "checks": _checks_json(example.checks),
    }


def _is_sampled(judgement: Judgement) -> bool:
    return any(check.kind is Kind.SAMPLE for check in judgement.evidence.checks)


def claims_json(judgements: Sequence[Judgement], files: Mapping[str, Path]) -> dict[str, Any]:
    return {
        "format": "icm-claims/1",
        "claims": [
            {
                "id": j.claim.id,
                "verdict": j.verdict.value,
                "finding": j.finding,
                "place": j.claim.place,
                "statement": j.claim.statement,
                "reasoning": j.reasoning,
                "correction": j.correction,
                "evidence": {
                    "proof": _checks_json(j.evidence.proof),
                    "counterexamples": [
                        _example_json(example, files) for example in j.evidence.counterexamples
                    ],
                    "measurements": _checks_json(j.evidence.measurements),
                    "remarks": _checks_json(j.evidence.remarks),
                    "sample": sample.DESCRIPTION if _is_sampled(j) else None,
                },
            }
            for j in judgements
        ],
    }


def show_verdicts(judgements: Sequence[Judgement]) -> None:
    """Padded by hand, since a rich table would fold the ids in a narrow terminal."""
    ids, verdicts = max(len(j.claim.id) for j in judgements) + 2, max(map(len, Verdict)) + 2
    say(f'The claims of "{PAPER}"')
    say()
    say(f"{'claim':{ids}}{'verdict':{verdicts}}finding")
    say("─" * min(console().width, ids + verdicts + max(len(j.finding) for j in judgements)))
    out = console()
    for j in judgements:
        out.print(f"{j.claim.id:{ids}}", end="")
        out.print(f"{j.verdict:{verdicts}}", style=_COLOURS[j.verdict], end="")
        out.print(j.finding, soft_wrap=True)
    say()
    counts = Counter(j.verdict for j in judgements)
    for verdict, meaning in MEANINGS.items():
        say(f"{counts[verdict]:3} {verdict:{verdicts}}{meaning}")
    say()
    say("`icm claims ID` gives a claim, its place in the paper, the evidence and any correction.")


def _fill(text: str, first: str = "", width: int = WIDTH) -> str:
    return textwrap.fill(
        text,
        width,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_on_hyphens=False,
        break_long_words=False,
    )


def _groups(judgement: Judgement) -> Iterator[tuple[str, Counterexample | None, Sequence[Check]]]:
    """The evidence under its headings."""
    evidence = judgement.evidence
    if evidence.proof:
        scope = " under the condition" if evidence.counterexamples else ""
        yield f"Checks of the proof{scope}", None, evidence.proof
    for example in evidence.counterexamples:
        origin = f", found by `{example.found_by}`" if example.found_by else ""
        yield f"Model `{example.problem.name}`{origin}", example, example.checks
    if evidence.measurements:
        yield "Measured", None, evidence.measurements
    if evidence.remarks:
        yield "Also checked", None, evidence.remarks


def _listing(example: Counterexample | None) -> str | None:
    if example is None or len(example.problem.variables) > MOST_VARIABLES_SHOWN:
        return None
    lines = lp_text(example.problem).splitlines()
    return "\n".join(line for line in lines if not line.startswith("\\"))


def _line(check: Check) -> str:
    return f"{'' if check.holds else 'FAILED: '}{check.text} ({check.kind})"


def show_claim(judgement: Judgement) -> None:
    claim, width = judgement.claim, max(40, min(WIDTH, console().width))
    say(f"{claim.id}: {judgement.verdict}")
    say(_fill(judgement.finding, width=width))
    paragraphs = {
        "Place": claim.place,
        "Claim": claim.statement,
        "Why": judgement.reasoning,
        "Corrected": judgement.correction,
    }
    for heading, text in paragraphs.items():
        if text:
            say("\n" + _fill(text, f"{heading:11}", width))
    for heading, example, checks in _groups(judgement):
        say(f"\n{heading}:")
        if listing := _listing(example):
            say(textwrap.indent(listing, "    "))
        for check in checks:
            say(_fill(_line(check), "  - ", width))
    say()
    if _is_sampled(judgement):
        say(f"The sample: {sample.DESCRIPTION}.")
    if judgement.evidence.counterexamples:
        say(f"`icm claims {claim.id} --out DIR` writes each model as an LP file.")
    say("The written proofs are in docs/proofs.md of the source tree.")


def markdown_table(judgements: Sequence[Judgement]) -> str:
    lines = ["| claim | verdict | finding |", "|---|---|---|"]
    lines += [
        f"| [`{j.claim.id}`](#{j.claim.id}) | {j.verdict} | {j.finding} |" for j in judgements
    ]
    return "\n".join(lines)


def markdown(judgements: Sequence[Judgement]) -> str:
    """The table and a section for each claim. A model is listed where it first appears."""
    blocks, listed = ["## Verdicts", markdown_table(judgements), "## The claims"], set()
    for j in judgements:
        blocks += [f"### {j.claim.id}", _fill(f"**{j.verdict.title()}.** Place: {j.claim.place}.")]
        paragraphs = {"Claim": j.claim.statement, "Why": j.reasoning, "Corrected": j.correction}
        blocks += [_fill(f"**{name}.** {text}") for name, text in paragraphs.items() if text]
        for heading, example, checks in _groups(j):
            listing = _listing(example)
            blocks.append(f"{heading}{', listed above' if listing in listed else ''}:")
            if listing and listing not in listed:
                listed.add(listing)
                blocks.append(f"```text\n{listing}\n```")
            blocks.append("\n".join(_fill(_line(check), "- ") for check in checks))
    # A lone star, as in x*, would start emphasis.
    return "\n\n".join(blocks).replace("x*", r"x\*")
