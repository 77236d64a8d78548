"""Judges `transport`, its verdict and its error bars on a seeded battery of hard problems. See docs/transport.md."""

import argparse
import math
import os
import shutil
import sqlite3
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import cables
import sheets
from problem import Dice, Problem
from rates import Measurement, Rates, Result, offenders, summary, write_table
from truth import truth_of

# Each problem has its own stream of numbers, so a new family, or a larger count, leaves the others as they are.
FAMILIES: dict[str, tuple[Callable[[Dice], Problem], int]] = {
    "front": (cables.front, 28), "electrode": (cables.electrode, 24), "scar": (cables.scar, 26),
    "pinned": (cables.pinned, 20), "pacing": (cables.pacing, 20), "threshold": (cables.threshold, 20),
    "oscillator": (cables.oscillator, 20), "ionic": (cables.ionic, 12),
    "drift": (cables.drift, 8), "jump": (cables.jump, 10), "refractory": (cables.refractory, 12),
    "gates": (cables.gates, 10), "cell": (cables.cell, 20), "split": (cables.split, 32),
    "front2d": (sheets.front, 12), "electrode2d": (sheets.electrode, 8), "scar2d": (sheets.scar, 8),
    "corner": (sheets.corner, 12), "spiral": (sheets.spiral, 6), "rotor": (sheets.rotor, 3),
    "split2d": (sheets.split, 8),
}


def number(row: sqlite3.Row, column: str) -> float:
    return row[column] if column in row.keys() and row[column] is not None else math.nan


def run(program: Path, study: Path, out: Path) -> Result:
    shutil.rmtree(out, ignore_errors=True)
    done = subprocess.run([program, "run", study, "--out", out, "--threads", "1", "--quiet"], capture_output=True,
                          text=True)
    if done.returncode != 0:
        return Result(study, done.stderr.strip() or f"exit status {done.returncode}")
    with closing(sqlite3.connect(out / "results.db")) as database:
        database.row_factory = sqlite3.Row
        verdict = database.execute("SELECT * FROM estimators WHERE estimator = 'transport'").fetchone()
        last = database.execute("SELECT u_l2, estimate FROM runs JOIN steps s ON s.step = steps LEFT JOIN estimates e "
                                "ON e.step = steps AND estimator = 'transport'").fetchone()
        measurements = {f"{row['quantity']}.{row['probe']}":
                        Measurement(number(row, "value"), number(row, "corrected"), number(row, "uncertainty"))
                        for row in database.execute("SELECT * FROM measurements")}
    shutil.rmtree(out)
    return Result(study, "", number(last, "estimate"), number(verdict, "doubt"), bool(verdict["too_coarse"]),
                  last["u_l2"], measurements)


def write_study(folder: Path, seed: int, name: str) -> tuple[Path, Problem]:
    problem = FAMILIES[name.split("-")[0]][0](Dice(f"{seed} {name}"))
    study = folder / f"{name}.ini"
    study.write_text(problem.text(name))
    for suffix, text in problem.files.items():
        study.with_suffix(suffix).write_text(text)
    return study, problem


def examine(options: argparse.Namespace, name: str) -> Result:
    study, problem = write_study(options.work, options.seed, name)
    result = run(options.program, study, options.work / f"out-{name}")
    if not result.failure:
        computed = {key: one.value for key, one in result.measurements.items() if math.isfinite(one.value)}
        result.truth = truth_of(options.solver, options.cache, study, problem, computed, result.u_l2)
    return result


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="monoverify")
    parser.add_argument("only", nargs="*", help="families or problems, such as scar or scar-03; the default is all")
    parser.add_argument("--solver", type=Path, required=True, help="the program of tests/effectivity/truth")
    parser.add_argument("--cache", type=Path, required=True, help="the folder of true values, which may be shared")
    parser.add_argument("--work", type=Path, required=True, help="receives the studies, battery.csv and battery.md")
    parser.add_argument("--publish", type=Path, help="a folder that also receives the two tables")
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_intermixed_args()
    names = [f"{family}-{i + 1:02}" for family, (_, count) in FAMILIES.items() for i in range(count)]
    for word in set(options.only) - set(names) - set(FAMILIES):
        parser.error(f"{word} is no problem, and none of the families {', '.join(FAMILIES)}")
    names = [name for name in names if not options.only or {name, name.split("-")[0]} & set(options.only)]
    options.work.mkdir(parents=True, exist_ok=True)
    options.cache.mkdir(parents=True, exist_ok=True)
    os.environ["OMP_NUM_THREADS"] = "1"
    with ThreadPoolExecutor(options.jobs) as pool:
        results = list(pool.map(lambda name: examine(options, name), names))
    for folder in filter(None, (options.work, options.publish)):
        write_table(folder / "battery.csv", results)
        (folder / "battery.md").write_text(f"# The battery, seed {options.seed}\n\n{summary(results)}")
    print(summary(results) + offenders(results), end="")
    return 0 if all(is_met for is_met, _ in Rates(results).demands()) else 1


if __name__ == "__main__":
    sys.exit(main())
