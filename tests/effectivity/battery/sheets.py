"""The battery's families in 2D. Each function draws one problem."""

import math

from problem import Box, Dice, Problem, Tissue, any_tissue, listed, rounded, with_splitting

COARSE = {"h": (0.8, 2.2), "tau": (0.25, 0.8)}


def front(dice: Dice) -> Problem:
    """A plain front that spreads from a corner, along or across oblique fibres in half of the problems."""
    tissue = any_tissue(dice)
    sheet = Box(dice, tissue, (dice.between(15, 19), dice.between(10, 14)), h=(0.6, 2), tau=(0.2, 0.8))
    if dice.chance(0.5):
        angle = dice.between(0, math.pi)
        sheet.set("tissue", conductivity=listed(rounded(dice.between(1.5, 4) * tissue.conductivity), tissue.conductivity),
                  fibre=listed(rounded(math.cos(angle)), rounded(math.sin(angle))))
    radius = rounded(5 * tissue.width)
    sheet.start_front(f"(x^2 + y^2)/{2 * radius}", radius / 2)
    x, y = sheet.size
    sheet.place_probes((dice.between(0.42, 0.5) * x, 0.45 * y), (dice.between(0.7, 0.8) * x, 0.75 * y))
    sheet.end_at(tissue.travel(0.8 * math.hypot(x, y)))
    return sheet


def electrode(dice: Dice) -> Problem:
    """A rectangular stimulus from a tenth of a cell to three cells wide."""
    tissue = any_tissue(dice)
    sheet = Box(dice, tissue, (16, 12), **COARSE)
    sides = []
    area = 1.0
    for axis, name in enumerate("xy"):
        low, width = dice.between(0.15 * sheet.size[axis], 0.3 * sheet.size[axis]), dice.spread(0.1, 3) * sheet.h
        high = rounded(low + width, 4)
        sides.append(f"({low} < {name} < {high})")
        area *= high - low
        sheet.marks[axis].extend((low - 0.4 * tissue.width, low, high, high + 0.4 * tissue.width))
    charge = dice.between(14, 24) * tissue.width**2 + 0.5 * area
    sheet.set("stimulus", current=f"{rounded(charge / area / sheet.pulse)}*{'*'.join(sides)}*(t <= {sheet.pulse})")
    x, y = sheet.size
    sheet.place_probes((dice.between(0.55, 0.6) * x, 0.55 * y), (dice.between(0.8, 0.9) * x, 0.75 * y))
    sheet.end_at(tissue.travel(1.1 * x))
    return sheet


def plane_wave(dice: Dice, sides: tuple[float, float]) -> Box:
    sheet = Box(dice, any_tissue(dice), sides, **COARSE)
    sheet.start_front("x", 3.5 * sheet.tissue.width)
    return sheet


def weaken(sheet: Box, where: str, share: float) -> None:
    conductivity = sheet.tissue.conductivity
    sheet.set("tissue", conductivity=f"{where} ? {rounded(share * conductivity)} : {conductivity}")


def scar(dice: Dice) -> Problem:
    """A wall of weak coupling, thin or on whole cells, that a front must cross or go round."""
    sheet = plane_wave(dice, (19, 10))
    x, y = sheet.size
    left, width, top = dice.between(0.45 * x, 0.55 * x), dice.spread(0.1 * sheet.h, sheet.h), dice.between(0.4 * y, 0.7 * y)
    if dice.chance(0.4):
        left, width, top = map(sheet.on_node, (left, width, top))
    right = round(left + width, 10)
    weaken(sheet, f"({left} < x < {right})*(y < {top})", min(dice.spread(0.1, 0.6) * width / sheet.tissue.width, 0.5))
    sheet.marks[0].extend((left - 0.3 * sheet.tissue.width, left, left + width / 2, right, right + 0.3 * sheet.tissue.width))
    sheet.mark(1, top, 0.3 * width)
    sheet.place_probes((dice.between(0.3, 0.38) * x, 0.2 * y), (dice.between(0.78, 0.88) * x, 0.2 * y))
    sheet.end_at(sheet.tissue.travel(1.05 * x))
    return sheet


def cut_out(sheet: Box, corner: tuple[float, float]) -> None:
    """Makes the sheet an L, in openCARP's files, without what lies left of and above the corner."""
    columns, rows = (round(side / sheet.h) for side in sheet.size)
    numbers: dict[tuple[int, int], int] = {}
    triangles = []
    for i in range(columns):
        for j in range(rows):
            if (i + 0.5) * sheet.h > corner[0] or (j + 0.5) * sheet.h < corner[1]:
                a, b, c, d = (numbers.setdefault(node, len(numbers))
                              for node in ((i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)))
                triangles += [f"Tr {a} {b} {c} 1\n", f"Tr {a} {c} {d} 1\n"]
    points = [f"{i * sheet.h:.10g} {j * sheet.h:.10g} 0\n" for i, j in numbers]
    sheet.files = {".pts": f"{len(points)}\n" + "".join(points), ".elem": f"{len(triangles)}\n" + "".join(triangles)}
    del sheet.sections["sweep"]["h"]


def corner(dice: Dice) -> Problem:
    """A front that passes a re-entrant corner, or the point where four conductivities meet. Small sheets, on which
    the singularity is most of the error, are among them."""
    is_small = dice.chance(0.4)
    tissue = any_tissue(dice)
    side = dice.between(2, 5) if is_small else 15
    sheet = Box(dice, tissue, (side, side), h=(side / 16, side / 7), tau=(0.02, 0.1) if is_small else COARSE["tau"])
    x, y = sheet.size
    sheet.start_front("x", 0.25 * x, max(1, 10 / side))
    sheet.element = min(sheet.element, x / 5)
    meeting = sheet.on_node(dice.between(0.45, 0.6) * x), sheet.on_node(dice.between(0.35, 0.55) * y)
    for axis in range(2):
        sheet.mark(axis, meeting[axis], 0.06 * sheet.h, 0.4 * sheet.h)
    if dice.chance(0.6):
        cut_out(sheet, meeting)
    else:
        weaken(sheet, f"(x - {meeting[0]})*(y - {meeting[1]}) < 0", dice.spread(0.15, 0.5))
        sheet.element *= 0.7
    sheet.place_probes((dice.between(0.4, 0.5) * x, 0.2 * y), (dice.between(0.7, 0.8) * x, 0.8 * y))
    sheet.end_at(min(tissue.travel(1.3 * x), 250 * sheet.tau))
    return sheet


def barkley(dice: Dice, h: tuple[float, float], end_time: tuple[float, float]) -> Problem:
    rate = dice.between(14, 20)
    f = f"{rate}*u*(u - 1)*(u - (w + {dice.between(0.01, 0.03)})/{dice.between(0.85, 1)})"
    tissue = Tissue({"model": {"states": "w", "f": f, "g_w": "w - u"}}, rate, dice.spread(0.1, 1), 0)
    sheet = Box(dice, tissue, (26, 26), h=h, tau=(0.3, 0.7))
    sheet.set("domain", pattern="diagonal")
    side, width = sheet.size[0], rounded(tissue.width)
    sheet.set("initial", u=f"1/(1 + exp((y - {rounded(dice.between(0.4, 0.5) * side)})/{width}))",
              w=f"0.6/(1 + exp((x - {rounded(dice.between(0.4, 0.55) * side)})/{2 * width}))")
    sheet.place_probes((dice.between(0.7, 0.85) * side, 0.8 * side), (dice.between(0.15, 0.3) * side, 0.75 * side))
    sheet.end_at(dice.between(*end_time))
    return sheet


def spiral(dice: Dice) -> Problem:
    """One to three rotations of a broken front in Barkley's model."""
    return barkley(dice, (1.1, 2.4), (6, 12))


def rotor(dice: Dice) -> Problem:
    """The same for about five rotations, over which the error in phase grows."""
    return barkley(dice, (1.6, 2.8), (20, 28))


def split(dice: Dice) -> Problem:
    """Fronts and scars, solved as simulators do."""
    return with_splitting(dice, front(dice) if dice.chance(0.7) else scar(dice))
