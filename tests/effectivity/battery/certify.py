"""Judges the error bars of `[reference] kind = auto` on the battery, against the true values that judge.py has
tabulated with an independent solver. See docs/references.md."""

import argparse
import csv
import io
import math
import os
import shutil
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from judge import write_study

# A velocity above this is the rounding between two probes that activate together, and so is none.
SIMULTANEOUS = 1e12


@dataclass
class Claim:
    name: str
    value: float  # NaN for what does not occur
    bar: float  # NaN for what may or may not
    truth: float
    truth_accuracy: float

    @property
    def miss(self) -> float:
        """In widths of the bar, beyond the truth's own accuracy."""
        if math.isnan(self.value) or math.isnan(self.truth):
            return 0 if math.isnan(self.value) == math.isnan(self.truth) else math.inf
        beyond = abs(self.value - self.truth) - self.truth_accuracy
        return 0 if beyond <= 0 else beyond / self.bar if self.bar > 0 else math.inf


@dataclass
class Certificate:
    problem: str
    seconds: float
    failure: str = ""
    falls_short: bool = False
    claims: list[Claim] = field(default_factory=list)


def number(text: str | None) -> float:
    return float(text) if text else math.nan


def certify(options: argparse.Namespace, truths: dict[str, str]) -> Certificate:
    name = truths["problem"]
    study, _ = write_study(options.work, options.seed, name)
    out = options.work / f"out-{name}"
    shutil.rmtree(out, ignore_errors=True)
    start = time.monotonic()
    done = subprocess.run([options.program, "reference", study, "--out", out, "--threads", "1", "--format", "csv",
                           "--set", "reference.kind=auto", "--set", f"reference.max_nodes={options.max_nodes}"],
                          capture_output=True, text=True)
    shutil.rmtree(out, ignore_errors=True)
    certificate = Certificate(name, time.monotonic() - start, done.stderr.strip() if done.returncode != 0 else "",
                              "short of the accuracy" in done.stderr)
    found = {row["measurement"]: row for row in csv.DictReader(io.StringIO(done.stdout))}
    for key in (column.removesuffix(".truth") for column in truths if column.endswith(".truth")):
        row = found.get(key, {})
        claim = Claim(key, number(row.get("value")), math.nan if "may" in row.get("remark", "") else number(
            row.get("uncertainty") or "0"), number(truths[f"{key}.truth"]), number(truths[f"{key}.truth_accuracy"]))
        if claim.truth > SIMULTANEOUS:
            claim.truth = math.nan
        if not certificate.failure and not (math.isnan(claim.value) and math.isnan(claim.truth)):
            certificate.claims.append(claim)
    return certificate


def report(seed: int, certificates: list[Certificate]) -> tuple[str, bool]:
    claims = [claim for one in certificates for claim in one.claims]
    barred = [claim for claim in claims if not math.isnan(claim.bar)]
    held = sum(claim.miss <= 1 for claim in barred)
    worst = max((claim.miss for claim in barred), default=0)
    widths = [claim.bar / abs(claim.value) for claim in barred if abs(claim.value) > 0]
    failures = sum(bool(one.failure) for one in certificates)
    lines = {"Problems": len(certificates), "That fail": failures,
             "That say they fall short of the accuracy": sum(one.falls_short for one in certificates),
             "Measurements with an error bar": len(barred), "Said to be undecided": len(claims) - len(barred),
             "Bars that hold the truth": f"{held} ({held / max(len(barred), 1):.1%})",
             "The largest miss, in widths of the bar": f"{worst:.2f}",
             "The median bar, over its value": f"{statistics.median(widths or [math.nan]):.3%}"}
    text = f"# `kind = auto` on the battery, seed {seed}\n\n| | |\n| --- | --- |\n"
    return (text + "".join(f"| {key} | {value} |\n" for key, value in lines.items()),
            failures == 0 and held >= 0.95 * len(barred) and worst <= 2)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="monoverify")
    parser.add_argument("only", nargs="*", help="families or problems; the default is all")
    parser.add_argument("--truths", type=Path, required=True, help="judge.py's battery.csv for this seed")
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--work", type=Path, required=True, help="receives the studies")
    parser.add_argument("--publish", type=Path, help="a folder that receives auto.md")
    parser.add_argument("--max-nodes", default="50000", help="keeps the hardest problems to minutes")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_intermixed_args()
    options.work.mkdir(parents=True, exist_ok=True)
    with options.truths.open() as table:
        rows = [row for row in csv.DictReader(table) if row["truth"] and not row["failure"] and
                (not options.only or {row["problem"], row["family"]} & set(options.only))]
    certificates = []
    with ThreadPoolExecutor(options.jobs) as pool:
        for one in pool.map(lambda row: certify(options, row), rows):
            certificates.append(one)
            doubts = [f"{claim.name} is {claim.value:.7g} ± {claim.bar:.2g}, truly {claim.truth:.7g}"
                      for claim in one.claims if math.isnan(claim.bar) or claim.miss > 1]
            print(f"{one.problem}: {one.seconds:.1f} s", *["falls short"] * one.falls_short,
                  *one.failure.splitlines()[-1:], *doubts, sep="; ", file=sys.stderr, flush=True)
    text, is_met = report(options.seed, certificates)
    print(text, end="")
    if options.publish:
        (options.publish / "auto.md").write_text(text)
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
