"""Whether a user's function has changed between two runs."""

from types import ModuleType

import numpy as np
import pytest

from qnr_kernels.sweeping.fingerprint import fingerprint


def test_a_fingerprint_follows_code_and_data_but_not_where_they_were_written():
    def of(source, file="cell-1"):
        names = {"__name__": "notebook", "np": np}
        exec(compile(source, file, "exec"), names)
        return list(fingerprint(names["f"]))

    source = "H = np.array([1.0])\ndef g(x): return np.exp(f(x))\ndef f(x): return H * g(x) + 3"
    assert of(source) == of("\n\n" + source, "cell-2")
    for old, new in [("1.0", "2.0"), ("exp", "cos"), ("+", "-"), ("3", "4")]:
        assert of(source) != of(source.replace(old, new))


@pytest.mark.parametrize(
    "source",
    [
        "hole = Hole(7)\ndef f(x): return hole.mass * x",
        "f = Hole(7).potential",
        "class Own(Hole):\n    scale = 7\nf = Own(1).potential",
        "class Own:\n    mass = property(lambda _: 7)\ndef f(x): return Own().mass * x",
        "spline = CubicSpline([0, 1, 2], [0, 7, 0])\ndef f(x): return spline(x)",
        "scaled = partial(np.multiply, 7)\ndef f(x): return scaled(x)",
        "table = {'v': [np.array([Fraction(1, 7)])]}\ndef f(x): return table['v'][0] * x",
        "settings.mass = 7\ndef f(x): return settings.mass * x",
        "exec('def g(x): return 7 * x', vars(settings))\ng = settings.g\ndef f(x): return g(x)",
        "log = getLogger('mine')\ndef f(x): return log.debug('called') or 7 * x",
    ],
)
def test_a_fingerprint_sees_a_number_wherever_the_function_keeps_it(source):
    """A sweep would otherwise resume with the records of another potential, and say nothing."""
    preamble = """
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from logging import getLogger
import numpy as np
from scipy.interpolate import CubicSpline

@dataclass
class Hole:
    mass: float
    def potential(self, x): return self.mass * x
"""

    def of(source):
        names = {"__name__": "__main__", "settings": ModuleType("settings")}
        exec(preamble + source, names)
        before = list(fingerprint(names["f"]))
        names["f"](1.0)
        assert list(fingerprint(names["f"])) == before
        return before

    assert of(source) == of(source) != of(source.replace("7", "8"))
