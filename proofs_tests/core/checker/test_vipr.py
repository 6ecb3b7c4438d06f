"""Each rule of VIPR, with a certificate that keeps it and one that breaks only it."""

import gzip
import json
import subprocess
import sys
import tracemalloc

import pytest
from gmpy2 import mpq

from icm_core import InputError, Problem, Row, Variable, check, write
from proofs_tests.support.certificates import (
    DECEPTIVE,
    HALF,
    PACKING,
    PACKING_PROOF,
    ROUND,
    checker_in,
    edited,
    proof,
)
from proofs_tests.support.files import CORPUS, fresh_icm, icm, needs_corpus
from proofs_tests.support.profiles import LONG


@pytest.fixture
def run(tmp_path):
    return checker_in(tmp_path)


def split(down="L 0 1 0 1", up="G 1 1 0 1", join="uns 3 1 2 2", bound=1):
    empty = "G 1/1000 0 { lin 2 0 1 1 -2 } -1"
    return f"{down} {{ asm }} -1", f"{up} {{ asm }} -1", empty, f"G {bound} OBJ {{ {join} }} -1"


@pytest.mark.parametrize(
    ("text", "status", "objective", "bound"),
    [
        (proof(ROUND, solutions=[1], claim="range 1 1"), "optimal", 1, 1),
        (proof(ROUND, solutions=[3, 1, 2]), "optimal", 1, 1),
        (proof(ROUND, solutions=[2], claim="range 1 5"), "feasible", 2, 1),
        (proof(ROUND), "unknown", None, 1),
        (proof(ROUND, HALF, "L 0 OBJ { asm } -1"), "unknown", None, 1),
        (proof("G 1 OBJ { rnd 2 0 1/4 0 1/4 } -1"), "unknown", None, 1),
        (proof("L 0 OBJ { asm } -1", "G 1 OBJ { rnd 2 0 1/2 1 0 } -1"), "unknown", None, 1),
        (proof(rows=["E 1 1 0 1"]), "unknown", None, 1),
        (proof(ROUND, claim="range -3 inf"), "unknown", None, -3),
        (proof(solutions=[4], claim="range -inf 4"), "feasible", 4, None),
        (proof(claim="range -inf inf"), "unknown", None, None),
        (proof(claim="range 0 0", solutions=[1], cost="0"), "optimal", 0, 0),
        (proof(*split()), "unknown", None, 1),
        (proof(*split(join="uns 2 2 3 1")), "unknown", None, 1),
        (proof("G .5 OBJ { lin 1 0 +5e-1 } 0", claim="range 0.50 inf"), "unknown", None, 0.5),
        (
            proof("G 0 OBJ { rnd 1 0 1/2 } -1", rows=["G -1 1 0 2"], claim="range 0 inf"),
            "unknown",
            None,
            0,
        ),
        (proof("G 1 OBJ { lin 1 0 -1 } -1", rows=["E -1 1 0 -1"]), "unknown", None, 1),
        (
            proof("G 1 0 { lin 1 0 1 } -1", rows=["E -2 0"], claim="infeas"),
            "infeasible",
            None,
            None,
        ),
        (
            proof("L -1 1 0 0 { lin 1 0 -1 } -1", rows=["G 1 0"], claim="infeas"),
            "infeasible",
            None,
            None,
        ),
        (
            proof("L 0 OBJ { sol } -1", "G 1 0 { lin 2 0 1 1 -2 } -1", solutions=[1]),
            "optimal",
            1,
            1,
        ),
    ],
)
def test_says_only_what_was_proved(run, text, status, objective, bound):
    report = run(text)
    assert report.accepted, report.rejection
    assert (report.status, report.objective, report.bound) == (status, objective, bound)
    assert ("The minimum is" in report.statement) == (status == "optimal")


CUTOFF = ("L 0 OBJ { sol } -1", "G 1 0 { lin 2 0 1 1 -2 } -1")
FORGERIES = {
    "lin: stronger right side": (proof("G 1 OBJ { lin 1 0 1/2 } -1"), "does not imply"),
    "lin: other left side": (proof("G 1 OBJ { lin 1 0 1 } -1"), "does not imply"),
    "lin: flipped sense": (proof("G 1 OBJ { lin 1 0 1 } -1", rows=["L 1 1 0 1"]), "does not imply"),
    "lin: equality from inequality": (proof("E 1/2 OBJ { lin 1 0 1/2 } -1"), "does not imply"),
    "lin: from nothing": (proof("G 1 OBJ { lin 0 } -1"), "does not imply"),
    "lin: mixed signs": (
        proof("G 1 0 { lin 2 0 1 1 -1 } -1", rows=["G 1 1 0 1", "G 0 1 0 1"], claim="infeas"),
        "signs",
    ),
    "lin: itself": (proof("G 1 OBJ { lin 1 1 1 } -1"), "does not come before"),
    "lin: forward": (proof("G 1 OBJ { lin 1 2 1 } -1", ROUND), "does not come before"),
    "lin: negative index": (proof(ROUND, "G 1 OBJ { lin 1 -1 1 } -1"), "index, found '-1'"),
    "lin: a repeat that takes away": (proof("G 1/2 OBJ { lin 2 0 1/2 0 -1/2 } -1"), "signs"),
    "lin: a repeat ignored": (proof("G 1/2 OBJ { lin 2 0 1/2 0 1/2 } -1"), "does not imply"),
    "lin: zero times a later step": (proof("G 1 OBJ { rnd 2 0 1/2 7 0 } -1"), "not come before"),
    "asm: hidden by a zero repeat": (
        proof("G 1 OBJ { asm } -1", "G 1 OBJ { lin 2 1 1 1 0 } -1"),
        "assumptions 1",
    ),
    "a false step after the claim": (proof(ROUND, "G 2 OBJ { lin 1 1 1 } -1"), "does not imply"),
    "claim: proved only in a branch": (proof("G 1 OBJ { asm } -1", HALF), "no derivation"),
    "claim: a bound from the other side": (proof(rows=["L 1 1 0 1"]), "no derivation"),
    "lin: negative count": (proof("G 1 OBJ { lin -1 } -1"), "count"),
    "rnd: real variable": (proof(ROUND, whole=False), "integer variables only"),
    "rnd: fractional coefficient": (
        proof("G 1 OBJ { rnd 1 0 1/4 } -1", cost="1/2"),
        "integer coefficients",
    ),
    "rnd: too far": (proof("G 2 OBJ { rnd 1 0 1/2 } -1"), "does not imply"),
    "rnd: too far down": (proof("L -2 1 0 -1 { rnd 1 0 -1/2 } -1"), "does not imply"),
    "rnd: an equality": (proof("E 1 OBJ { rnd 1 0 1/2 } -1", rows=["E 1 1 0 2"]), "does not imply"),
    "asm: left open": (proof("G 1 OBJ { asm } -1"), "assumptions 1"),
    "asm: inherited": (proof("G 1 OBJ { asm } -1", "G 1 OBJ { rnd 1 1 1 } -1"), "assumptions 1"),
    "uns: real variable": (proof(*split(), whole=False), "integer variables only"),
    "uns: fractional point": (proof(*split("L 1/4 1 0 1", "G 5/4 1 0 1")), "not a split"),
    "uns: gap": (proof(*split(up="G 2 1 0 1", bound=2)), "not a split"),
    "uns: two forms": (proof(*split(up="G 1 1 0 -1")), "not a split"),
    "uns: equality": (proof(*split(up="E 1 1 0 1")), "not a split"),
    "uns: one side twice": (proof(*split(join="uns 3 1 3 1")), "not a split"),
    "uns: fractional coefficient": (
        proof("L 0 1 0 1/2 { asm } -1", "G 1 1 0 1/2 { asm } -1", "G 1 1 0 2 { uns 0 1 0 2 } -1"),
        "integer coefficients",
    ),
    "uns: weak first branch": (proof(*split(join="uns 2 2 3 1", bound=2)), "first branch"),
    "uns: weak second branch": (proof(*split(bound=2)), "second branch"),
    "uns: crossed assumptions": (proof(*split(join="uns 3 2 2 1")), "assumptions 1, 2"),
    "uns: one branch twice": (proof(*split(join="uns 3 1 3 2")), "assumptions 1"),
    "uns: forward": (proof(*split(join="uns 3 1 2 9")), "does not come before"),
    "sol: no solution": (proof(*CUTOFF), "needs a solution"),
    "sol: real objective": (proof(*CUTOFF, solutions=[1], whole=False), "cutoff"),
    "sol: fractional objective": (proof(*CUTOFF, solutions=[2], cost="1/2"), "cutoff"),
    "sol: too strong": (proof(*CUTOFF, solutions=[2], claim="range 2 2"), "cutoff"),
    "sol: wrong way": (proof("G 2 OBJ { sol } -1", solutions=[2], claim="range 2 2"), "cutoff"),
    "sol: bound past the solution": (proof(*CUTOFF, solutions=[1], claim="range 2 inf"), "better"),
    "sol: infeasible": (proof(*CUTOFF, solutions=[1], claim="infeas"), "contradicts"),
    "use after the last use": (
        proof("G 1 OBJ { rnd 1 0 1/2 } 2", HALF, "G 1 OBJ { lin 1 1 1 } -1"),
        "last use",
    ),
    "use of a step that has none": (
        proof("G 1 OBJ { rnd 1 0 1/2 } 0", "G 1 OBJ { lin 1 1 1 } -1"),
        "last use",
    ),
    "point: fractional": (proof(solutions=["1/2"], claim="range -inf 1"), "integer variable x"),
    "point: infeasible": (proof(ROUND, solutions=[1, 0]), "violates constraint 0"),
    "point: off an equality": (proof(solutions=[2], rows=["E 1 1 0 1"]), "violates"),
    "claim: no point": (proof(ROUND, claim="range 1 1"), "no solution reaches"),
    "claim: point too poor": (proof(ROUND, claim="range 1 1", solutions=[2]), "no solution reach"),
    "claim: no derivation": (proof(), "no derivation"),
    "claim: weak derivation": (proof(HALF), "no derivation"),
    "claim: infeasible unproved": (proof(ROUND, claim="infeas"), "no derivation"),
    "claim: infeasible from 0 >= 0": (proof("G 0 0 { lin 0 } -1", claim="infeas"), "no deriv"),
    "claim: wrong infinity": (proof(claim="range inf inf"), "expected a number"),
    "no such variable": (proof(ROUND, rows=["G 1 1 1 2"]), "no variable 1"),
    "no such integer": (edited(proof(ROUND), ("INT 1 0", "INT 2 0 1")), "no variable 1"),
    "repeated variable": (proof(ROUND, rows=["G 1 2 0 -2 0 2"]), "twice"),
    "OBJ as the objective": (edited(proof(), ("min 1 0 1", "min OBJ")), "count"),
    "OBJ as a point": (edited(proof(solutions=[1]), ("point 1 0 1", "point OBJ")), "count"),
    "too many bounds": (edited(proof(ROUND), ("CON 1 0", "CON 1 2")), "bounds"),
    "unknown rule": (proof("G 1 OBJ { trust } -1"), "asm, lin, rnd, uns or sol"),
    "steps past the count": (proof(ROUND) + "\nstep " + ROUND, "end of the file"),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_rejects(run, name):
    text, reason = FORGERIES[name]
    report = run(text)
    assert not report.accepted
    assert reason in report.rejection.reason
    assert (report.status, report.objective, report.bound) == ("unknown", None, None)


@pytest.mark.parametrize("token", ["1/0", "-1/-2", "1_0", "0x1", "1/2/3", "-", "1.-5", "nan", "٣"])
def test_rejects_what_is_no_number(run, token):
    assert run(proof(f"G 1 OBJ {{ rnd 1 0 {token} }} -1")).rejection.reason == (
        f"expected a number, found {token!r}"
    )


def test_rejection_shows_step_and_both_rows(run):
    rejection = run(edited(PACKING_PROOF, ("6 2 4 -1", "6 3 4 -1"))).rejection
    assert rejection.step == "derivation 8 (right), line 18"
    assert (rejection.claimed, rejection.derived) == ("0 >= 1", "1 x + 1 y >= 3")
    assert rejection.difference == "left - 1 x - 1 y, right -2"


def test_every_truncation_is_rejected(run):
    text = PACKING_PROOF.rstrip()
    assert not any(run(text[:end]).accepted for end in range(len("VER 1.0"), len(text)))


@pytest.mark.parametrize(
    "content",
    [
        " ".join(PACKING_PROOF.split()),
        "\n\n".join(PACKING_PROOF.split()),
        "\n% first\n" + PACKING_PROOF.replace("\n", "\t% a note { lin\r\n%more\r\n"),
        PACKING_PROOF.replace("1.0", "1.1").encode("utf-16"),
        gzip.compress(PACKING_PROOF.encode("utf-8-sig"), mtime=0),
    ],
    ids=["one line", "one token a line", "comments", "utf-16", "gzip"],
)
def test_layout_does_not_matter(run, content):
    assert run(content, PACKING).statement == "The maximum is 1, and a feasible point attains it."


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "neither a VIPR certificate nor"),
        ("maximize x", "neither a VIPR certificate nor"),
        ("VER 2.0", "version '2.0'"),
        (proof("G 1 OBJ { lin incomplete 0 } -1"), "'lin incomplete' needs an LP"),
    ],
)
def test_refuses(run, text, cause):
    with pytest.raises(InputError, match=cause):
        run(text)


def test_memory_follows_live_steps(run, monkeypatch):
    # Both files must be longer than a chunk of reading, or that would grow too.
    scale = 8 if LONG else 1
    monkeypatch.setattr("icm_core.formats.text._CHUNK_BYTES", scale * 2**13)

    def peak(count):
        chain = [f"G 1 OBJ {{ lin 1 {i} 1 }} {i + 2}" for i in range(1, count)]
        content = proof(ROUND, *chain).encode()
        tracemalloc.start()
        try:
            assert run(content).accepted
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(scale * 1_125) < 1.3 * peak(scale * 500)


def packing(**changes):
    fields = {"variables": PACKING.variables, "rows": PACKING.rows, "objective": [1, 1]}
    return Problem(**{**fields, "sense": "max", **changes})


X, Y = PACKING.variables


@pytest.mark.parametrize(
    "model",
    [
        packing(rows=[Row("scaled", {0: "-1/3", 1: "-1/3"}, lower="-1/2")]),
        packing(rows=[*PACKING.rows, Row("again", {0: 5}, 0, 10), Row("void", {}, -1, 1)]),
        packing(variables=[Variable("a", 0, 2, True), Variable("b", 0, 2, True)]),
    ],
)
def test_same_model_in_other_words(run, model):
    report = run(PACKING_PROOF, model)
    assert (report.status, report.model_checked, report.unverified) == ("optimal", True, ())


def test_names_come_before_positions(run):
    text = edited(PACKING_PROOF, ("y_up L 2", "y_up L 7"))
    assert run(text, packing(variables=[Variable("y", 0, 7, True), X])).accepted
    assert not run(text, packing(variables=[Y, Variable("x", 0, 7, True)])).accepted


def test_equality_matches_two_sides(run):
    model = Problem([Variable("x", 1, 1, integer=True)], [], [1])
    step = "G 1 OBJ { lin 1 0 1/2 } -1"
    assert run(proof(step, rows=["G 2 1 0 2", "L 1 1 0 1"]), model).accepted
    assert run(proof(step, rows=["E 2 1 0 2"]), model).accepted
    assert "fix:x is missing" in run(proof(step, rows=["G 2 1 0 2"]), model).rejection.reason


def test_the_models_constant_is_added(run):
    report = run(PACKING_PROOF, packing(constant="1/2"))
    assert report.objective == report.bound == mpq(3, 2)


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (packing(variables=[X, Variable("y", 0, 2)]), "type of y"),
        (packing(variables=[X, Y, Variable("z")], objective=[1, 1, 0]), "number of variables"),
        (packing(sense="min"), "sense"),
        (packing(objective=[2, 2]), "objective"),
        (packing(rows=[]), "(cap) is not in the model"),
        (packing(rows=[Row("cap", {0: 2, 1: 2}, upper=4)]), "(cap) is not in the model"),
        (packing(rows=[Row("cap", {0: 2, 1: 2}, lower=3)]), "(cap) is not in the model"),
        (packing(rows=[Row("cap", {0: 2, 1: 2}, 3, 3)]), "eq:cap is missing"),
        (packing(rows=[*PACKING.rows, Row("never", {}, lower=1)]), "ge:never is missing"),
        (packing(variables=[X, Variable("y", None, 2, True)]), "(y_lo) is not in the model"),
    ],
)
def test_another_model(run, model, reason):
    rejection = run(PACKING_PROOF, model).rejection
    assert rejection.step == "the model"
    assert reason in rejection.reason


@needs_corpus
def test_public_certificates():
    folder = CORPUS / "vipr"
    reports = [check(folder / f"{name}.vipr") for name in ("cg", "ip", "infeasbb", "paper_eg3")]
    assert [(r.status, r.bound) for r in reports] == 2 * [("optimal", 1)] + 2 * [
        ("infeasible", None)
    ]


def test_command(tmp_path):
    write(PACKING, tmp_path / "model.lp")
    good = fresh_icm("check", "-", "--model", tmp_path / "model.lp", "--json", input=PACKING_PROOF)
    document = json.loads(good.stdout)
    assert (good.returncode, document["status"], document["bound"]) == (0, "optimal", "1")

    forged = edited(PACKING_PROOF, ("left L 1", "left\x9b2J L 0"))
    bad = icm("check", "-", input=forged)
    assert bad.returncode == 1
    assert bad.stdout.splitlines()[:3] == [
        r"rejected at derivation 7 (left\x9b2J), line 17: "
        "the combination does not imply the claim",
        "  claimed:    1 x + 1 y <= 0",
        "  derived:    1 x + 1 y <= 1",
    ]

    other = icm("check", tmp_path / "model.lp", "--json")
    assert (other.returncode, other.stdout) == (2, "")
    assert "neither a VIPR certificate" in other.stderr


def test_branches_that_disagree_on_an_equality_prove_no_bound(tmp_path):
    steps = [
        "L 1 OBJ { asm } -1",
        "G 2 OBJ { asm } -1",
        "E 100 OBJ { lin 2 2 1 0 -1 } -1",
        "E 1 OBJ { uns 0 1 3 2 } -1",
    ]
    (path := tmp_path / "proof").write_text(proof(*steps, rows=["E 1 1 0 1"]))
    report = check(path)
    assert not report.accepted and "100" not in report.statement
    assert report.to_json()["proved_bound"] in (None, "1")


@pytest.mark.parametrize("blank", ["\u00a0", "\u2003"])
def test_only_ascii_blanks_separate_tokens(tmp_path, blank):
    text, path = proof("G 1 OBJ { rnd 1 0 1/2 } -1"), tmp_path / "proof"
    path.write_text(text.replace("row G", "row\tG"), "utf-8")
    assert check(path).accepted
    path.write_text(text.replace("row G", f"row{blank}G"), "utf-8")
    assert not check(path).accepted


@pytest.mark.parametrize(
    ("fixed_at", "constant", "accepted"), [(1, 5, True), (1, 6, False), (0, 5, False)]
)
def test_a_constant_may_be_the_fixed_variable_that_our_files_write(
    tmp_path, fixed_at, constant, accepted
):
    value = 3 + 5 * fixed_at
    (path := tmp_path / "proof").write_text(
        f"""VER 1.0 VAR 2 t_x t_constant INT 1 0 OBJ max 2 0 1 1 5
        CON 3 2 a G 0 1 0 1 k E {fixed_at} 1 1 1 c L 7 1 0 2
        RTP range {value} {value} SOL 1 s 2 0 3 1 {fixed_at}
        DER 2 r L 3 1 0 1 {{ rnd 1 2 1/2 }} -1 o L {value} OBJ {{ lin 2 3 1 1 5 }} -1"""
    )
    model = Problem(
        [Variable("x", integer=True)], [Row("c", {0: 2}, upper=7)], [1], "max", constant
    )
    report = check(path, model)
    assert (report.accepted, report.objective) == (accepted, 8 if accepted else None)


@pytest.mark.parametrize("text", DECEPTIVE, ids=range(len(DECEPTIVE)))
def test_a_character_that_can_hide_lines_is_refused(run, text):
    with pytest.raises(InputError, match="line 1: the control character"):
        run(text.encode())


def test_a_check_never_loads_numpy(tmp_path):
    write(PACKING, tmp_path / "a.lp")
    (tmp_path / "a.vipr").write_text(PACKING_PROOF)
    program = "import sys, icm_core as c; print(c.check('a.vipr', c.read('a.lp')).accepted"
    command = [sys.executable, "-c", f"{program}, 'numpy' in sys.modules)"]
    assert subprocess.check_output(command, cwd=tmp_path, text=True) == "True False\n"
