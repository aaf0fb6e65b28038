"""A user's formula in r, with its exact derivative. It is parsed, and never executed."""

import ast
import math
import re
import warnings
from collections.abc import Callable

import numpy as np
from scipy.special import erf

from qnr_kernels.arrays import Reals
from qnr_kernels.errors import InputError

MAX_CHARACTERS = 500

_NUDGE = 1e-13

Dual = tuple[Reals, Reals]
"""Values and their derivatives with respect to r."""
_Map = Callable[[Reals], Reals]

_FUNCTIONS: dict[str, tuple[_Map, _Map]] = {
    "sqrt": (np.sqrt, lambda u: 0.5 / np.sqrt(u)),
    "cbrt": (np.cbrt, lambda u: 1 / (3 * np.cbrt(u) ** 2)),
    "abs": (np.abs, np.sign),
    "exp": (np.exp, np.exp),
    "log": (np.log, lambda u: 1 / u),
    "log10": (np.log10, lambda u: 1 / (u * math.log(10))),
    "sin": (np.sin, np.cos),
    "cos": (np.cos, lambda u: -np.sin(u)),
    "tan": (np.tan, lambda u: 1 / np.cos(u) ** 2),
    "sinh": (np.sinh, np.cosh),
    "cosh": (np.cosh, np.sinh),
    "tanh": (np.tanh, lambda u: 1 / np.cosh(u) ** 2),
    "sech": (lambda u: 1 / np.cosh(u), lambda u: -np.tanh(u) / np.cosh(u)),
    "asin": (np.arcsin, lambda u: 1 / np.sqrt(1 - u**2)),
    "acos": (np.arccos, lambda u: -1 / np.sqrt(1 - u**2)),
    "atan": (np.arctan, lambda u: 1 / (1 + u**2)),
    "asinh": (np.arcsinh, lambda u: 1 / np.sqrt(u**2 + 1)),
    "acosh": (np.arccosh, lambda u: 1 / np.sqrt(u**2 - 1)),
    "atanh": (np.arctanh, lambda u: 1 / (1 - u**2)),
    "erf": (erf, lambda u: 2 / math.sqrt(math.pi) * np.exp(-(u**2))),
}
_CONSTANTS = {"pi": math.pi, "e": math.e}
# The caret is replaced as text, because Python would give it a lower precedence than a sum.
_SPELLINGS = {"^": "**", "−": "-", "²": "**2", "³": "**3", "π": "pi", "[": "(", "]": ")"}


def _power(base: Dual, exponent: Dual) -> Dual:
    (a, da), (b, db) = base, exponent
    value = a**b
    return value, _times(b * a ** (b - 1), da) + _times(value * np.log(a), db)


def _times(factor: Reals, slope: Reals) -> Reals:
    """A link of the chain rule. What does not vary adds nothing, even times an infinity."""
    return np.where((slope == 0) | (factor == 0), 0.0, factor * slope)


_OPERATORS: dict[type[ast.AST], Callable[..., Dual]] = {
    ast.UAdd: lambda a: a,
    ast.USub: lambda a: (-a[0], -a[1]),
    ast.Add: lambda a, b: (a[0] + b[0], a[1] + b[1]),
    ast.Sub: lambda a, b: (a[0] - b[0], a[1] - b[1]),
    ast.Mult: lambda a, b: (a[0] * b[0], _times(b[0], a[1]) + _times(a[0], b[1])),
    ast.Div: lambda a, b: (a[0] / b[0], _times(1 / b[0], a[1] - _times(a[0] / b[0], b[1]))),
    ast.Pow: _power,
}

_Instruction = tuple[Callable[..., Dual] | None, int]
"""An operation and how many values it takes from the stack. None stands for r."""


class Expression:
    """Arithmetic on r. Every number is a float, so that a huge power overflows at once."""

    def __init__(self, text: str) -> None:
        self._steps: list[_Instruction] = []
        pending = [_parse(text)]
        while pending:
            operation, operands = _step(pending.pop())
            self._steps.insert(0, (operation, len(operands)))
            pending += operands

    def __call__(self, radii: Reals) -> Dual:
        return self._evaluate(radii, 0.0)

    def rounding(self, radii: Reals) -> Reals:
        """About how much of the value is rounding error, from how it answers a larger one."""
        with np.errstate(all="ignore"):
            shift = self._evaluate(radii, _NUDGE)[0] - self(radii)[0]
        return np.abs(shift) * (np.finfo(float).eps / _NUDGE)

    def _evaluate(self, radii: Reals, nudge: float) -> Dual:
        stack: list[Dual] = []
        with np.errstate(all="ignore"):
            for number, (operation, count) in enumerate(self._steps):
                operands = [stack.pop() for _ in range(count)][::-1]
                value, slope = operation(*operands) if operation else (radii, np.ones_like(radii))
                # Constants are spared: a whole exponent must stay whole.
                stack.append((value * (1 + nudge * math.sin(number**2) * value.ndim), slope))
        values, slopes = (np.broadcast_to(part, radii.shape) for part in stack[0])
        return values, slopes


def _parse(text: str) -> ast.expr:
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"--metric has {len(text):,} characters, past the limit of {MAX_CHARACTERS}"
        )
    source = " ".join(text.translate(str.maketrans(_SPELLINGS)).split())
    if stray := re.search(r"[^A-Za-z0-9_ .+\-*/()]", source):
        raise _not_arithmetic(f"it holds {stray[0]!r}")
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source, mode="eval").body
    except (SyntaxError, RecursionError, MemoryError):
        raise _not_arithmetic("an operator or a bracket is missing or out of place") from None


def _step(node: ast.expr) -> tuple[Callable[..., Dual] | None, list[ast.expr]]:
    """The operation of a node on the whitelist, and its operands."""
    match node:
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)], [left, right]
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)], [operand]
        case ast.Call(ast.Name(name), [argument], []) if name != "r":
            return _function(name), [argument]
        case ast.Name("r" | "R"):
            return None, []
        case ast.Name(name) if name.lower() in _CONSTANTS:
            return _constant(_CONSTANTS[name.lower()]), []
        case ast.Name(name):
            raise InputError(f"--metric has the unknown name {name!r}; write its value as a number")
        case ast.Constant(number) if type(number) in (int, float):
            # By way of its digits, an integer too large for a float is infinite.
            return _constant(float(str(number))), []
    raise _not_arithmetic("it holds something other than numbers, r, + - * / ^ and functions")


def _constant(number: float) -> Callable[[], Dual]:
    return lambda: (np.array(number), np.array(0.0))


def _function(name: str) -> Callable[[Dual], Dual]:
    key = "log" if name.lower() == "ln" else name.lower().replace("arc", "a")
    if key not in _FUNCTIONS:
        raise InputError(
            f"--metric has the unknown function {name!r}; choose from {', '.join(_FUNCTIONS)}"
        )
    value, derivative = _FUNCTIONS[key]
    return lambda u: (value(u[0]), _times(derivative(u[0]), u[1]))


def _not_arithmetic(cause: str) -> InputError:
    return InputError(
        f'--metric is not arithmetic on r: {cause}; write it like "1 - 2*r^2/(r^3 + 0.5)"'
    )
