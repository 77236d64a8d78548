"""What the battery's problems are made of: random numbers, excitable tissue, and a study with its reference's grid."""

import math
import random
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

MODELS = Path(__file__).parent / "models"


def rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


class Dice:
    """Draws by `random()` alone, whose sequence Python keeps from version to version."""

    def __init__(self, seed: str) -> None:
        self.source = random.Random(seed)

    def between(self, low: float, high: float) -> float:
        return rounded(low + (high - low) * self.source.random(), 4)

    def spread(self, low: float, high: float) -> float:
        """Uniform in the logarithm."""
        return rounded(low * (high / low) ** self.source.random())

    def one_of(self, *choices: str) -> str:
        return choices[int(len(choices) * self.source.random())]

    def chance(self, probability: float) -> bool:
        return self.source.random() < probability


@dataclass
class Problem:
    """A study of one row. The reference's grid has a line at each mark, and elements no longer than `element`."""

    size: tuple[float, ...]
    element: float
    sections: dict[str, dict[str, str | float]]
    marks: tuple[list[float], list[float]] = field(default_factory=lambda: ([], []))
    files: dict[str, str] = field(default_factory=dict)  # a mesh's text, by its suffix

    def set(self, section: str, **keys: str | float) -> None:
        self.sections.setdefault(section, {}).update(keys)

    def place_probes(self, *points: tuple[float, ...]) -> None:
        self.sections["probes"] = {name: listed(*map(rounded, point)) for name, point in zip("abcd", points)}

    def mark(self, axis: int, place: float, *distances: float) -> None:
        """A line where the data jump, and lines at these distances on both sides."""
        self.marks[axis].extend([place] + [place + sign * distance for distance in distances for sign in (-1, 1)])

    def lines(self, axis: int) -> list[float]:
        side = self.size[axis]
        stops = sorted({0, round(side, 10)} | {round(mark, 10) for mark in self.marks[axis] if 0 < mark < side})
        lines = [0.0]
        for low, high in pairwise(stops):
            parts = math.ceil((high - low) / self.element)
            lines += [round(low + (high - low) * part / parts, 10) for part in range(1, parts + 1)]
        return lines

    def text(self, name: str) -> str:
        mesh = {"domain": {"mesh": f"{name}.pts"}} if self.files else {}
        sections = self.sections | mesh | {"estimate": {"variants": "transport"}, "output": {"snapshots": "none"}}
        return "".join(f"[{section}]\n" + "".join(f"{key} = {listed(value)}\n" for key, value in keys.items())
                       for section, keys in sections.items())


def with_splitting(dice: Dice, problem: Problem) -> Problem:
    problem.set("sweep", scheme=dice.one_of("godunov", "strang"), mass=dice.one_of("consistent", "lumped"))
    return problem


def listed(*values: str | float) -> str:
    return ", ".join(value if isinstance(value, str) else f"{value:.10g}" for value in values)


def model_file(name: str) -> dict[str, dict[str, str | float]]:
    sections: dict[str, dict[str, str | float]] = {}
    for line in (MODELS / f"{name}.ini").read_text().splitlines():
        if line.startswith("["):
            keys = sections[line.strip("[]")] = {}
        elif line and not line.startswith(";"):
            key, value = line.split(" = ", 1)
            keys[key] = value
    return sections


@dataclass
class Tissue:
    """A model with its own units: u rises in a time of about 1/rate, over a length of about `width`."""

    sections: dict[str, dict[str, str | float]]
    rate: float
    conductivity: float
    duration: float  # roughly, of an action potential; 0 where u does not recover
    amplitude: float = 1

    @property
    def width(self) -> float:
        return math.sqrt(2 * self.conductivity / self.rate)

    def travel(self, distance: float) -> float:
        """Roughly the time that a front takes."""
        return distance / (0.33 * self.rate * self.width)


def aliev_panfilov(dice: Dice) -> Tissue:
    epsilon = dice.spread(0.04, 0.12)
    model = {"name": "aliev-panfilov", "a": dice.between(0.08, 0.15), "epsilon": epsilon}
    return Tissue({"model": model}, 8, dice.spread(0.01, 1), 1.6 / epsilon)


def fitzhugh_nagumo(dice: Dice) -> Tissue:
    epsilon = dice.spread(0.003, 0.006)
    model = {"name": "fitzhugh-nagumo", "a": dice.between(0.05, 0.12), "epsilon": epsilon}
    return Tissue({"model": model}, 1, dice.spread(0.01, 1), 0.45 / epsilon)


def nagumo(dice: Dice, threshold: float = 0) -> Tissue:
    rate = dice.spread(1, 8)
    model = {"states": "w", "f": f"{rate}*u*(u - {threshold or dice.between(0.08, 0.2)})*(u - 1)", "g_w": 0}
    return Tissue({"model": model}, rate, dice.spread(0.01, 1), 0)


def two_currents(dice: Dice, is_hard: bool = False) -> Tissue:
    """Mitchell and Schaeffer's model with a short action potential, and its gate as published or smoothed."""
    closing = dice.between(12, 30)
    model = {"states": "h", "open": "u < 0.13" if is_hard else "(1 - tanh((u - 0.13)/0.04))/2",
             "f": "-h*u^2*(1 - u)/0.3 + u/6", "g_h": f"-open*(1 - h)/{dice.between(15, 40)} + (1 - open)*h/{closing}"}
    return Tissue({"model": model, "initial": {"h": 1}}, 1 / 0.3, dice.spread(0.03, 0.3), 1.7 * closing + 18)


def any_tissue(dice: Dice) -> Tissue:
    makers = (aliev_panfilov, aliev_panfilov, two_currents, two_currents, fitzhugh_nagumo, nagumo)
    return makers[int(dice.between(0, 5.99))](dice)


class Box(Problem):
    """A cable or a sheet of tissue. Its sides and the range of h are in widths, and the range of τ in 1/rate."""

    def __init__(self, dice: Dice, tissue: Tissue, sides: tuple[float, ...], h: tuple[float, float] = (0.3, 2.5),
                 tau: tuple[float, float] = (0.1, 0.8)) -> None:
        self.tissue = tissue
        self.h = rounded(dice.spread(*h) * tissue.width, 2)
        self.tau = rounded(dice.spread(*tau) / tissue.rate, 2)
        size = tuple(self.on_node(side * tissue.width) for side in sides)
        domain = {"shape": "interval"} if len(size) == 1 else \
            {"shape": "square", "pattern": dice.one_of("diagonal", "diagonal", "crossed")}
        super().__init__(size, (1.25 if len(size) == 1 else 2.5) * tissue.width,
                         {"domain": domain | {"size": listed(*size)}, "tissue": {"conductivity": tissue.conductivity}}
                         | tissue.sections | {"sweep": {"h": self.h, "tau": self.tau}})

    def choose(self, h: float, tau: float) -> None:
        """Replaces the drawn resolution, before anything is placed on it."""
        self.h, self.tau = h, tau
        self.size = tuple(map(self.on_node, self.size))
        self.set("domain", size=listed(*self.size))
        self.set("sweep", h=h, tau=tau)

    def on_node(self, length: float) -> float:
        return round(max(1, round(length / self.h)) * self.h, 10)

    def on_step(self, time: float) -> float:
        return round(max(1, round(time / self.tau)) * self.tau, 10)

    def end_at(self, time: float) -> None:
        self.set("sweep", end_time=self.on_step(time))

    def pace(self, edge: float, when: str = "") -> None:
        """Stimulates x < edge with 0.3 rate, for 3/rate from t = 0 unless told when."""
        when = when or f"(t <= {self.pulse})"
        self.set("stimulus", current=f"{rounded(0.3 * self.tissue.rate * self.tissue.amplitude)}*(x < {edge})*{when}")
        self.mark(0, edge, *([0.3 * self.tissue.width] if len(self.size) == 1 else []))

    @property
    def pulse(self) -> float:
        return self.on_step(3 / self.tissue.rate)

    def start_front(self, distance: str, radius: float, sharpness: float = 1) -> None:
        """u starts as a smooth step down, where the formula `distance` equals the radius."""
        self.set("initial", u=f"1/(1 + exp(({distance} - {rounded(radius)})/{rounded(self.tissue.width / sharpness)}))")
