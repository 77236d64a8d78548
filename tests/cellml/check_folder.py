"""check_folder.py PROGRAM FOLDER: the CellML files in FOLDER, and the built-in models, against FOLDER/expected, which
holds the derivatives and action potentials that Myokit and libCellML give."""

import csv
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path

Row = dict[str, str]
Check = tuple[str, float, float]  # what, its relative difference, and the most that is allowed

PROGRAM, FOLDER = sys.argv[1], Path(sys.argv[2]).resolve()
BUILT_IN = {"ten_tusscher_2006_epi": "ten-tusscher-2006-epi", "beeler_reuter_1977": "beeler-reuter",
            "mitchell_schaeffer_2003": "mitchell-schaeffer"}


def rows_of(name: str) -> list[Row]:
    return list(csv.DictReader((FOLDER / "expected" / name).read_text().splitlines()))


def monoverify(*words: str | Path) -> str:
    return subprocess.run([PROGRAM, *words], check=True, stdout=subprocess.PIPE, text=True).stdout


def describe(model: str | Path, *settings: str) -> dict[str, Row]:
    lines = monoverify("model", model, "--format=csv", *(f"--set={setting}" for setting in settings)).splitlines()
    return {row["variable"]: row for row in csv.DictReader(lines)}


def difference(pairs: Iterable[tuple[str | float, str | float]]) -> float:
    gaps = [abs(float(found) - float(wanted)) / (abs(float(wanted)) or 1) for found, wanted in pairs]
    return max(gap if gap >= 0 else float("inf") for gap in gaps)


def crossings(model: str, case: Row) -> tuple[float, float]:
    """Of one cell that gets 50 mV/ms from t = 1 to 2: up through 0 mV, and down."""
    has_units = float(case["mV_offset"]) == 0
    scale, offset = (1.0, 0.0) if has_units else (float(case["mV_per_unit"]), float(case["mV_offset"]))
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder) / "cell.ini"
        study.write_text(f"""[domain]\nshape = interval\n[model]\n{model}
            [stimulus]\ncurrent = {50 / scale}*(1 < t <= 2)
            [sweep]\nscheme = strang\nh = 1\ntau = 0.005\nend_time = {round(1.02 * float(case["t_down_ms"])) + 1}
            [probes]\np = 0
            [measure]\nactivation = {-offset / scale}\nrecovery = {(float(case["down_level_mV"]) - offset) / scale}""")
        monoverify("run", study, "--out", folder, "--quiet")
        with closing(sqlite3.connect(Path(folder) / "results.db")) as database:
            found = dict(database.execute("SELECT quantity, value FROM measurements"))
    return found["activation_time"], found["activation_time"] + found["apd"]


def check_model(case: Row) -> Iterator[Check]:
    name = case["model"]
    path = FOLDER / name / "Noble_1962.cellml" if (FOLDER / name).is_dir() else FOLDER / f"{name}.cellml"
    wanted = rows_of(f"{name}.derivatives.csv")
    voltage = float(case["V_value_for_minus20mV"]) * (float(case["mV_per_unit"]) if float(case["mV_offset"]) == 0 else 1)
    for column, settings in ("derivative", []), ("derivative_at_minus20mV", [f"initial.u={voltage}"]):
        found = describe(path, *settings)
        yield f"{name}, {column}", difference((found[row["variable"]]["derivative"], row[column]) for row in wanted), 1e-8
        if name in BUILT_IN:  # its states have other names and another order
            own = sorted(float(row["derivative"]) for row in describe(BUILT_IN[name], *settings).values())
            yield f"{BUILT_IN[name]}, {column}", difference(zip(own, sorted(float(row[column]) for row in wanted))), 1e-8
    times = next((row for row in rows_of("voltage_only_stimulus.csv") if row["model"] == name), case)
    for label, model in [(name, f"cellml = {path}")] + [(own, f"name = {own}") for own in [BUILT_IN.get(name)] if own]:
        yield f"{label}, crossings", difference(zip(crossings(model, case), (times["t_up_0mV_ms"], times["t_down_ms"]))), 1e-3


def checks() -> Iterator[Check]:
    for case in rows_of("action_potentials.csv"):
        yield from check_model(case)
    for row in rows_of("unit_scaling.csv"):
        found = describe(FOLDER / row["file"])[row["variable"]]
        yield f"{row['file']}, {row['variable']}", difference([(found["initial"], row["initial"])]), 1e-12


def main() -> int:
    wrong = count = 0
    for what, gap, allowed in checks():
        print(f"{'ok   ' if gap <= allowed else 'WRONG'} {gap:8.1e} {what}", flush=True)
        wrong += not gap <= allowed
        count += 1
    print(f"CellML: {count - wrong} as expected, {wrong} not")
    return 0 if count > 0 and wrong == 0 else 1


sys.exit(main())
