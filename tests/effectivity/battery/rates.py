"""The battery's results, their rates against what is demanded, and their tables."""

import csv
import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from truth import Truth

PLAIN = ("front", "front2d")
MEASUREMENTS = ("activation_time.a", "activation_time.b", "apd.a", "apd.b", "velocity.b")


@dataclass
class Measurement:
    """NaN where the run, or transport, gives none."""

    value: float = math.nan
    corrected: float = math.nan
    bar: float = math.nan


@dataclass
class Result:
    study: Path
    failure: str = ""  # of the run
    estimate: float = math.nan
    doubt: float = math.nan
    is_flagged: bool = False
    u_l2: float = 0
    measurements: dict[str, Measurement] = field(default_factory=dict)
    truth: Truth = field(default_factory=Truth)

    @property
    def family(self) -> str:
        return self.study.stem.split("-")[0]

    @property
    def ratio(self) -> float:
        return self.estimate / self.truth.values.get("error", math.nan)

    def is_within(self, share: float) -> bool:
        return abs(self.ratio - 1) <= share

    @property
    def corrected(self) -> dict[str, Measurement]:
        return {name: one for name, one in self.measurements.items() if math.isfinite(one.corrected)}

    def miss(self, name: str) -> float:
        """True − corrected; infinite where the true wave has no such measurement."""
        return self.truth.values.get(name, math.inf) - self.measurements[name].corrected

    @property
    def outside(self) -> list[str]:
        """The corrected measurements whose error bars do not hold the truth, or that have none."""
        return [name for name, one in self.corrected.items() if not abs(self.miss(name)) <= one.bar]


def shown(value: float, digits: int = 3) -> str:
    return "" if math.isnan(value) else f"{value:.{digits}g}"


def write_table(path: Path, results: list[Result]) -> None:
    with path.open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["problem", "family", "estimate", "truth", "truth_accuracy", "ratio", "doubt", "flagged"]
                       + [f"{name}.{part}" for name in MEASUREMENTS
                          for part in ("truth", "truth_accuracy", "correction", "bar", "miss")] + ["degree", "failure"])
        for result in results:
            values, accuracy = result.truth.values, result.truth.accuracy
            row = [result.study.stem, result.family, shown(result.estimate, 5), shown(values.get("error", math.nan), 5),
                   shown(accuracy.get("error", math.nan), 1), shown(result.ratio, 4), shown(result.doubt),
                   str(int(result.is_flagged))]
            for name in MEASUREMENTS:
                one = result.measurements.get(name, Measurement())
                row += [shown(values.get(name, math.nan), 8), shown(accuracy.get(name, math.nan), 1),
                        shown(one.corrected - one.value), shown(one.bar),
                        shown(result.miss(name) if name in result.measurements else math.nan)]
            table.writerow(row + [result.truth.degree, result.failure or result.truth.failure])


class Rates:
    """Of the problems that ran and whose truth converged."""

    def __init__(self, results: list[Result]) -> None:
        self.failed = [result for result in results if result.failure]
        self.unknown = [result for result in results if not result.failure and result.truth.failure]
        self.judged = [result for result in results if not (result.failure or result.truth.failure)]
        self.flagged = [result for result in self.judged if result.is_flagged]
        self.wrong = [result for result in self.judged if not result.is_flagged and not result.is_within(0.05)]
        self.right = [result for result in self.judged if result.is_within(0.025)]
        self.needless = [result for result in self.right if result.is_flagged]
        self.covered = sum(abs(1 / result.ratio - 1) <= result.doubt for result in self.judged if result.ratio > 0)
        corrected = [(result, name, one) for result in self.judged for name, one in result.corrected.items()]
        self.corrected = len(corrected)
        self.holding = self.corrected - sum(len(result.outside) for result in self.judged)
        self.undecided = sum(abs(abs(result.miss(name)) - one.bar) < result.truth.accuracy.get(name, 0)
                             for result, name, one in corrected)
        self.withheld = sum(name in result.truth.values and name not in result.corrected
                            for result in self.judged for name in MEASUREMENTS)
        shares = [one.bar / abs(one.corrected - one.value) if math.isfinite(one.bar) else math.inf
                  for result, _, one in corrected if result.family in PLAIN and abs(one.corrected - one.value) > 0]
        self.median_bar = statistics.median(shares) if shares else math.nan

    def line(self, label: str) -> str:
        return (f"| {label} | {len(self.judged)} | {len(self.failed) + len(self.unknown)} | {len(self.flagged)} | "
                f"{len(self.wrong)} | {len(self.needless)} of {len(self.right)} | {self.covered} | "
                f"{self.holding} of {self.corrected} | {self.withheld} |\n")

    def demands(self) -> list[tuple[bool, str]]:
        needless, holding = len(self.needless) / max(len(self.right), 1), self.holding / max(self.corrected, 1)
        demands = [
            (not self.wrong, f"trusted estimates more than 5% off: {len(self.wrong)}; none is allowed"),
            (needless <= 0.15, f"flagged among those within 2.5%: {needless:.1%}; at most 15%"),
            (holding >= 0.95, f"error bars that hold the truth: {holding:.1%}; at least 95%. "
                              f"On {self.undecided} the truth's own accuracy could change that"),
            (not self.failed, f"runs that failed: {len(self.failed)}; none is allowed"),
            (not self.unknown, f"references that did not converge: {len(self.unknown)}; none is allowed")]
        if not math.isnan(self.median_bar):
            demands.insert(3, (self.median_bar < 0.1, "median error bar over the correction, on plain fronts: "
                                                      f"{self.median_bar:.3g}; under 0.1"))
        return demands


def summary(results: list[Result]) -> str:
    """In Markdown."""
    headings = ("family", "judged", "not judged", "flagged", "trusted and over 5% off", "flagged, of those within 2.5%",
                "doubts that hold", "error bars that hold", "true values with no corrected one")
    text = "| " + " | ".join(headings) + " |\n" + "| --- " * len(headings) + "|\n"
    for family in dict.fromkeys(result.family for result in results):
        text += Rates([result for result in results if result.family == family]).line(family)
    rates = Rates(results)
    return text + rates.line("all") + "\n" + "".join(f"- {'Met' if is_met else 'MISSED'}: {demand}.\n"
                                                     for is_met, demand in rates.demands())


def offenders(results: list[Result]) -> str:
    """One line for each, in the order of the families."""
    def estimate(result: Result) -> str:
        return f"{shown(result.ratio, 4) or 'none'} of the true error, doubt {shown(result.doubt, 2) or 'none'}"

    def bars(result: Result) -> str:
        return "; ".join(f"{name} misses by {shown(result.miss(name), 2)}, bar "
                         f"{shown(result.measurements[name].bar, 2) or 'none'}" for name in result.outside)

    rates = Rates(results)
    has_bars = any(math.isfinite(one.bar) for result in results for one in result.measurements.values())
    lists: tuple[tuple[str, list[Result], Callable[[Result], str]], ...] = (
        ("Trusted and over 5% off", rates.wrong, estimate),
        ("Flagged and within 2.5%", rates.needless, estimate),
        ("Outside the error bar", [result for result in rates.judged if has_bars and result.outside], bars),
        ("The run failed", rates.failed, lambda result: result.failure),
        ("No truth", rates.unknown, lambda result: result.truth.failure))
    return "".join(f"\n{title}:\n" + "".join(f"  {result.study}: {describe(result)}\n" for result in some)
                   for title, some, describe in lists if some)
