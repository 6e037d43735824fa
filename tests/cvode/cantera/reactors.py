"""reactors.py CASE [FACTOR]: burns methane in air, and prints the history as JSON.

FACTOR scales Cantera's default tolerances. Nothing here knows of firk.
"""

import json
import sys

import cantera as ct

END_TIME = 0.01
OUTPUTS = 50

History = list[list[float]]


def mixture(temperature: float) -> ct.Solution:
    gas = ct.Solution("gri30.yaml", transport_model=None)
    gas.TP = temperature, ct.one_atm
    gas.set_equivalence_ratio(1.0, "CH4", "O2:1, N2:3.76")
    return gas


def network_of(reactors: list[ct.Reactor], factor: float) -> ct.ReactorNet:
    network = ct.ReactorNet(reactors)
    network.rtol *= factor
    network.atol *= factor
    return network


def observe(reactor: ct.Reactor) -> list[float]:
    return [reactor.T, *(float(x) for x in reactor.phase["CH4", "OH", "CO", "NO"].Y)]


def outputs(network: ct.ReactorNet, reactors: list[ct.Reactor]) -> History:
    history = []
    for k in range(1, OUTPUTS + 1):
        network.advance(END_TIME * k / OUTPUTS)
        history.append([value for reactor in reactors for value in observe(reactor)])
    return history


def advance(factor: float) -> History:
    reactor = ct.IdealGasConstPressureReactor(mixture(1400), clone=False)
    return outputs(network_of([reactor], factor), [reactor])


def step(factor: float) -> History:
    """One row for each step: the time, and then what `observe` gives."""
    reactor = ct.IdealGasConstPressureReactor(mixture(1400), clone=False)
    network = network_of([reactor], factor)
    history = []
    while network.time < END_TIME:
        history.append([network.step(), *observe(reactor)])
    return history


def replay(factor: float) -> History:
    """The same reactor at the times that come as JSON on the standard input."""
    reactor = ct.IdealGasConstPressureReactor(mixture(1400), clone=False)
    network = network_of([reactor], factor)
    return [[network.advance(t), *observe(reactor)] for t in json.load(sys.stdin)]


def sparse_network(factor: float) -> History:
    """A hot reactor ignites a cooler one through a wall. GMRES gets the sparse preconditioner."""
    reactors = [ct.IdealGasConstPressureMoleReactor(mixture(T), clone=False) for T in (1400, 1200)]
    ct.Wall(reactors[0], reactors[1], A=1.0, U=2e4)
    network = network_of(reactors, factor)
    network.derivative_settings = {"skip-third-bodies": True, "skip-falloff": True}
    network.preconditioner = ct.AdaptivePreconditioner()
    history = outputs(network, reactors)
    if network.solver_stats["prec_solves"] == 0:
        sys.exit("the preconditioner was not used")
    return history


def sensitivities(factor: float) -> History:
    """The derivatives of all variables by 100 rate constants, before and after the ignition."""
    reactor = ct.IdealGasConstPressureReactor(mixture(1400), clone=False)
    network = network_of([reactor], factor)
    network.rtol_sensitivity *= factor
    network.atol_sensitivity *= factor
    for reaction in range(100):
        reactor.add_sensitivity_reaction(reaction)
    history = []
    for t in 0.002, 0.003, 0.004:
        network.advance(t)
        for name in "temperature", "OH", "CO":
            history.append([network.sensitivity(name, p) for p in range(100)])
    return history


if __name__ == "__main__":
    cases = advance, step, replay, sparse_network, sensitivities
    case = {f.__name__: f for f in cases}[sys.argv[1]]
    json.dump(case(float(sys.argv[2]) if len(sys.argv) > 2 else 1.0), sys.stdout)
