"""Runs monoverify and the FEniCS peer in turn, prints the comparison, and stores and plots it. See docs/speed.md."""
import argparse
import json
import os
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
import xml.etree.ElementTree as xml
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median

HERE = Path(__file__).resolve().parent
ONE_THREAD = dict(os.environ, OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
AGREEMENT = 1e-8
PAPER_END = 16
PAPER_ROWS = [(10, 0.2), (20, 0.1), (40, 0.05), (80, 0.025), (160, 0.0125)]
REFERENCE = (250, 0.002)
WINDOWS, WINDOW_STEPS = 5, 3


@dataclass
class Ours:
    whole: float  # seconds per step, of the whole process
    marching: float  # the same without the set-up
    megabytes: float
    nodes: int
    u_l2: list[float]  # by step
    folder: Path


def spread(values: list[float]) -> str:
    return f"{median(values) * 1e3:.4g} ms ({min(values) * 1e3:.4g} to {max(values) * 1e3:.4g})"


def timed(command: list[str | Path]) -> tuple[float, float]:
    """Seconds, and the peak of resident megabytes."""
    began = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return time.perf_counter() - began, usage.ru_maxrss / 1e3


def peer(n: int, tau: float, steps: int, method: str, extra: list[str], limit: float | None = None) -> list[dict]:
    """Empty if it is still running after `limit` seconds."""
    command = [sys.executable, str(HERE / "fenics_peer.py"), str(n), str(tau), str(steps), method, *extra]
    with subprocess.Popen(command, env=ONE_THREAD, stdout=subprocess.PIPE, text=True) as process:
        try:
            output, _ = process.communicate(timeout=limit)
        except subprocess.TimeoutExpired:
            process.send_signal(signal.SIGKILL)
            return []
    if process.returncode:
        sys.exit(f"failed: {' '.join(command)}")
    return [json.loads(line) for line in output.splitlines() if line.startswith("{")]


def faster_peer(n: int, tau: float, steps: int, extra: list[str]) -> tuple[str, list[dict]]:
    """A factorisation is given up when it has taken twice as long as all of the other method."""
    began = time.perf_counter()
    found = {"amg": peer(n, tau, steps, "amg", extra)}
    found["frozen"] = peer(n, tau, steps, "frozen", extra, 2 * (time.perf_counter() - began))
    means = {method: mean(r["seconds"] for r in results) for method, results in found.items() if results}
    print("  FEniCS: " + ", ".join(f"{m} {means[m] * 1e3:.4g} ms" if m in means else f"{m} given up" for m in found))
    method = min(means, key=means.__getitem__)
    return method, found[method]


class Bench:
    def __init__(self, options: argparse.Namespace) -> None:
        self.program, self.kernels, self.out = options.program, options.kernels, Path(options.out)
        self.repeats = options.repeats
        self.taken = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())
        model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        self.machine = f"{model[1] if model else os.uname().machine}, {os.cpu_count()} cores"
        self.disagreements: list[str] = []
        self.peer_step: dict[int, float] = {}  # by divisions, over the paper's whole time
        timed([self.program, "run", HERE / "square.ini", "--set", "sweep.h=0.5", "--out", self.out, "--quiet"])
        self.database = sqlite3.connect(self.out / "results.db", isolation_level=None)

    def store(self, work: str, program: str, quantity: str, values: list[float], unit: str, threads: int = 1) -> None:
        rows = [(self.taken, self.machine, work, program, threads, i + 1, quantity, v, unit) for i, v in enumerate(values)]
        self.database.executemany("INSERT INTO benchmarks VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", rows)

    def scratch(self) -> Path:
        shutil.rmtree(self.out / "scratch", ignore_errors=True)
        return self.out / "scratch"

    def ours(self, study: str, n: int, tau: float, steps: int, threads: int = 1, vtu: float | str = "no") -> Ours:
        folder = self.scratch()
        settings = [f"sweep.h=1/{n}", f"sweep.tau={tau}", f"sweep.end_time={steps}*{tau}", f"output.vtu={vtu}"]
        seconds, megabytes = timed([self.program, "run", HERE / f"{study}.ini", "--out", folder, "--quiet",
                                    f"--threads={threads}", *(f"--set={setting}" for setting in settings)])
        database = sqlite3.connect(folder / "results.db")
        nodes, marching = database.execute(
            "SELECT nodes, seconds - (SELECT seconds FROM phases WHERE phase = 'setup') FROM runs").fetchone()
        norms = [row[0] for row in database.execute("SELECT u_l2 FROM steps ORDER BY step")]
        database.close()
        return Ours(seconds / steps, marching / steps, megabytes, nodes, norms, folder / study)

    def verdict(self, work: str, ours: list[float], method: str, theirs: list[float], ratio: float, gap: float) -> None:
        self.store(work, "monoverify", "seconds_per_step", ours, "s")
        self.store(work, f"FEniCS {method}", "seconds_per_step", theirs, "s")
        self.store(work, "both", "ratio", [ratio], "")
        self.store(work, "both", "u_l2_difference", [gap], "")
        print(f"{work}: monoverify {spread(ours)}, FEniCS {method} {spread(theirs)}, ratio {ratio:.3g}, "
              f"answers differ by {gap:.1e}", flush=True)
        if not gap <= AGREEMENT:
            self.disagreements.append(work)

    def in_turn(self, work: str, study: str, n: int, tau: float, steps: int, whole: bool, repeats: int) -> None:
        extra = ["--cube"] if study == "cube" else []
        method, theirs = faster_peer(n, tau, steps, extra)
        runs = []
        for repeat in range(repeats):
            theirs += peer(n, tau, steps, method, extra) if repeat else []
            runs.append(self.ours(study, n, tau, steps))
        ours, seconds = [r.whole if whole else r.marching for r in runs], [r["seconds"] for r in theirs]
        gap = abs(runs[0].u_l2[-1] - theirs[0]["u_l2"])
        self.verdict(work, ours, method, seconds, median(seconds) / median(ours), gap)

    def sampled(self, work: str, n: int, tau: float) -> None:
        """All our steps to the paper's end, against the peer's from our states in the middle of equal windows."""
        interval = PAPER_END / (2 * WINDOWS)
        run = self.ours("square", n, tau, round(PAPER_END / tau), vtu=interval)
        series = run.folder / "vtu" / "run-1.pvd"
        starts = list(xml.parse(series).iter("DataSet"))[1::2]
        method, theirs = faster_peer(n, tau, WINDOW_STEPS, ["--start", *(str(series.parent / s.get("file")) for s in starts)])
        ends = [run.u_l2[round(float(s.get("timestep")) / tau) + WINDOW_STEPS] for s in starts]
        seconds = [r["seconds"] for r in theirs]
        self.peer_step[n] = mean(seconds)
        gap = max(abs(end - r["u_l2"]) for end, r in zip(ends, theirs, strict=True))
        self.verdict(work, [run.whole], method, seconds, mean(seconds) / run.whole, gap)

    def part_machine(self) -> None:
        lines = subprocess.run([self.kernels], env=ONE_THREAD, check=True, capture_output=True, text=True).stdout
        rows = [(name, *map(float, rest)) for name, *rest in (line.split(",") for line in lines.splitlines())]
        peak, bandwidth = rows[0][2] / rows[0][1], rows[1][3] / rows[1][1]
        for name, seconds, operations, traffic in rows:
            rate, flow = operations / seconds, traffic / seconds
            self.store(name, "monoverify", "arithmetic", [rate / 1e9], "GFLOP/s")
            self.store(name, "monoverify", "traffic", [flow / 1e9], "GB/s")
            print(f"{name}: {seconds * 1e3:.3g} ms, {rate / 1e9:.3g} GFLOP/s ({rate / peak:.0%} of the peak), "
                  f"{flow / 1e9:.3g} GB/s ({flow / bandwidth:.0%} of the bandwidth)", flush=True)

    def part_row(self) -> None:
        self.in_turn("h = 0.0125, first 160 steps", "square", 80, 0.025, 160, True, self.repeats)

    def part_start(self) -> None:
        self.in_turn("reference mesh, first 10 steps", "square", *REFERENCE, 10, False, 1)

    def part_reference(self) -> None:
        self.sampled("reference mesh, whole run", *REFERENCE)

    def part_cube(self) -> None:
        self.in_turn("cube, first 4 steps", "cube", 46, 0.05, 4, False, self.repeats)

    def part_threads(self) -> None:
        rounds = [[self.ours("square", *REFERENCE, 250, t).marching for t in (1, 2)] for _ in range(self.repeats)]
        one, two = map(list, zip(*rounds))
        self.store("threads", "monoverify", "seconds_per_step", one, "s")
        self.store("threads", "monoverify", "seconds_per_step", two, "s", 2)
        print(f"threads: one {spread(one)}, two {spread(two)}, ratio {median(one) / median(two):.3g}", flush=True)

    def part_scaling(self) -> None:
        for study, sizes, tau, steps in ("square", (250, 791), 0.002, 20), ("cube", (46, 100), 0.05, 4):
            small, large = (self.ours(study, n, tau, steps) for n in sizes)
            for run in small, large:
                self.store(f"{study}, {run.nodes} nodes", "monoverify", "seconds_per_step", [run.marching], "s")
                self.store(f"{study}, {run.nodes} nodes", "monoverify", "memory", [run.megabytes], "MB")
                print(f"{study}, {run.nodes} nodes: {run.marching * 1e3:.4g} ms, {run.megabytes:.0f} MB")
            print(f"{study}: {large.nodes / small.nodes:.3g} times the nodes, {large.marching / small.marching:.3g} times "
                  f"the time, {large.megabytes / small.megabytes:.3g} times the memory", flush=True)

    def part_paper(self) -> None:
        for n, tau in [*PAPER_ROWS, REFERENCE]:
            if n not in self.peer_step:
                self.sampled(f"h = 1/{n}, whole run", n, tau)
        theirs = sum(self.peer_step[n] * PAPER_END / tau for n, tau in [*PAPER_ROWS, REFERENCE])
        shutil.rmtree(self.out / "paper", ignore_errors=True)
        ours, megabytes = timed(["make", "paper", "THREADS=2", f"PAPER_OUT={self.out / 'paper'}",
                                 f"PAPER_FOLDER={self.out / 'paper' / 'published'}"])
        self.store("make paper", "monoverify", "seconds", [ours], "s", 2)
        self.store("make paper", "monoverify", "memory", [megabytes], "MB", 2)
        self.store("make paper", "FEniCS", "seconds", [theirs], "s")
        self.store("make paper", "both", "ratio", [theirs / ours], "")
        print(f"make paper: {ours:.0f} s and {megabytes:.0f} MB, FEniCS {theirs:.0f} s, ratio {theirs / ours:.3g}", flush=True)

    def plot(self) -> None:
        """The latest ratio of each work."""
        rows = self.database.execute("SELECT work, value, max(taken) FROM benchmarks WHERE quantity = 'ratio' "
                                     "GROUP BY work ORDER BY value").fetchall()
        if rows:
            (self.out / "speed.csv").write_text("".join(f'"{work}",{ratio}\n' for work, ratio, _ in rows))
            subprocess.run(["gnuplot", HERE / "speed.gp"], cwd=self.out, check=True)


def main() -> None:
    parts = [name.removeprefix("part_") for name in vars(Bench) if name.startswith("part_")]
    parser = argparse.ArgumentParser(description=__doc__)
    for name in "program", "kernels", "out":
        parser.add_argument(name)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("parts", nargs="*", help=f"of: {' '.join(parts)}; all by default")
    options = parser.parse_intermixed_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no part {unknown.pop()}; there are: {' '.join(parts)}")
    bench = Bench(options)
    print(bench.machine)
    for part in options.parts or parts:
        getattr(bench, f"part_{part}")()
    bench.scratch()
    bench.plot()
    if bench.disagreements:
        sys.exit(f"the answers differ by more than {AGREEMENT}: {'; '.join(bench.disagreements)}")


main()
