"""The battery's families in 1D. Each function draws one problem."""

import math

from problem import (Box, Dice, Problem, Tissue, aliev_panfilov, any_tissue, model_file, nagumo, rounded, two_currents,
                     with_splitting)


def paced_cable(dice: Dice, tissue: Tissue, **resolution: tuple[float, float]) -> Box:
    """Stimulated at its left end, up to a node, with probes at about 45% and 80% of its length."""
    cable = Box(dice, tissue, (dice.between(24, 36),), **resolution)
    cable.pace(cable.on_node(5 * tissue.width))
    cable.place_probes((dice.between(0.38, 0.48) * cable.size[0],), (dice.between(0.75, 0.85) * cable.size[0],))
    return cable


def front(dice: Dice) -> Problem:
    """A plain front, from a stimulus or from smooth data; half of them run until they have recovered."""
    tissue = any_tissue(dice)
    cable = paced_cable(dice, tissue)
    if dice.chance(0.5):
        del cable.sections["stimulus"]
        cable.start_front("x", 5 * tissue.width)
    cable.end_at(tissue.travel(0.85 * cable.size[0]) + tissue.duration * dice.chance(0.5))
    return cable


def electrode(dice: Dice) -> Problem:
    """A stimulus, or a spot of initial data, from a thirtieth of a cell to three cells wide, anywhere in its cell."""
    tissue = any_tissue(dice)
    cable = Box(dice, tissue, (dice.between(24, 32),))
    length = cable.size[0]
    left, width = dice.between(0.1 * length, 0.3 * length), dice.spread(0.03 * cable.h, 3 * cable.h)
    right, charge = round(left + width, 10), dice.between(2, 4) * tissue.width + 0.5 * width
    shape = dice.one_of("box", "box", "box", "bell", "spot")
    bell = f"exp(-((x - {left})/{rounded(width / 2)})^2)"
    if shape == "spot":
        cable.set("initial", u=f"{rounded(min(0.8 * charge / width, 8))}*{bell}")
    else:
        where = f"({left} < x < {right})" if shape == "box" else bell
        cable.set("stimulus", current=f"{rounded(charge / width / cable.pulse)}*{where}*(t <= {cable.pulse})")
    for edge in (left, right) if shape == "box" else ():
        cable.mark(0, edge, 0.3 * tissue.width)
    if shape != "box":
        cable.mark(0, left, 0.6 * width, 1.5 * width, 4 * width)
    cable.place_probes((dice.between(0.5, 0.6) * length,), (dice.between(0.8, 0.9) * length,))
    cable.end_at(tissue.travel(0.8 * length))
    return cable


def scar(dice: Dice) -> Problem:
    """Weak coupling or an inexcitable stretch between the probes: within a cell, across cells, or on whole cells."""
    tissue = any_tissue(dice)
    cable = paced_cable(dice, tissue, h=(0.3, 2))
    left = dice.between(0.52, 0.62) * cable.size[0]
    width = dice.spread(0.1 * cable.h, min(3 * cable.h, 2 * tissue.width))
    left, width = (cable.on_node(left), cable.on_node(width)) if dice.chance(0.4) else (rounded(left, 4), width)
    inside = f"({left} < x < {round(left + width, 10)})"
    if dice.chance(0.75):
        share = min(dice.spread(0.1, 2) * width / tissue.width, 0.5)
        cable.set("tissue", conductivity=f"{inside} ? {rounded(share * tissue.conductivity)} : {tissue.conductivity}")
        parts = math.ceil(width / (math.sqrt(share) * tissue.width))
        cable.marks[0].extend(left + width * part / parts for part in range(1, parts))
    else:
        leak = rounded(dice.spread(0.05, 0.3) * tissue.rate * tissue.width / max(width, 0.5 * tissue.width))
        model = cable.sections["model"]
        if "name" in model:
            model["a"] = f"{inside} ? {dice.between(0.4, 0.9)} : {model['a']}"
        else:
            model["f"] = f"{inside} ? {leak}*u : {model['f']}"
    cable.mark(0, left)
    cable.mark(0, left + width)
    cable.end_at(tissue.travel(1.15 * cable.size[0]))
    return cable


def pinned(dice: Dice) -> Problem:
    """A bistable front near its standstill, which a coarse mesh slows, speeds or holds."""
    bias = dice.spread(0.001, 0.05)
    tissue = nagumo(dice, round(0.5 - bias, 10))
    crossing = 6 / (bias * tissue.rate)  # of six widths
    steps = dice.spread(400, 1500)
    tau = min(crossing * tissue.rate / steps, 1.5)
    cable = Box(dice, tissue, (22,), h=(0.4, 4), tau=(tau, tau))
    start = dice.between(6, 8) * tissue.width
    cable.start_front("x", start)
    end_time = min(crossing, 1500 * cable.tau)
    way = 6 * tissue.width * end_time / crossing
    cable.place_probes((start + dice.between(0.2, 0.35) * way,), (start + dice.between(0.6, 0.8) * way,))
    cable.end_at(end_time)
    return cable


def drift(dice: Dice) -> Problem:
    """The same over thousands of steps, on meshes where P2 has a drift of its own."""
    bias = dice.spread(0.0005, 0.004)
    tissue = nagumo(dice, round(0.5 - bias, 10))
    cable = Box(dice, tissue, (22,), h=(2.2, 4.2), tau=(1, 2))
    start = dice.between(6, 8) * tissue.width
    cable.start_front("x", start)
    end_time = dice.between(1500, 3000) * cable.tau
    way = bias * tissue.rate * tissue.width * end_time
    cable.place_probes((start + 0.3 * way,), (start + 0.7 * way,))
    cable.end_at(end_time)
    return cable


def jump(dice: Dice) -> Problem:
    """Initial data that jump, or fall over a small part of a cell, on a node or off it."""
    tissue = any_tissue(dice)
    cable = Box(dice, tissue, (dice.between(22, 28),), h=(0.4, 2.5))
    edge = dice.between(4, 6) * tissue.width
    edge = cable.on_node(edge) if dice.chance(0.3) else rounded(edge)
    if dice.chance(0.6):
        cable.set("initial", u=f"x < {edge}")
        cable.mark(0, edge, *(share * tissue.width for share in (0.01, 0.06, 0.3)))
    else:
        fall = dice.spread(0.01, 0.3) * cable.h
        cable.start_front("x", edge, tissue.width / fall)
        cable.mark(0, rounded(edge), 1.5 * fall, 5 * fall, 15 * fall)
    cable.place_probes((dice.between(0.4, 0.5) * cable.size[0],), (dice.between(0.7, 0.8) * cable.size[0],))
    cable.end_at(tissue.travel(dice.between(0.3, 0.85) * cable.size[0]))
    return cable


def pace_fast(dice: Dice, tissue: Tissue) -> Box:
    cable = paced_cable(dice, tissue, h=(0.6, 2), tau=(0.3, 0.8))
    edge, period = cable.on_node(5 * tissue.width), cable.on_step(dice.between(0.8, 1.4) * tissue.duration)
    if dice.chance(0.5):
        cable.pace(edge, f"((t <= {cable.pulse}) + ({period} < t <= {round(period + cable.pulse, 10)}))")
        cable.end_at(period + tissue.travel(cable.size[0]))
    else:
        cable.pace(edge, f"(0 < mod(t, {period}) <= {cable.pulse})")
        cable.end_at(min(dice.between(2.6, 4.8) * period, 1400 * cable.tau))
    return cable


def pacing(dice: Dice) -> Problem:
    """A second stimulus, or a train, at about the refractory period."""
    return pace_fast(dice, two_currents(dice) if dice.chance(0.6) else aliev_panfilov(dice))


def refractory(dice: Dice) -> Problem:
    """A second stimulus within 0.2% to 3% of the earliest time at which it starts a wave, mostly after it. That time
    was found by bisection on runs with h = edge/24, and stayed within 0.1% when their τ of 0.04/rate was halved."""
    conductivity = dice.spread(0.03, 0.3)
    if dice.chance(0.6):
        model = {"states": "h", "open": "(1 - tanh((u - 0.13)/0.04))/2", "f": "-h*u^2*(1 - u)/0.3 + u/6",
                 "g_h": "-open*(1 - h)/30 + (1 - open)*h/20"}
        tissue = Tissue({"model": model, "initial": {"h": 1}}, 1 / 0.3, conductivity, 0)
        edge, pulse, earliest = 4 * math.sqrt(conductivity), 1.0, 69.47
    else:
        tissue = Tissue({"model": {"name": "aliev-panfilov", "a": 0.1, "epsilon": 0.08}}, 8, conductivity, 0)
        edge, pulse, earliest = 2.5 * math.sqrt(conductivity), 0.4, 37.48
    cable = Box(dice, tissue, (26,))
    cable.choose(h=rounded(edge / round(dice.spread(2.6, 10)), 4), tau=pulse / int(dice.one_of("4", "5", "8", "10")))
    edge = cable.on_node(edge)
    second = cable.on_step(earliest * (1 + dice.spread(0.002, 0.03) * (1 if dice.chance(0.8) else -1)))
    cable.pace(edge, f"((t <= {pulse}) + ({second} < t <= {round(second + pulse, 10)}))")
    cable.place_probes((dice.between(0.4, 0.5) * cable.size[0],), (dice.between(0.75, 0.85) * cable.size[0],))
    cable.end_at(second + tissue.travel(1.4 * cable.size[0]))
    return cable


def gates(dice: Dice) -> Problem:
    """Models whose gates switch at a value of u, as published: Mitchell and Schaeffer's, paced once or fast, and
    Fenton and Karma's."""
    kind = dice.one_of("once", "fast", "fenton-karma")
    if kind == "fast":
        return pace_fast(dice, two_currents(dice, is_hard=True))
    tissue = two_currents(dice, is_hard=True) if kind == "once" else \
        Tissue(model_file(kind), 4, dice.between(0.08, 0.15), 0)
    cable = paced_cable(dice, tissue, h=(0.4, 2.5))
    cable.end_at(tissue.travel(0.9 * cable.size[0]) + tissue.duration)
    return cable


def threshold(dice: Dice) -> Problem:
    """Data or a stimulus within 0.2% to 20% of what just starts a wave, on either side."""
    excess = 1 + dice.spread(0.002, 0.2) * (1 if dice.chance(0.7) else -1)
    if dice.chance(0.5):
        a = dice.between(0.15, 0.3)
        tissue = nagumo(dice, a)
        cable = Box(dice, tissue, (26,), tau=(0.15, 0.8))
        # Nagumo's critical nucleus, the steady state that parts decay from a wave.
        decay = rounded(math.sqrt(2 * a) / tissue.width, 6)
        root = rounded(math.sqrt((1 - 2 * a) * (2 - a) / 2), 6)
        cable.set("initial", u=f"{rounded(3 * a * excess, 6)}/({1 + a:.6g} + {root}*cosh({decay}*x))")
        cable.end_at(8 / (a * tissue.rate) + 18 / ((0.5 - a) * tissue.rate))
    else:
        tissue = two_currents(dice)
        cable = Box(dice, tissue, (30,), tau=(0.15, 0.8))
        edge, pulse = cable.on_node(6.1 * tissue.width), cable.on_step(1)
        # The charge that just captures falls as the stimulus widens.
        charge = 0.0528 + 0.755 * (tissue.width / edge) ** 2
        cable.pace(edge)
        cable.set("stimulus", current=f"{rounded(charge * excess / pulse, 5)}*(x < {edge})*(t <= {pulse})")
        cable.end_at(55)
    cable.place_probes((dice.between(9, 11) * tissue.width,), (dice.between(15, 18) * tissue.width,))
    return cable


def oscillator(dice: Dice) -> Problem:
    """Many periods of a linear, a van der Pol or a pacemaking medium, whose error in phase adds up."""
    kind = dice.one_of("linear", "linear", "relaxing", "pacemaker")
    conductivity, uneven = dice.spread(0.01, 1), dice.between(0, 0.5) * dice.chance(0.7)
    if kind == "pacemaker":
        tissue = Tissue({"model": {"name": "fitzhugh-nagumo", "epsilon": dice.spread(0.01, 0.02), "b": 1, "c": 0.5}},
                        1, conductivity, 0)
        cable = Box(dice, tissue, (20,), h=(0.4, 2), tau=(0.2, 1))
        cable.set("model", a=f"{dice.between(-0.2, -0.1)} + 0.2*x/{cable.size[0]}")
        cable.set("initial", u=dice.spread(0.01, 0.1))
        cable.end_at(dice.between(250, 450))
    else:
        damping = "" if kind == "linear" else f" + {dice.spread(0.3, 3)}*(u^3 - u)"
        tissue = Tissue({"model": {"states": "w", "f": "w" + damping, "g_w": "-u"}}, 1, conductivity, 0)
        cable = Box(dice, tissue, (10,), h=(0.3, 2), tau=(0.03, 1.5) if kind == "linear" else (0.03, 0.25))
        cable.set("initial", u=f"-1 - {uneven}*cos(pi*x/{cable.size[0]})", w=f"{uneven}*cos(2*pi*x/{cable.size[0]})")
        cable.end_at(min(dice.spread(30, 200), 1200 * cable.tau))
    cable.place_probes((dice.between(0.1, 0.3) * cable.size[0],), (dice.between(0.6, 0.9) * cable.size[0],))
    return cable


def cell_cable(dice: Dice, sections: dict[str, dict[str, str | float]], rate: float) -> Box:
    """The upstroke of a model in mV and ms along a few millimetres, from fine to the resolutions in common use."""
    tissue = Tissue(sections, rate, dice.between(0.08, 0.15), 0)
    cable = Box(dice, tissue, (30,), h=(0.5, 3.5), tau=(0.15, 0.8))
    edge = cable.on_node(1)
    cable.pace(edge)
    cable.set("stimulus", current=f"{dice.between(45, 70)}*(x < {edge})*(t <= {cable.on_step(1)})")
    cable.set("measure", activation=-20, recovery=-70)
    cable.place_probes((dice.between(0.45, 0.55) * cable.size[0],), (dice.between(0.75, 0.85) * cable.size[0],))
    cable.end_at(1.5 + cable.size[0] / 0.55)
    return cable


def ionic(dice: Dice) -> Problem:
    """Beeler and Reuter's and Luo and Rudy's models, typed as formulas."""
    name = dice.one_of("beeler-reuter", "luo-rudy")
    return cell_cable(dice, model_file(name), 10 if name == "beeler-reuter" else 16)


def cell(dice: Dice) -> Problem:
    """The built-in cell models, whose gates are stiff, with any scheme."""
    name = dice.one_of("beeler-reuter", "ten-tusscher-2006-epi")
    cable = cell_cable(dice, {"model": {"name": name}}, 10 if name == "beeler-reuter" else 20)
    return cable if dice.chance(0.25) else with_splitting(dice, cable)


def split(dice: Dice) -> Problem:
    """Problems of the other families, solved as simulators do."""
    makers = (front, front, electrode, scar, pinned, pacing, threshold, jump)
    return with_splitting(dice, makers[int(dice.between(0, 7.99))](dice))
