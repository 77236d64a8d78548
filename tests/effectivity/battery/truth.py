"""A problem's true values: tests/effectivity/truth at rising degree and tighter tolerance, until two levels agree."""

import hashlib
import json
import subprocess
import time
from dataclasses import asdict, dataclass, field
from pathlib import Path

from problem import Problem, listed

# Degree and tolerance, by dimension.
LEVELS = {1: ((4, 1e-6), (6, 1e-7), (9, 1e-8), (12, 1e-9), (16, 1e-10)), 2: ((3, 3e-5), (4, 3e-6), (6, 3e-7), (8, 3e-8))}
# What is aimed at: the norm's relative change, and a measurement's change over its error in the run.
NORM_AIM = 0.003
MEASUREMENT_AIM = {1: 0.001, 2: 0.005}
CONVERGED = 0.01


@dataclass
class Truth:
    """`values` holds "error", the full norm, and names such as "apd.a". Each `accuracy` is the change from the level
    before, and so about that coarser level's error."""

    values: dict[str, float] = field(default_factory=dict)
    accuracy: dict[str, float] = field(default_factory=dict)
    u_l2: float = 0  # at the end of the run that "error" belongs to
    degree: int = 0
    seconds: float = 0
    failure: str = "no two levels agree"

    def belongs_to(self, u_l2: float) -> bool:
        return abs(self.u_l2 - u_l2) <= 1e-5 * u_l2 + 1e-9


def solve(program: Path, study: Path, problem: Problem, computed: dict[str, float]) -> Truth:
    dimension = len(problem.size)
    lines = [listed(*problem.lines(axis)).replace(",", "") for axis in range(dimension)]
    truth = Truth()
    for degree, tolerance in LEVELS[dimension]:
        done = subprocess.run([program, study, str(degree), str(tolerance), *lines], capture_output=True, text=True)
        if done.returncode != 0:
            return Truth(failure=done.stderr.strip() or f"exit status {done.returncode}")
        level, before = json.loads(done.stdout), truth.values
        truth = Truth(level["values"], {}, level["u_l2"], degree, round(truth.seconds + level["seconds"], 3))
        if truth.values.keys() != before.keys():
            continue
        change = truth.accuracy = {name: abs(value - before[name]) for name, value in truth.values.items()}
        truth.failure = "" if change["error"] <= CONVERGED * truth.values["error"] else truth.failure
        if change["error"] <= NORM_AIM * truth.values["error"] and all(
                change[name] <= MEASUREMENT_AIM[dimension] * max(abs(value - computed[name]), 1e-3 * abs(value))
                for name, value in truth.values.items() if name in computed):
            break
    return truth


def truth_of(program: Path, cache: Path, study: Path, problem: Problem, computed: dict[str, float], u_l2: float) -> Truth:
    """From the cache, unless that was made for another problem, other levels or a run that ended elsewhere."""
    key = repr((problem.text(""), problem.files, problem.lines(0), problem.lines(-1), LEVELS[len(problem.size)]))
    path = cache / f"{hashlib.sha256(key.encode()).hexdigest()[:24]}.json"
    if path.exists():
        truth = Truth(**json.loads(path.read_text()))
        if truth.belongs_to(u_l2):
            return truth
    truth = solve(program, study, problem, computed)
    if truth.values and not truth.belongs_to(u_l2):
        return Truth(failure=f"the run that {program} repeats ends with ‖u‖ = {truth.u_l2:.8g}, and not {u_l2:.8g}")
    if truth.values:
        partial = path.with_suffix(f".{time.monotonic_ns()}")
        partial.write_text(json.dumps(asdict(truth)))
        partial.replace(path)
    return truth
