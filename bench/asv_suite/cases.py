"""The cases of the benchmarks, from the registry of this checkout.

asv names a parameter by its position, so the lists must not change with the commit under test.
So they come from the checkout, in a process of its own, and not from the installed package.
"""

import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
CACHE = CHECKOUT / ".asv" / "cache"
_LISTING = Path(__file__).with_name("listing.py")


def cached(key, compute):
    """The text that `compute` gives, kept on disk because every benchmark is a new process."""
    path = CACHE / hashlib.sha256(key.encode()).hexdigest()
    if not path.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_text(compute(), encoding="utf-8")
        draft.replace(path)
    return path.read_text(encoding="utf-8")


def _list_cases():
    environment = {**os.environ, "PYTHONPATH": str(CHECKOUT)}
    command = [sys.executable, "-P", str(_LISTING)]
    return subprocess.run(
        command, env=environment, stdout=subprocess.PIPE, check=True
    ).stdout.decode()


_SOURCES = [_LISTING, *sorted((CHECKOUT / "qnr_kernels").rglob("*.py"))]
_GROUPS = json.loads(cached("".join(p.read_text(encoding="utf-8") for p in _SOURCES), _list_cases))

KERNELS = list(_GROUPS["kernels"])
"""Every method and every variant of every kernel."""
METHODS = [name for name in _GROUPS["methods"] if not name.startswith("evolution")]
EVOLUTIONS = list(_GROUPS["evolutions"])
OPTIONS = _GROUPS["kernels"] | _GROUPS["evolutions"]

CIRCUIT_SIZES = [4, 6]
DEVICE = "fez"
DEVICE_SIZES = [4]
TIMED_SIZES = [5]
EVOLUTION_SIZES = [6, 8]
