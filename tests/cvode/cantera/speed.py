"""speed.py LIBFIRK_CVODE: not a test. Times ignitions on Cantera's own CVODES and on the drop-in.

Each sweep has a process of its own, and the two sides take turns. The digits are those of the
temperature and the mass fractions at ten times, against CVODES at a tolerance of 1e-13.
"""

import json
import math
import os
import subprocess
import sys
import time
from typing import NamedTuple

import cantera as ct
import numpy as np


class Fuel(NamedTuple):
    mechanism: str
    phase: str
    species: str
    air: str
    temperature: float
    atmospheres: float
    end_time: float


FUELS = {
    "hydrogen": Fuel("h2o2.yaml", "", "H2", "O2:1, N2:3.76", 1000, 1, 1e-3),
    "methane": Fuel("gri30.yaml", "", "CH4", "O2:1, N2:3.76", 1400, 1, 5e-3),
    "dodecane": Fuel("nDodecane_Reitz.yaml", "nDodecane_IG", "c12h26", "o2:1, n2:3.76", 900, 20, 4e-3),
}
OUTPUTS = 10
ATOL_RATIO = 1e-6  # Cantera's own, as is the rtol
DEFAULT_RTOL = 1e-9
RTOLS = [10 ** (-k / 4) for k in range(8, 45)]
ROUNDS = 3
WINDOW = 1.5  # over so many digits either way, log(time) is close to a line


def ignite(gas: ct.Solution, fuel: Fuel, rtol: float) -> tuple[float, list[float]]:
    """The seconds and the states, of which there are none after a failure."""
    gas.TP = fuel.temperature, fuel.atmospheres * ct.one_atm
    gas.set_equivalence_ratio(1.0, fuel.species, fuel.air)
    reactor = ct.IdealGasConstPressureReactor(gas, clone=False)
    network = ct.ReactorNet([reactor])
    network.rtol, network.atol = rtol, ATOL_RATIO * rtol
    states = []
    start = time.perf_counter()
    try:
        for k in range(1, OUTPUTS + 1):
            network.advance(fuel.end_time * k / OUTPUTS)
            states += [reactor.T, *reactor.phase.Y]
    except ct.CanteraError:
        states = []
    return time.perf_counter() - start, states


def sweep(name: str, rtols: list[float], preload: str) -> list[tuple[float, list[float]]]:
    command = [sys.executable, __file__, "--ignite", name, *map(repr, rtols)]
    environment = {**os.environ, "LD_PRELOAD": preload}
    done = subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE)
    return [(seconds, states) for seconds, states in json.loads(done.stdout)]


def time_at(runs: list[tuple[float, float]], digits: float) -> float:
    """From the least-squares line of log(time) over the (digits, seconds) nearby."""
    near = [(d - digits, math.log(seconds)) for d, seconds in runs if abs(d - digits) <= WINDOW]
    return math.exp(np.polyfit([x for x, _ in near], [y for _, y in near], 1)[1])


def ratios(name: str, library: str) -> list[float]:
    """CVODES's time over firk's at 4 and 6.5 digits, and at the default tolerance."""
    reference = np.array(sweep(name, [1e-13], "")[0][1])
    rtols = [*RTOLS, DEFAULT_RTOL]
    rounds = [[sweep(name, rtols, side) for side in ("", library)] for _ in range(ROUNDS)]
    times = []
    for side in 0, 1:
        least = [min(each[side][k][0] for each in rounds) for k in range(len(rtols))]
        runs = [
            (-math.log10(np.max(abs(states - reference) / (ATOL_RATIO + abs(reference)))), seconds)
            for (_, states), seconds in zip(rounds[0][side], least)
            if states
        ]
        times.append([time_at(runs, 4), time_at(runs, 6.5), least[-1]])
    return [theirs / own for theirs, own in zip(*times)]


def compare(library: str) -> None:
    print(f"{'':10}{'4 digits':>12}{'6.5 digits':>12}{'rtol 1e-9':>12}")
    rows = {name: ratios(name, library) for name in FUELS}
    rows["mean"] = list(np.exp(np.log(list(rows.values())).mean(axis=0)))
    for name, row in rows.items():
        print(f"{name:10}" + "".join(f"{ratio:12.2f}" for ratio in row))


if __name__ == "__main__":
    if sys.argv[1] == "--ignite":
        chosen = FUELS[sys.argv[2]]
        solution = ct.Solution(chosen.mechanism, chosen.phase, transport_model=None)
        json.dump([ignite(solution, chosen, float(rtol)) for rtol in sys.argv[3:]], sys.stdout)
    else:
        compare(os.path.abspath(sys.argv[1]))
