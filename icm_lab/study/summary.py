"""A study's summary, added up one record at a time."""

import math
from collections import Counter, defaultdict
from typing import Any

from icm_lab.families import Family
from icm_lab.rivals import RIVALS
from icm_lab.study.estimates import Mean, Rate
from icm_lab.study.records import Outcome, Record
from icm_lab.study.settings import MAX_ROUNDS

SUMMARY_FORMAT = "icm-study-summary/1"
GENERATED, FILES = "generated", "files"
POPULATIONS = {GENERATED: "Generated models", FILES: "Model files"}
BASELINE = "paper"

TIE = 1e-9
"""Two shares of the gap this close are equal: steps are rounded at about 1e-12."""

_FAILURES_LISTED = 20


def _sorted(items: dict[Any, Any]) -> dict[Any, Any]:
    return dict(sorted(items.items()))


def _rates(rates: dict[str, Rate]) -> dict[str, Any]:
    return {name: rate.to_json() for name, rate in rates.items()}


class _Twin:
    def __init__(self) -> None:
        names = ("found_optimum", "said_optimal", "breakdown")
        self._rates = {name: Rate() for name in names}
        self._events: Counter[str] = Counter()

    def add(self, run: Record, record: Record) -> None:
        self._rates["found_optimum"].add(run["found_optimum"])
        if record["optimum"] is not None:
            self._rates["said_optimal"].add(run["status"] == "optimal")
        self._rates["breakdown"].add(bool(run["events"]))
        self._events.update(run["events"].keys())

    def to_json(self) -> dict[str, Any]:
        runs = self._rates["breakdown"].models
        events = {kind: Rate(runs, n, runs, n, n, runs) for kind, n in self._events.items()}
        return _rates(self._rates) | {"events": _rates(_sorted(events))}


class _FloatTwin(_Twin):
    def __init__(self) -> None:
        super().__init__()
        names = ("invalid_cuts", "cuts_beyond_epsilon0", "invalid_models", "models_beyond_epsilon0")
        self._rates |= {name: Rate() for name in (*names, "optimal_point_lost", "wrong_claim")}
        self._verdicts = dict.fromkeys(("valid", "invalid", "undecided"), 0)
        self._unsized = self._unreachable = 0
        self._decades: Counter[int] = Counter()
        self._worst: tuple[float, str] | None = None

    def add(self, run: Record, record: Record) -> None:
        super().add(run, record)
        audit = run["audit"]
        answers = {"valid": False, "invalid": True, "undecided": None}
        self._count("invalid_cuts", "invalid_models", [answers[cut["verdict"]] for cut in audit])
        beyond = [cut["beyond_epsilon0"] for cut in audit]
        self._count("cuts_beyond_epsilon0", "models_beyond_epsilon0", beyond)
        if audit:
            self._rates["optimal_point_lost"].add(run["optimal_point_lost"])
        self._rates["wrong_claim"].add(run["wrong_claim"])
        for cut in audit:
            self._verdicts[cut["verdict"]] += 1
            if cut["verdict"] == "invalid":
                self._unsized += cut["beyond_epsilon0"] is None
                self._unreachable += cut["distance"] is None
            if distance := cut["distance"]:
                self._decades[math.floor(math.log10(distance))] += 1
                self._worst = max(self._worst or (0.0, ""), (distance, str(record["id"])))

    def _count(self, by_cut: str, by_model: str, answers: list[bool | None]) -> None:
        """An open answer is neither yes nor no, so it is in no denominator."""
        decided = [answer for answer in answers if answer is not None]
        self._rates[by_cut].add(sum(decided), len(decided))
        if any(decided) or (answers and decided == answers):
            self._rates[by_model].add(any(decided))

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {
            "cuts": dict(self._verdicts),
            "invalid_of_unknown_size": self._unsized,
            "invalid_at_infinite_distance": self._unreachable,
            "distances": [{"decade": k, "cuts": n} for k, n in sorted(self._decades.items())],
            "worst": self._worst and {"distance": self._worst[0], "id": self._worst[1]},
        }


class _Separator:
    def __init__(self, rounds: int) -> None:
        self._means = [Mean() for _ in range(rounds)]
        self._lead = Mean(least=-1.0)
        self._rates = {"better": Rate(), "worse": Rate()}
        self.faults = dict.fromkeys(("invalid", "undecided", "error"), 0)

    def add(self, entry: Record, baseline: list[float] | None) -> None:
        if entry["verdict"] in self.faults:
            self.faults[entry["verdict"]] += 1
        self.faults["error"] += entry["stop"] == "error"
        gaps = entry["gap_closed"]
        if baseline is None or gaps is None or len(gaps) < len(self._means):
            return
        for mean, gap in zip(self._means, gaps, strict=True):
            mean.add(gap)
        self._lead.add(lead := gaps[-1] - baseline[-1])
        self._rates["better"].add(lead > TIE)
        self._rates["worse"].add(lead < -TIE)

    def to_json(self, *, credited: bool) -> dict[str, Any]:
        figures = {
            "gap_closed": [mean.to_json() for mean in self._means],
            "lead": self._lead.to_json(),
            **_rates(self._rates),
        }
        return self.faults | (figures if credited else dict.fromkeys(figures))


class _Group:
    """Rates are over the records whose outcome is `ok`."""

    def __init__(self, settings: Record) -> None:
        self._rounds = settings["rounds"]
        if not 1 <= self._rounds <= MAX_ROUNDS:
            raise ValueError(f"{self._rounds} rounds")
        self._outcomes = dict.fromkeys((outcome.value for outcome in Outcome), 0)
        self._counts = dict.fromkeys(("time_limit_hit", "with_optimum", "with_gap"), 0)
        self._exact, self._float = _Twin(), _FloatTwin()
        self._with_gap = {"found_optimum": Rate(), "said_optimal": Rate()}
        self._gap_closed = Mean()
        self._sweep: defaultdict[float, _FloatTwin] = defaultdict(_FloatTwin)
        self.separators = {n: _Separator(self._rounds) for n in (*RIVALS, *settings["separators"])}

    def add(self, record: Record) -> None:
        self._outcomes[record["outcome"]] += 1
        self._counts["time_limit_hit"] += record["time_limit_hit"]
        self._compare(record["comparison"], whole=record["outcome"] == Outcome.OK)
        if record["outcome"] != Outcome.OK:
            return
        exact = record["exact"]
        self._counts["with_optimum"] += record["optimum"] is not None
        if None not in (ends := {record["optimum"], record["relaxation"]}) and len(ends) == 2:
            self._counts["with_gap"] += 1
            self._with_gap["found_optimum"].add(exact["found_optimum"])
            self._with_gap["said_optimal"].add(exact["status"] == "optimal")
        self._exact.add(exact, record)
        self._gap_closed.add(exact["gap_closed"])
        self._float.add(record["float"], record)
        if record["sweep"]:
            for run in (record["float"], *record["sweep"]):
                self._sweep[float(run["epsilon0"])].add(run, record)

    def _compare(self, entries: Record, *, whole: bool) -> None:
        """Gap counts on the models where every built-in separator had all its rounds."""
        fair = whole and all(len(entries[n]["gap_closed"] or ()) == self._rounds for n in RIVALS)
        for name, entry in entries.items():
            self.separators[name].add(entry, entries[BASELINE]["gap_closed"] if fair else None)

    def to_json(self, invalid: set[str]) -> dict[str, Any]:
        with_gap = {"with_gap": _rates(self._with_gap), "gap_closed": self._gap_closed.to_json()}
        return {
            "models": sum(self._outcomes.values()),
            "outcomes": dict(self._outcomes),
            **self._counts,
            "exact": self._exact.to_json() | with_gap,
            "float": self._float.to_json(),
            "sweep": [{"epsilon0": e, **run.to_json()} for e, run in _sorted(self._sweep).items()],
            "comparison": {
                name: tally.to_json(credited=name not in invalid)
                for name, tally in self.separators.items()
            },
        }


class Summary:
    """Generated models and files are different populations, so they are never pooled."""

    def __init__(self) -> None:
        self.models = 0
        self._settings: Record | None = None
        self._groups: dict[str, _Group] = {}
        self._failures: list[tuple[str, str, str, str]] = []

    def add(self, record: Record) -> None:
        self.models += 1
        self._settings, source = record["settings"], record["source"]
        for name in (FILES,) if "path" in source else (GENERATED, Family(source["family"]).value):
            if name not in self._groups:
                self._groups[name] = _Group(record["settings"])
            self._groups[name].add(record)
        if record["outcome"] != Outcome.OK:
            error = record["error"]
            failure = str(record["id"]), record["outcome"], error["stage"], error["message"]
            self._failures = sorted([*self._failures, failure])[:_FAILURES_LISTED]

    def to_json(self) -> dict[str, Any]:
        # A separator caught once is credited nowhere: its good models would be a chosen sample.
        invalid = {
            name
            for group in self._groups.values()
            for name, tally in group.separators.items()
            if tally.faults["invalid"]
        }
        order = (GENERATED, FILES, *(family.value for family in Family))
        keys = ("id", "outcome", "stage", "message")
        return {
            "format": SUMMARY_FORMAT,
            "settings": self._settings,
            "models": self.models,
            "groups": {n: self._groups[n].to_json(invalid) for n in order if n in self._groups},
            "failures": [dict(zip(keys, failure, strict=True)) for failure in self._failures],
        }
