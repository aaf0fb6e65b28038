"""What asv and the speed gate time: by part, cases so large that the part is most of the call.

Each takes about a second on one core, so that it can be repeated.
"""

_WEBB, _SPACE = {"model": "webb"}, {"model": "schwarzschild-3d"}
_NOISY = {"engine": "sampler", "target": "fez", "max_steps": 1}

_BY_PART = {
    "build": {
        "long evolution": {"grid_qubits": 9},
        "wide step": {"kernel": "step", "grid_qubits": 11, **_WEBB},
        "approximation": {"kernel": "lapse", "grid_qubits": 14, "tolerance": 1e-4},
    },
    "transpile": {
        "all-to-all": {"kernel": "step", "grid_qubits": 11, "target": "all-to-all"},
        "routed": {"kernel": "step", "grid_qubits": 4, "target": "fez", **_WEBB},
    },
    "check": {
        "step": {"kernel": "step", "grid_qubits": 13},
        "look-up": {"kernel": "lapse", "method": "lookup", "grid_qubits": 9, "tolerance": 1e-3},
    },
    "simulate": {
        "structured, stencil": {"grid_qubits": 15},
        "structured, four fields": {"grid_qubits": 12, "scheme": "interference", **_WEBB},
        "structured, arrays": {"grid_qubits": 10, "scheme": "spectral", "trotter_slices": 2},
        "structured, 3+1": {"grid_qubits": 5, "final_time": 1000, **_SPACE},
        "aer": {"grid_qubits": 5, "engine": "aer"},
        "sampler, ideal": {"grid_qubits": 4, "engine": "sampler"},
        "sampler, density matrix": {"grid_qubits": 5, **_NOISY},
        "sampler, trajectories": {"grid_qubits": 6, "trajectories": 64, **_NOISY},
        "classical": {"grid_qubits": 14, "engine": "classical"},
        "classical, four fields": {"grid_qubits": 11, "engine": "classical", **_WEBB},
        "classical, 3+1": {"grid_qubits": 5, "engine": "classical", **_SPACE},
    },
}

TIMED = {
    part: {name: {"target": None, **options} for name, options in cases.items()}
    for part, cases in _BY_PART.items()
}
