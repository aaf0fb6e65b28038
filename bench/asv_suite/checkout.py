"""What the suite takes from this checkout, whichever commit is installed and under test."""

import hashlib
import json
import os
import subprocess
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[2]
_LISTING = _ROOT / "bench" / "benchmark_cases.py"


def _shipped(name):
    """A module of qnr_kernels/benchmarking, which an older commit lacks."""
    spec = spec_from_file_location(name, _ROOT / "qnr_kernels" / "benchmarking" / f"{name}.py")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _listed():
    """The tables by module. asv names a case by its position, so no commit may change them."""
    sources = [_LISTING, *sorted((_ROOT / "qnr_kernels").rglob("*.py"))]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    kept = _ROOT / ".asv" / "cache" / digest
    if not kept.exists():
        command = [sys.executable, "-P", str(_LISTING)]
        printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(_ROOT)})
        kept.parent.mkdir(parents=True, exist_ok=True)
        draft = kept.with_suffix(f".{os.getpid()}")
        draft.write_bytes(printed)
        draft.replace(kept)
    return json.loads(kept.read_bytes())


tables = _shipped("tables")
_TABLES = _listed()
_MEASURER = _shipped("measurer").Measurer()


def tracked(module):
    return tables.tracking_classes(_TABLES[module], _MEASURER.record)
