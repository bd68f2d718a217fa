"""A user's script for the release 0.1.0: every public name. Prints its findings as JSON."""

import json
import logging
import warnings
from pathlib import Path

import ninefold
import numpy as np
from ninefold import AccuracyError, InputError, NinefoldWarning, Pattern, Port, Results
from scipy.sparse.linalg import LinearOperator

found = {}


def keep(name, value):
    value = np.asarray(value)
    found[name] = (np.stack([value.real, value.imag]) if np.iscomplexobj(value) else value).tolist()


def keep_pattern(name, pattern):
    assert isinstance(pattern, Pattern)
    for member in ["theta_deg", "phi_deg", "e_theta", "e_phi"]:
        keep(f"{name}.{member}", getattr(pattern, member))
    for member in ["incident_w", "accepted_w", "radiated_w"]:
        keep(f"{name}.{member}", getattr(pattern, member))
    for member in ["directivity_dbi", "gain_dbi", "realized_gain_dbi"]:
        keep(f"{name}.{member}", getattr(pattern, member))


assert len(ninefold.__version__.split(".")) == 3
assert issubclass(InputError, ValueError) and issubclass(AccuracyError, RuntimeError)
logging.getLogger("ninefold").setLevel(logging.INFO)

case = ninefold.Case.from_file(path="driven.toml")
assert case.text == Path("driven.toml").read_text()
keep("frequencies", case.frequencies_hz)
fractions = []
results = ninefold.run(
    case=case,
    out="out",
    solver="dense",
    tolerance=1e-5,
    threads=1,
    memory_bytes=2e9,
    progress=lambda phase, fraction: fractions.append((phase.strip(), fraction)),
)
assert fractions and all(0 <= fraction <= 1 for _, fraction in fractions)
assert isinstance(results, Results) and results.folder == Path("out").absolute()
assert results.summary["solver"] == "dense" and results.summary["tolerance"] == 1e-5
assert results.warnings == results.summary["warnings"]
keep("s", results.s)
keep("solved", results.solved)
keep("excitations", results.excitations)
keep("z", results.network.z)
keep("z0", results.network.z0)
keep("network.f", results.network.f)

array, name, cell, position_m, impedance_ohm = port = results.ports[3]
assert port == Port(array, name, cell, position_m, impedance_ohm)
assert isinstance(port.impedance_ohm, float)
for member in ["array", "name", "cell", "position_m", "impedance_ohm"]:
    keep(f"port.{member}", getattr(port, member))

for loaded in [ninefold.load(path="out"), ninefold.load(Path("out/results.h5")), Results("out")]:
    assert np.array_equal(loaded.s, results.s)
    assert np.array_equal(loaded.frequencies_hz, case.frequencies_hz)
keep_pattern("equal", loaded.pattern(np.ones(12)))
keep_pattern("two", loaded.pattern(weights=np.eye(12)[:2], theta_deg=20, phi_deg=[30, 60]))
keep_pattern("at 3 GHz", loaded.pattern(np.arange(12) + 1j, [20], [30], frequency_hz=3e9))
keep_pattern("steered", loaded.far_field("steered"))
keep_pattern("lit", loaded.far_field(excitation="lit", frequency_hz=2e9))

strip = ninefold.Mesh(
    vertices=[[x, y, 0] for x in (-24, -12, 0, 12, 24) for y in (-1, 1)],
    triangles=[[i, i + 1, i + 2] for i in range(8)],
)
assert strip.vertices.shape == (10, 3) and strip.triangles.shape == (8, 3)
gap = {"from": (0, -1, 0), "to": np.array([0, 1, 0]), "direction": [1, 0, 0], "name": None}
pair = ninefold.Case(
    unit="mm",
    frequency="3 GHz",
    array={
        "mesh": strip,
        "port": gap,
        "count": [1, 2],
        "pitch": [60, 30],
        "cell_origin": [-30, -9],
    },
    excitation={"name": "quadrature", "weights": [1, 1j]},
    far_field={"theta": range(20, 80, 30), "phi": 40},
)
keep_pattern("quadrature", ninefold.run(pair).far_field("quadrature"))
keep("path.s", ninefold.run("default.toml").s)

# The impedances at the ports do not depend on the order or the signs of the unknowns.
for terminated in [False, True]:
    z = ninefold.ImpedanceOperator(
        case=pair, frequency_hz=2.5e9, terminated=terminated, progress=lambda *_: None
    )
    assert isinstance(z, LinearOperator) and z.dtype == complex
    identity, g = np.eye(z.shape[0]), z.port_voltages.toarray()
    assert np.allclose(z.H @ identity, (z.T @ identity).conj())
    keep(f"y, terminated {terminated}", g.T @ np.linalg.solve(z @ identity, g))
keep("operator", [*z.shape, z.frequency_hz, *z.port_impedances_ohm])

try:
    ninefold.Case(unit="furlong", frequency=3e9, array={"mesh": strip})
except InputError as error:
    keep("refused", "furlong" in str(error))

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    ninefold.run(ninefold.Case(unit="mm", frequency=[9e9], array={"mesh": strip, "port": gap}))
keep("warned", any(warning.category is NinefoldWarning for warning in caught))

print(json.dumps(found))
