"""Runs reactors.py on Cantera's own CVODES, and with the drop-in that $DROP_IN names preloaded."""

import json
import os
import subprocess
import sys
import unittest
from pathlib import Path

import numpy as np

SCRIPT = Path(__file__).with_name("reactors.py")
TIGHT = "1e-3"

# Of each quantity's largest value. Ignition magnifies an error in time, so this is far above rtol.
SMALL_ERROR = 1e-6


def launch(words: list[str], text: str = "", **variables: str) -> subprocess.CompletedProcess[str]:
    environment = {k: v for k, v in os.environ.items() if k not in ("FIRK_OPTIONS", "LD_PRELOAD")}
    return subprocess.run(
        [sys.executable, SCRIPT, *words],
        input=text,
        env=environment | variables,
        capture_output=True,
        text=True,
        check=False,
    )


def history(words: list[str], text: str = "", **variables: str) -> np.ndarray:
    result = launch(words, text, **variables)
    if result.returncode != 0:
        raise AssertionError(f"{words} with {variables} failed:\n{result.stderr}")
    return np.array(json.loads(result.stdout))


def on_firk(case: str, options: str = "") -> np.ndarray:
    return history([case], LD_PRELOAD=os.environ["DROP_IN"], FIRK_OPTIONS=options)


def error(found: np.ndarray, reference: np.ndarray) -> float:
    return float(np.max(np.abs(found - reference) / np.max(np.abs(reference), axis=0)))


class Case(unittest.TestCase):
    def assert_firk_solves(self, case: str) -> None:
        """Only firk's step loop obeys its options, and only its messages name them."""
        result = launch([case], LD_PRELOAD=os.environ["DROP_IN"], FIRK_OPTIONS="min_step=1")
        self.assertNotEqual(result.returncode, 0)
        self.assertIn("firk: ", result.stderr)

    def assert_as_accurate(self, found: np.ndarray, own: np.ndarray, tight: np.ndarray) -> None:
        print(f"error of firk {error(found, tight):.1e}, of CVODES {error(own, tight):.1e}")
        self.assertLessEqual(error(found, tight), max(2 * error(own, tight), SMALL_ERROR))
        self.assertLess(error(found, tight), 1e-3)
        self.assertFalse(np.array_equal(found, own))


class Advance(Case):
    def test_ignition_in_each_family(self) -> None:
        own, tight = history(["advance"]), history(["advance", TIGHT])
        self.assertTrue(tight[0, 0] < 1450 and tight[-1, 0] > 2500)
        radau, lobatto = on_firk("advance"), on_firk("advance", "method=lobatto")
        for found in radau, lobatto, on_firk("advance", "method=gauss"):
            self.assert_as_accurate(found, own, tight)
        self.assertFalse(np.array_equal(radau, lobatto))
        self.assert_firk_solves("advance")


class Step(Case):
    def test_each_step_of_an_ignition(self) -> None:
        found = on_firk("step")
        self.assertTrue(np.all(np.diff(found[:, 0]) > 0))
        self.assertTrue(found[0, 1] < 1450 and found[-1, 1] > 2500)
        times = json.dumps(found[:, 0].tolist())
        self.assert_as_accurate(found, history(["replay"], times), history(["replay", TIGHT], times))
        self.assert_firk_solves("step")


class Network(Case):
    def test_two_reactors_with_the_sparse_preconditioner(self) -> None:
        own, tight = history(["sparse_network"]), history(["sparse_network", TIGHT])
        self.assertTrue(tight[0, 5] < 1250 and tight[-1, 5] > 2400)
        self.assert_as_accurate(on_firk("sparse_network"), own, tight)
        self.assert_firk_solves("sparse_network")


class Sensitivities(Case):
    def test_a_hundred_reactions_through_an_ignition(self) -> None:
        own, tight = history(["sensitivities"]).T, history(["sensitivities", "0.1"]).T
        found = on_firk("sensitivities").T
        print(f"error of firk {error(found, tight):.1e}, of CVODES {error(own, tight):.1e}")
        self.assertLessEqual(error(found, tight), error(own, tight))
        self.assert_firk_solves("sensitivities")


if __name__ == "__main__":
    unittest.main()
