"""`icm claims`: its verdicts, that they follow the evidence, and its output."""

import json
import re
from dataclasses import replace

import pytest
from gmpy2 import mpq
from typer.testing import CliRunner

from icm_core import InputError, Row, Variable, read
from icm_core.errors import SoundnessError
from icm_exact import cylinder
from icm_exact.root_vertex import RootVertex
from icm_lab import claims
from icm_lab.claims import experiments, models, rocking, sample, sizes
from icm_lab.claims.geometry import root_of
from icm_lab.claims.record import Condition, Counterexample, Evidence, exact, sampled
from icm_lab.claims.summary import summary
from icm_lab.cli import app
from icm_lab.cli.reports import claims as report
from proofs_tests.support import oracle
from proofs_tests.support.files import ROOT, icm

VERDICTS = {
    "proved": "thin-slab inverse-update theorem-1-empty theorem-1-radius surface-manifolds "
    "binomial-formula plane-unique theorem-2-valid tight-row-remark step-7-row "
    "theorem-3-gap example-1-optimum example-2-relaxation table-2 table-3 "
    "table-4 table-5 theorem-1-probability theorem-2-vertex theorem-3-unique table-1 "
    "any-tight-rows",
    "conditional": "edge-formula plane-form step-8-vertex theorem-3-progress step-4-whole "
    "theorem-3-monotone",
    "refuted": "theorem-3-finite theorem-3-finite-thick few-roundings",
    "repaired": "step-9-stops",
    "assumed": "highest-vertex-exists step-4-infinity",
    "measured": "finds-optimum few-lps operation-count table-counts theorem-3-optimal",
    "open": "more-accurate",
}
FINDINGS = [
    "splits-imply-cylinder",
    "no-shape-beats-splits",
    "reduced-cut-valid",
    "no-tb-never-ends",
    "memory-ends",
]
PAPER = ROOT.parent / "shared" / "paper.md"
NO_TIE = models.model("no-tie", (1, -1, -1), [models.at_most((3, 0, 0), 1)])
REGULAR = models.model("regular", (1, -1, -1), [models.at_most((2, 0, 0), 3)], y=models.UNIT)


def invoke(*arguments):
    return CliRunner().invoke(app.build(), ["claims", *arguments], catch_exceptions=False)


def verdict(name):
    return claims.judge(claims.find(name)).verdict


def test_verdicts(judgements):
    assert [check.text for j in judgements for check in j.evidence.failures] == []
    expected = {name: word for word, names in VERDICTS.items() for name in names.split()}
    expected |= dict.fromkeys(FINDINGS, "proved")
    assert {j.claim.id: j.verdict for j in judgements} == expected
    assert len(judgements) == len(expected)


def test_what_fails_has_a_small_model_and_a_correction(judgements):
    for j in judgements:
        if j.verdict in ("refuted", "conditional", "repaired"):
            assert j.correction
            assert min(len(e.problem.variables) for e in j.evidence.counterexamples) == 3


def test_the_docs_hold_the_commands_output(judged):
    page = (ROOT / "docs/reference/claims.md").read_text("utf-8")
    hint = "replace the page from '## Verdicts' on with the output of `icm claims --markdown`"
    assert page[page.index("## Verdicts") :] == invoke("--markdown").stdout, hint


def test_each_proved_or_conditional_claim_has_a_written_proof():
    page = (ROOT / "docs/explanation/proofs.md").read_text("utf-8")
    covered = re.findall(r"`([\w-]+)`", " ".join(re.findall(r"^Claims?: .*", page, re.M)))
    assert set(covered) >= {*VERDICTS["proved"].split(), *VERDICTS["conditional"].split()}
    assert set(covered) - {claim.id for claim in claims.CLAIMS} == set(FINDINGS)


def test_the_table_fits_100_columns(judged):
    result = invoke()
    lines = result.stdout.splitlines()
    assert result.exit_code == 0
    assert max(map(len, lines)) <= 100
    assert ["plane-form", "conditional", "(2.8)"] in [line.split()[:3] for line in lines]
    assert "icm claims ID" in lines[-1]


def test_each_claim_is_shown_in_full_within_100_columns(judgements, capsys):
    for j in judgements:
        report.show_claim(j)
        text = capsys.readouterr().out
        assert max(map(len, text.splitlines())) <= 100
        parts = [j.claim.place, j.claim.quote, j.claim.statement, j.correction]
        parts += [j.machine_checked and j.machine_checked.text]
        assert all(part in " ".join(text.split()) for part in parts if part)
        assert all(check.text in " ".join(text.split()) for check in j.evidence.checks)


def test_json_and_exported_models(judged, judgements, tmp_path):
    document = json.loads(invoke("--json", "--out", str(tmp_path / "new" / "folder")).stdout)
    entries = document["claims"] + document["new_findings"]
    assert [(c["id"], c["verdict"]) for c in entries] == [
        (j.claim.id, j.verdict) for j in judgements
    ]
    for entry, j in zip(entries, judgements, strict=True):
        examples = entry["evidence"]["counterexamples"] + entry["evidence"]["witnesses"]
        for written, example in zip(examples, j.evidence.models, strict=True):
            assert read(written["file"]) == example.problem
            assert all(check["holds"] for check in written["checks"])


def test_new_findings_stand_apart_from_the_papers_claims(judged):
    document, text = json.loads(invoke("--json").stdout), invoke().stdout
    assert [entry["id"] for entry in document["new_findings"]] == FINDINGS
    assert not {entry["id"] for entry in document["claims"]} & set(FINDINGS)
    assert all(text.index("New findings") < text.index(f"\n{name} ") for name in FINDINGS)
    assert "icm solve --memory" in document["summary"][-1]["text"]
    assert "Theorem 1" not in invoke(FINDINGS[0], "--markdown").stdout


def test_machine_checked_verdicts_are_shown(judged):
    entries = {entry["id"]: entry for entry in json.loads(invoke("--json").stdout)["claims"]}
    assert "cut_valid" in entries["theorem-2-valid"]["machine_checked"]
    assert entries["theorem-2-valid"]["machine_checked_scope"]["whole"]
    assert entries["binomial-formula"]["machine_checked"] == []
    assert entries["binomial-formula"]["machine_checked_scope"] is None
    exceptions = invoke().stdout.split("Coq checks")[1]
    assert "binomial-formula" in exceptions
    assert "theorem-2-valid" not in exceptions


def test_a_theorem_stands_only_if_each_part_is_proved(judged, judgements):
    headings = re.findall(r"^(Theorem \d [a-z ]+?) ─", invoke().stdout, re.M)
    assert headings == ["Theorem 1 stands", "Theorem 2 stands", "Theorem 3 is false"]
    page = report.markdown([j for j in judgements if j.claim.id != "theorem-2-vertex"])
    assert "### Theorem 2\n" in page
    groups = [entry["group"] for entry in json.loads(invoke("--json").stdout)["claims"]]
    assert list(dict.fromkeys(groups)) == ["theorems", "formulas", "algorithm", "experiments"]


def test_each_measurement_of_the_method_is_given_by_size(judgements):
    for j in judgements:
        if j.verdict == "measured" and j.claim.id != "table-counts":
            assert [line["variables"] for line in j.evidence.by_size] == [
                "4",
                "8",
                "16",
                "32",
                "64",
            ]


def test_the_record_is_complete_and_can_be_repeated():
    runs = sizes.recorded()
    assert {n: [run.seed for run in runs[n]] for n in runs} == {
        n: list(range(count)) for n, count in sizes.MODELS.items()
    }
    assert all(map(sizes.is_repeatable, [*runs[8][:4], runs[16][0]]))
    assert not sizes.is_repeatable(runs[4][0]._replace(found=sizes.Found.WORSE))


def test_the_record_says_of_an_optimum_what_enumeration_does():
    runs = sizes.recorded()[4]
    for found in ("optimum", "worse"):
        for run in [run for run in runs if run.found == found][:3]:
            problem = sizes.model(4, run.seed)
            value = oracle.fraction(sample.run(problem).objective)
            assert (oracle.optimum(problem) == ("optimal", value)) == (found == "optimum")


def test_one_id_runs_one_claim(monkeypatch):
    asked, judge = [], claims.judge
    monkeypatch.setattr(claims, "judge", lambda claim: asked.append(claim.id) or judge(claim))
    [entry] = json.loads(invoke("table-3", "--json").stdout)["claims"]
    assert asked == [entry["id"]] == ["table-3"]


def test_an_unknown_id_is_bad_input():
    result = icm("claims", "plane-from", "--json")
    assert (result.returncode, result.stdout) == (2, "")
    assert "no claim 'plane-from'; did you mean plane-form" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["zzz"], "the ids are theorem-1-empty, "),
        (["theorem-2"], "did you mean theorem-2-valid or theorem-2-vertex"),
        (["--json", "--markdown"], "not both"),
        (["--out", __file__], "not a folder"),
        (["--out", f"{__file__}/below"], "cannot write to"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        invoke(*arguments)


def test_the_verdict_is_a_function_of_the_evidence():
    good, bad = [exact("", True)], [exact("", False)]
    example = [Counterexample(REGULAR, good)]
    assert Evidence("").verdict == "open"
    assert Evidence("", remarks=good).verdict == "open"
    assert Evidence("", measurements=good).verdict == "measured"
    assert Evidence("", proof=good).verdict == "proved"
    assert Evidence("", counterexamples=example).verdict == "refuted"
    assert Evidence("", proof=good, counterexamples=example).verdict == "refuted"
    assert Evidence("", proof=good, is_assumption=True).verdict == "assumed"
    assert Evidence("", proof=good, counterexamples=example, is_slip=True).verdict == "repaired"
    assert Evidence("", proof=good, is_slip=True).verdict == "open"
    assert Evidence("", proof=good, remarks=bad).verdict == "open"
    assert Evidence("", proof=[sampled("{}", [])]).verdict == "open"
    assert Evidence("", counterexamples=[Counterexample(REGULAR, bad)]).verdict == "open"


def test_the_rule_between_conditional_and_refuted():
    good, cones = [exact("", True)], {p: root_of(p) for p in (REGULAR, models.ZERO_EDGE)}

    def ruling(examples, vertices, proof=good):
        condition = Condition("", lambda c: min(c.multipliers) > 0, [cones[p] for p in vertices])
        against = [Counterexample(problem, good) for problem in examples]
        return Evidence("", proof=proof, condition=condition, counterexamples=against).verdict

    passes, fails = cones
    assert ruling([fails], [passes, passes, fails]) == "conditional"
    assert ruling([fails], [passes], proof=[]) == "refuted"
    assert ruling([fails, passes], [passes]) == "refuted"
    assert ruling([fails], [passes, fails]) == "refuted"
    assert ruling([fails], []) == "refuted"
    assert ruling([], [passes]) == "open"


def test_a_model_that_the_paper_rules_out_decides_nothing():
    good = [exact("", True)]
    outside = [Counterexample(REGULAR, good, excluded_by="a hypothesis")]
    assert Evidence("", counterexamples=outside).verdict == "open"
    assert Evidence("", proof=good, counterexamples=outside).verdict == "proved"


def test_claims_with_one_fault_say_so(judgements):
    carriers = {
        j.claim.id: j
        for j in judgements
        if j.verdict in ("refuted", "conditional") and not j.same_fault_as
    }
    assert {j.same_fault_as for j in judgements} - {None} <= set(carriers)
    names = [
        example.problem.name
        for j in carriers.values()
        for example in j.evidence.counterexamples
        if not example.excluded_by
    ]
    assert len(names) == len(set(names))


@pytest.mark.skipif(not PAPER.is_file(), reason="the paper is not in ../shared/paper.md")
def test_each_claim_quotes_a_few_of_the_papers_words():
    text = " ".join(PAPER.read_text("utf-8").split())
    assert [c.id for c in claims.CLAIMS if c.quote not in text] == []
    assert all(2 <= len(c.quote.split()) <= 7 for c in claims.CLAIMS)


def test_the_summary_comes_first_and_follows_the_verdicts(judged, judgements):
    text = invoke().stdout
    places = [
        text.index(word) for word in ("The result", "What fails", "optimum found", "thin-slab")
    ]
    assert places == sorted(places)
    unsettled = [
        replace(j, evidence=Evidence("")) if j.claim.id == "theorem-2-valid" else j
        for j in judgements
    ]
    assert [p.heading for p in summary(unsettled)] == [
        "The method",
        "The result",
        "What fails",
        "What mends it",
    ]
    assert summary(judgements[:1]) == []


def test_no_wrapped_line_of_the_page_starts_a_quotation_or_a_list(judgements):
    assert not re.findall(r"^ *(?:>|\+|\d+[.)])(?: .*)?$", report.markdown(judgements), re.M)


def test_the_page_states_shared_evidence_once(judgements):
    page = " ".join(report.markdown(judgements).replace("\\*", "*").split())
    facts = {f.text for j in judgements for e in j.evidence.counterexamples for f in e.facts}
    assert {page.count(text) for text in facts} == {1}


@pytest.mark.parametrize(
    "change",
    [
        {"variables": [Variable(name, integer=True) for name in "abc"]},
        {"variables": [Variable(name, integer=name == "a") for name in "abc"]},
        {"variables": [Variable(name, integer=name != "a") for name in "abc"]},
        {"rows": [Row("equality", {0: 1}, 1, 1)]},
    ],
)
def test_a_model_outside_the_papers_class_refutes_nothing(change):
    example = Counterexample(replace(REGULAR, **change), [])
    assert Evidence("", counterexamples=[example]).verdict == "open"


@pytest.mark.parametrize(
    ("name", "model", "harmless"),
    [
        ("highest-vertex-exists", "HOLDS_A_LINE", REGULAR),
        ("highest-vertex-exists", "RISES_FOR_EVER", REGULAR),
        ("edge-formula", "ZERO_EDGE", REGULAR),
        ("edge-formula", "BACKWARD_EDGE", REGULAR),
        ("theorem-1-probability", "HALF_TIE", NO_TIE),
        ("plane-form", "SINGULAR_PLANE", REGULAR),
        ("theorem-2-vertex", "EXTRA_TIGHT_ROW", REGULAR),
        ("step-8-vertex", "EXTRA_TIGHT_ROW", REGULAR),
        ("theorem-3-finite-thick", "ROCKING_DECOY", models.ROCKING_ROOF),
        ("step-4-infinity", "FAR_BELOW", REGULAR),
        ("step-9-stops", "ROCKING_DECOY", models.TENT),
        ("theorem-3-finite", "TENT", models.FLAT_TOP),
        ("theorem-3-finite-thick", "ROCKING_ROOF", models.TENT),
        ("theorem-3-progress", "RIDGE", models.TENT),
        ("theorem-3-optimal", "SHORT_OF_OPTIMUM", models.TENT),
        ("theorem-3-optimal", "ROCKING_DECOY", models.ROCKING_ROOF),
        ("few-roundings", "RIDGE", models.TENT),
        ("step-4-whole", "RISING_EDGE", models.EXTRA_TIGHT_ROW),
        ("theorem-3-unique", "FLAT_TOP", models.TENT),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_a_model_that_shows_nothing_loses_the_verdict(name, model, harmless, monkeypatch):
    monkeypatch.setattr(models, model, harmless)
    monkeypatch.setattr(rocking, "CUTS", 4)
    assert verdict(name) == "open"


def test_a_cylinder_one_percent_too_wide_loses_theorem_2(monkeypatch):
    cones, true = [root.cone for root in sample.roots()[:40]], cylinder.cylinder_step
    monkeypatch.setattr(sample, "roots", lambda: list(map(RootVertex, cones)))
    monkeypatch.setattr(sample, "degenerate_roots", sample.roots)  # keeps the caches clean
    monkeypatch.setattr(cylinder, "cylinder_step", lambda r, y: true(r * mpq(101, 100) ** 2, y))
    evidence = claims.judge(claims.find("theorem-2-valid")).evidence
    assert evidence.verdict == "open"
    assert "sample" in [check.kind for check in evidence.failures]


def test_a_misprinted_table_loses_its_verdict(monkeypatch):
    cases = [c._replace(printed="16.2") if c.printed == "16.25" else c for c in experiments.CASES]
    monkeypatch.setattr(experiments, "CASES", cases)
    assert verdict("table-2") == "open"


def test_a_model_with_no_vertex_raises(monkeypatch):
    monkeypatch.setattr(models, "ZERO_EDGE", models.RISES_FOR_EVER)
    with pytest.raises(SoundnessError, match="no LP-optimal vertex"):
        verdict("edge-formula")


def test_failed_evidence_is_a_finding_and_exports_nothing(monkeypatch, tmp_path):
    monkeypatch.setattr(models, "THROUGH_ORIGIN", REGULAR)
    result = invoke("plane-form", "--out", str(tmp_path))
    assert result.exit_code == 1
    assert result.stdout.startswith("plane-form: open\nNo verdict: 1 of its")
    assert "FAILED" in result.stdout
    assert "Corrected" not in result.stdout
    assert "In Coq" not in result.stdout
    assert not list(tmp_path.iterdir())


def test_an_interrupted_run_is_no_evidence(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(cylinder, "raw_steps", interrupt)
    with pytest.raises(KeyboardInterrupt):
        verdict("theorem-3-progress")
