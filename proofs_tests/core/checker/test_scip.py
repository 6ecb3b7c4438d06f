"""What exact SCIP writes: weak and incomplete steps, global bounds, and its form of a model."""

import csv
import gzip
import json
import random
from fractions import Fraction

import pytest
from gmpy2 import mpq

from icm_core import InputError, Problem, Row, Variable, read, write
from icm_core.errors import SoundnessError
from icm_lab import certificates
from icm_lab.certificates import checking, plain
from proofs_tests.support.certificates import BOX, BOX_RESULT, HALF, ROUND, edited, proof
from proofs_tests.support.files import CORPUS, fresh_icm, icm, needs_corpus
from proofs_tests.support.profiles import LONG
from proofs_tests.support.strict_vipr import strict_check

SCIP = CORPUS / "scip-certificates"

# max 2x + y + 5 with x + y <= 8, x <= 10, y >= 3 is 18, at (5, 3). SCIP's order is y, x.
X, Y = Variable("x", None, 10, True), Variable("y", 3)
SUM = Row("sum", {0: 1, 1: 1}, upper=8)
MODEL = Problem([X, Y], [SUM], [2, 1], "max", 5)
PROOF = """\
VER 1.0
VAR 2 t_y t_x
INT 1 1
OBJ min 2 0 -1 1 -2
CON 3 2
sum L 8 2 0 1 1 1
x_up L 10 1 1 1
y_lo G 3 1 0 1
RTP range -13 -13
SOL 1
best 2 0 3 1 5
DER 2
tight G -15 1 1 -3 { lin 2 0 -3 2 3 } -1 global
bound G -13 OBJ { lin weak { 0 } 1 0 -1 } -1
"""
TIGHT, WEAK = "{ lin 2 0 -3 2 3 }", "weak { 0 } 1 0 -1"
UNTAGGED = (" global", "")


@pytest.fixture
def run(tmp_path):
    """Whatever it accepts is also completed, and must pass the strict checker."""

    def run(text, model=None):
        source, target = tmp_path / "in.vipr", tmp_path / "out.vipr"
        source.write_text(text)
        target.unlink(missing_ok=True)
        report = certificates.check(source, model, complete=target)
        assert target.exists() == report.accepted
        if report.accepted:
            strict_check(target.read_text())
        return report

    return run


@pytest.mark.parametrize(
    "changes",
    [
        [],
        [("-1 global", "3 global")],
        [("-1 global\n", "-1 global "), ("bound G", "global G")],
        [UNTAGGED, ("{ 0 }", "{ 1 U 1 3 5 }")],
        [UNTAGGED, ("{ 0 }", "{ 3 L 1 2 0 U 1 3 5 U 0 99 0 }")],
        [("-1 } -1\n", "-1 } } -1\n")],
        [(WEAK, "incomplete")],
        [(WEAK, "incomplete 3 3"), UNTAGGED],
        [(TIGHT, "{ lin incomplete }")],
    ],
)
def test_reports_in_the_users_sense(run, changes):
    report = run(edited(PROOF, *changes), MODEL)
    assert report.statement == "The maximum is 18, and a feasible point attains it."
    assert (report.sense, report.objective, report.bound) == ("max", 18, 18)
    assert report.needs_completion


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ([UNTAGGED], "does not imply"),
        ([(TIGHT, "{ asm }")], "does not imply"),
        ([(TIGHT, "{ asm }"), ("{ 0 }", "{ 1 U 1 3 5 }")], "assumptions 3"),
        ([("{ 0 }", "{ 1 U 1 1 5 }")], "does not imply"),
        ([("{ 0 }", "{ 1 U 1 2 5 }")], "constraint 2 is not an upper bound on t_x"),
        ([("{ 0 }", "{ 1 U 1 0 5 }")], "constraint 0 is not an upper bound on t_x"),
        ([("{ 0 }", "{ 1 U 1 4 5 }")], "does not come before"),
        ([("-1 global", "3"), ("{ 0 }", "{ 1 U 1 3 5 }")], "last use"),
        ([("{ 0 }", "{ 1 E 1 3 5 }")], "expected L or U"),
        ([(WEAK, "weak { 0 } 1 0 -3")], "needs a lower bound on t_x"),
        ([(WEAK, "weak { 0 } 0")], "needs an upper bound on t_y"),
        ([(WEAK, "weak { 0 } 1 0 1")], "needs an upper bound on t_y"),
        ([("bound G", "bound E")], "does not imply"),
        ([("lin weak", "rnd weak")], "found 'weak'"),
        ([(WEAK, "incomplete"), ("bound G", "bound L")], "no combination"),
        ([(WEAK, "incomplete"), ("bound G", "bound E")], "no combination"),
        ([(WEAK, "incomplete"), ("bound G -13", "bound G -12")], "does not imply"),
        ([(WEAK, "incomplete 4")], "does not come before"),
    ],
)
def test_rejects(run, changes, reason):
    assert reason in run(edited(PROOF, *changes), MODEL).rejection.reason


def test_an_incomplete_step_keeps_the_assumptions_that_it_uses(run):
    text = proof("G 1 OBJ { asm } -1", "G 1 OBJ { lin incomplete 1 } -1")
    assert "assumptions 1" in run(text).rejection.reason


def test_the_lp_is_not_trusted(run, monkeypatch):
    monkeypatch.setattr(checking, "_multipliers", lambda *_: {0: mpq(1)})
    assert not run(proof("G 1 OBJ { lin incomplete } -1")).accepted


@pytest.mark.parametrize(
    "text",
    [
        proof(ROUND, HALF, "L 0 OBJ { asm } -1"),
        proof("L 0 OBJ { asm } -1", "G 1 OBJ { rnd 3 0 .25 1 0 0 25e-2 } -1"),
        proof(HALF, rows=["G 1 1 0 2", "E 1 1 0 1"]),
        proof(claim="range 0 0", solutions=[1], cost="0"),
        proof(HALF, claim="range -inf 4", solutions=[4]),
        proof("E 1 OBJ { lin incomplete } -1", rows=["G 1 1 0 1", "E -2 1 0 -2"]),
        proof("E 7 0 { lin incomplete } -1", rows=["G 1 1 0 1", "L 0 1 0 1"], claim="infeas"),
        proof("L -1 0 { lin incomplete } -1", rows=["L -1 0"], claim="infeas"),
        proof("G 1 OBJ { lin weak { 0 } 0 } -1", rows=["E -2 1 0 -2"]),
        proof(HALF, ROUND).replace("\nstep", " global"),
    ],
)
def test_the_completed_file_is_strict(run, text):
    assert run(text).accepted


@pytest.mark.parametrize(
    ("model", "reason"),
    [
        (Problem([X, Y], [SUM], [2, 1], "min"), "objective"),
        (Problem([X, Y], [SUM], [-2, -1], "max"), "sense"),
        (Problem([X, Y], [SUM], [1, 2], "max"), "objective"),
        (Problem([X, Y], [], [2, 1], "max"), "not in the model"),
        (Problem([X, Variable("y", "5/2")], [SUM], [2, 1], "max"), "not in the model"),
        (Problem([Variable("x", None, 11, True), Y], [SUM], [2, 1], "max"), "not in the model"),
        (Problem([X, Y, Variable("z", 1, 1)], [SUM], [2, 1, 0], "max"), "number of variables"),
    ],
)
def test_says_when_it_is_about_another_model(run, model, reason):
    report = run(PROOF, model)
    assert reason in report.rejection.reason
    assert "another model" in report.statement
    assert "presolve" in report.statement
    assert (report.proved_bound, report.model_checked) == (None, False)


def test_an_integers_bound_may_be_rounded(run):
    assert run(PROOF, Problem([Variable("x", None, 10.5, True), Y], [SUM], [2, 1], "max")).accepted


def test_names_that_already_have_the_prefix(run):
    model = Problem([Variable("t_y", None, 10, True), Y], [SUM], [2, 1], "max")
    assert run(edited(PROOF, ("t_x", "t_t_y")), model).bound == 13


HAIR = mpq(3, 10**15)


@pytest.mark.parametrize(
    ("changes", "step", "bound"),
    [
        ([("bound G -13", f"bound G {-13 - HAIR}")], "the conclusion", 18 + HAIR),
        ([("tight G -15", f"tight G {-15 - 3 * HAIR}")], "derivation 4", 18 + HAIR),
        ([("tight G -15", "tight G -12")], "derivation 3", 18),
        ([UNTAGGED], "derivation 4", 23),
        ([(WEAK, "weak { 0 } 0")], "derivation 4", None),
    ],
)
def test_a_short_proof_gives_the_bound_that_it_proves(run, changes, step, bound):
    report = run(edited(PROOF, *changes), MODEL)
    assert report.rejection.step.startswith(step)
    assert (report.status, report.bound, report.proved_bound) == ("unknown", None, bound)
    assert (f"above {bound}." in report.statement) == (bound is not None)


def test_a_cutoff_proves_no_more_than_its_solution(run):
    steps = ("L 0 OBJ { sol } -1", "G 5 OBJ { lin 2 0 1 1 -2 } -1", "G 1 0 { lin 0 } -1")
    assert run(proof(*steps, solutions=[1])).proved_bound == 1


def test_a_shortfall_is_the_verdict_whatever_follows(run):
    text = proof("G 1 OBJ { lin 1 0 1/2 } -1", "G 1e999 OBJ { asm } -1")
    assert run(text).rejection.step.startswith("derivation 1")


def test_the_target_is_left_alone_unless_all_is_well(tmp_path, monkeypatch):
    source, target, link = (tmp_path / name for name in ("in", "out", "link"))
    target.write_text("mine")
    link.symlink_to(source)
    source.write_text(edited(PROOF, UNTAGGED))
    assert not certificates.check(source, complete=target).accepted
    source.write_text(json.dumps(BOX_RESULT))
    with pytest.raises(InputError, match="only a VIPR certificate"):
        certificates.check(source, BOX, complete=target)
    source.write_text(PROOF)
    for same in (source, link):
        with pytest.raises(InputError, match="it is the input"):
            certificates.check(source, complete=same)
    monkeypatch.setitem(plain._SENSES, -1, "G")
    with pytest.raises(SoundnessError):
        certificates.check(source, complete=target)
    assert (source.read_text(), target.read_text()) == (PROOF, "mine")
    assert len(list(tmp_path.iterdir())) == 3


def test_command(tmp_path):
    model, source, target = (tmp_path / name for name in ("model.lp", "in.vipr", "out.vipr.gz"))
    write(MODEL, model)
    source.write_text(edited(PROOF, (TIGHT, "{ lin incomplete }")))
    done = icm("check", source, "--model", model, "--complete", target)
    assert done.stdout.startswith("accepted: The maximum is 18,")
    strict_check(gzip.decompress(target.read_bytes()).decode())

    with source.open() as redirected:
        over_input = fresh_icm("check", "-", "--complete", source, stdin=redirected)
    for done in (over_input, icm("check", source, "--model", model, "--complete", model)):
        assert done.returncode == 2
        assert "it is the input" in done.stderr

    short = icm("check", "-", "--model", model, "--json", input=edited(PROOF, UNTAGGED))
    assert (short.returncode, json.loads(short.stdout)["proved_bound"]) == (1, "23")


def table(path):
    if not path.is_file():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def text_of(path):
    return gzip.decompress(path.read_bytes()).decode() if path.suffix == ".gz" else path.read_text()


REAL = [row for row in table(SCIP / "index.csv") if LONG or row["file"] != "egout.vipr.gz"]
real = pytest.mark.parametrize("row", REAL, ids=lambda row: row["file"])
FAULTS = CORPUS.parent / "faults"


@needs_corpus
@pytest.mark.parametrize(
    "row",
    [row for row in table(FAULTS / "index.csv") if row["file"].endswith(".vipr")],
    ids=lambda row: row["file"],
)
def test_known_faults(run, row):
    report = run((FAULTS / row["file"]).read_text())
    assert ("accepted" if report.accepted else "rejected") == row["right"]


@needs_corpus
@pytest.mark.parametrize("kind", ["weak", "incomplete"])
def test_viprs_own_samples(run, kind):
    assert run((CORPUS / "vipr" / f"paper_eg3_{kind}.vipr").read_text()).status == "infeasible"


@needs_corpus
@real
def test_real_certificates(tmp_path, row):
    model, target = read(SCIP / row["model"]), tmp_path / "plain.vipr"
    report = certificates.check(SCIP / row["file"], model, complete=target)
    assert (report.status, report.bound) == ("optimal", mpq(row["optimum"]))
    assert (report.sense, report.model_checked) == (model.sense, True)
    strict_check(target.read_text())


def overclaimed(text):
    """Without its solution, and a hair past the optimum wherever that value is stated."""
    lines = [line.split() for line in text.splitlines()]
    k = next(k for k, line in enumerate(lines) if line[:1] == ["RTP"])
    optimum = lines[k][2]
    false = str(mpq(optimum) + HAIR)
    lines[k][2:] = [false, "inf"]
    lines[k + 1 : k + 3] = [["SOL", "0"]]
    for line in lines[k + 3 :]:
        if line[1:4] == ["G", optimum, "OBJ"]:
            line[2] = false
        if line[4:6] == ["{", "sol"]:
            line[5] = "asm"
    return lines, k + 3


def assert_refuted(run, lines, row):
    model = read(SCIP / row["model"])
    report = run("\n".join(map(" ".join, lines)), model)
    assert not report.accepted
    if report.proved_bound is not None:
        assert model.sense.sign * (report.proved_bound - mpq(row["optimum"])) >= 0
    return report


@needs_corpus
@real
def test_real_certificates_with_a_false_claim(run, row):
    lines, _ = overclaimed(text_of(SCIP / row["file"]))
    assert assert_refuted(run, lines, row).proved_bound is not None


@needs_corpus
def test_no_damage_helps_a_false_claim(run):
    (row,) = (row for row in table(SCIP / "index.csv") if row["file"] == "workshop.vipr")
    rng = random.Random(0)
    for _ in range(150):
        lines, first = overclaimed(text_of(SCIP / row["file"]))
        for line in rng.sample(lines[first:], rng.randint(1, 6)):
            start, end = line.index("{") + 1, len(line) - line[::-1].index("}") - 1
            index = str(rng.randrange(52))
            match rng.randrange(5):
                case 0:
                    line[start:end] = ["asm"]
                    line[line.index("}") + 2 :] = ["global"]
                case 1:
                    line[start:end] = ["lin", "incomplete", index]
                case 2 if line[start] == "lin" and line[start + 1] != "weak":
                    listed = ["1", rng.choice("LU"), rng.choice("012"), index, "0"]
                    line[start + 1 : start + 1] = ["weak", "{", *rng.choice([listed, ["0"]]), "}"]
                case 3:
                    line[2] = str(Fraction(line[2]) + rng.choice([-1, 1]))
                case _:
                    line[end + 2 :] = ["global"]
        assert_refuted(run, lines, row)
