"""Times `godunov` on the Niederer slab, against MonoAlg3D on its CPU if its binary is given. See docs/speed.md."""

import argparse
import os
import re
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from statistics import median

TAU = 0.05
END_TIME = {0.5: 150, 0.2: 62, 0.1: 45}  # by h: until the slab is about activated


@dataclass
class Timing:
    nanoseconds: float  # per node and step
    megabytes: float = 0


def ours(program: Path, h: float, threads: int) -> Timing:
    """The whole process."""
    settings = (f"sweep.h={h}", f"sweep.tau={TAU}", f"sweep.end_time={END_TIME[h]}", "sweep.mass=lumped")
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        process = subprocess.Popen([program, "run", "niederer-slab", "--out", folder, "--quiet", f"--threads={threads}",
                                    *(f"--set={setting}" for setting in settings)], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        if status:
            sys.exit(f"{program} failed at h = {h}")
        with closing(sqlite3.connect(Path(folder) / "results.db")) as database:
            (work,) = database.execute("SELECT space_time_nodes FROM runs").fetchone()
    return Timing(1e9 * seconds / work, usage.ru_maxrss * 1024 / 1e6)


def peer_settings(h: float, folder: str) -> dict[str, dict[str, str | float]]:
    """In its units of µm and ms. Like ours, it follows the activation times."""
    return {
        "main": {"num_threads": 1, "dt_pde": TAU, "simulation_time": END_TIME[h], "abort_on_no_activity": "false",
                 "use_adaptivity": "false", "beta": 0.14, "cm": 1},
        "update_monodomain": {"main_function": "update_monodomain_default"},
        "save_result": {"print_rate": 1, "output_dir": folder, "library_file": "shared_libs/libdefault_save_mesh_purkinje.so",
                        "init_function": "init_save_tissue_with_activation_times", "activation_threshold_tissue": 0,
                        "main_function": "save_tissue_with_activation_times", "save_activation_time": "true",
                        "end_function": "end_save_tissue_with_activation_times", "file_prefix": "V"},
        "assembly_matrix": {"init_function": "set_initial_conditions_fvm", "sigma_x": 1.3341772e-4, "sigma_y": 1.7606178e-5,
                            "sigma_z": 1.7606178e-5, "main_function": "homogeneous_sigma_assembly_matrix"},
        "linear_system_solver": {"tolerance": 1e-15, "use_preconditioner": "yes", "use_gpu": "no", "max_iterations": 100,
                                 "init_function": "init_conjugate_gradient", "end_function": "end_conjugate_gradient",
                                 "main_function": "conjugate_gradient"},
        "ode_solver": {"dt": TAU, "use_gpu": "false", "library_file": "shared_libs/libten_tusscher_2006.so"},
        "domain": {"name": "slab", "start_discretization": round(1000 * h), "side_length_x": 20000, "side_length_y": 7000,
                   "side_length_z": 3000, "main_function": "initialize_grid_with_benchmark_mesh"},
        "stim_benchmark": {"start": 0, "duration": 2, "current": -50 / 1.4, "main_function": "set_benchmark_spatial_stim"}}


def theirs(binary: Path, h: float) -> Timing:
    """Only its ODE and CG time. It finds its libraries from the folder above its binary's."""
    with tempfile.TemporaryDirectory() as folder:
        settings = Path(folder) / "slab.ini"
        settings.write_text("".join(f"[{section}]\n" + "".join(f"{key}={value}\n" for key, value in keys.items())
                                    for section, keys in peer_settings(h, f"{folder}/out").items()))
        log = subprocess.run([binary, "-c", settings], cwd=binary.parents[1], check=True, capture_output=True, text=True).stdout
    ode, cg, cells = (float(re.findall(rf"{label}: ?([0-9]+)", log)[-1])
                      for label in ("ODE Total Time", "CG Total Time", "Number of Cells"))
    return Timing(1e3 * (ode + cg) / (cells * END_TIME[h] / TAU))


def middle(timings: tuple[Timing, ...]) -> float:
    return median(timing.nanoseconds for timing in timings)


def spread(timings: tuple[Timing, ...]) -> str:
    values = [timing.nanoseconds for timing in timings]
    return f"{middle(timings):.0f} ns ({min(values):.0f} to {max(values):.0f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--peer", type=Path, help="MonoAlg3D's binary")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    for h in (0.5, 0.2) if options.peer else ():
        own, other = zip(*((ours(options.program, h, 1), theirs(options.peer.resolve(), h)) for _ in range(options.repeats)))
        print(f"h = {h}, per node and step: monoverify {spread(own)}, MonoAlg3D {spread(other)}, "
              f"ratio {middle(other) / middle(own):.3g}", flush=True)
    one, two = zip(*((ours(options.program, 0.2, 1), ours(options.program, 0.2, 2)) for _ in range(options.repeats)))
    print(f"h = 0.2: one thread {spread(one)}, two {spread(two)}, ratio {middle(one) / middle(two):.3g}", flush=True)
    print(f"h = 0.1: {ours(options.program, 0.1, 2).megabytes:.0f} MB")


main()
