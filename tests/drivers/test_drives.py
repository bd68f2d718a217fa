"""Beams with a polarization, coarse phase shifters and failed elements."""

import numpy as np
import pytest
from sheets import rectangle
from workbench import dipoles, excitation

BEAM = "theta = 35, phi = 20"
FIELD = "[far_field]\ntheta = [35]\nphi = [20]\n"
SCAN = '[[scan]]\ntheta = [0, 35]\nphi = [20]\npolarization = "rhcp"\nall_ports = true\n'
SECOND_PORT = (
    "[[array.port]]\nfrom = [24, 25, 3]\nto = [26, 25, 3]\ndirection = [0, 1, 0]\nimpedance = 90\n"
)


def along_y(height):
    return [[(y, x, height) for x, y, _ in one] for one in rectangle(2, 48, 24, 26, 6, 1)]


def crosses(bench, count, frequency="values = [3e9]"):
    bench.stl("cross.stl", [*rectangle(2, 48, 24, 26, 6, 1), *along_y(3)])
    case = dipoles(3, 2, frequency).replace("strip.stl", "cross.stl").replace("[3, 2]", count)
    return case + SECOND_PORT


def beam(name, keys):
    return excitation(name, f"steer = {{{BEAM}, {keys}}}\ncurrents = true")


@pytest.mark.parametrize(
    ("polarization", "wanted"),
    [
        ('"rhcp"', [1, -1j]),
        ('"lhcp"', [1, 1j]),
        ('"phi"', [0, 1]),
        ('"x"', [np.cos(np.radians(20)), -np.sin(np.radians(20))]),
        ("30", [np.sqrt(3), 1]),
    ],
)
def test_a_beam_has_its_polarization_in_the_run_and_in_post(bench, polarization, wanted):
    rest = FIELD + beam("b", f"polarization = {polarization}")
    out = bench.run(crosses(bench, "[3, 2]") + rest)
    (field,) = out.table("far_field").fields()
    assert abs(field[0] * wanted[1] - field[1] * wanted[0]) < 1e-3 * np.linalg.norm(field)
    assert np.linalg.norm(out.table("active")["incident"]) == pytest.approx(1)
    assert bench.post(rest).table("far_field").fields()[0] == pytest.approx(field, abs=5e-3)


def test_a_scan_and_a_sweep_have_the_weights_of_the_beam(bench):
    band = 'start = 2.9e9\nstop = 3.1e9\ncount = 21\nsweep = "adaptive"'
    rest = FIELD + SCAN + beam("b", 'polarization = "rhcp"')
    swept = bench.run(crosses(bench, "[2, 2]", band) + rest)
    assert swept.summary["frequencies_solved"] < 12
    tarc = swept.table("excitations")["tarc"]
    assert swept.table("scan").where(theta_deg=35.0)["tarc"] == pytest.approx(tarc, abs=1e-6)
    each = bench.run(crosses(bench, "[2, 2]", band.replace("adaptive", "discrete")) + rest)
    assert each.table("excitations")["tarc"] == pytest.approx(tarc, abs=2e-3)


def test_an_infinite_array_sends_a_circular_wave_and_balances_its_loads(bench):
    load = """[[array.port]]
        from = [9.6667, 24, 0]
        to = [9.6667, 26, 0]
        direction = [1, 0, 0]
        load = {resistance = 30}
        [[array.port]]
        from = [24, 9.6667, 3]
        to = [26, 9.6667, 3]
        direction = [0, 1, 0]
        load = {resistance = 60}
        """
    out = bench.run(crosses(bench, '"infinite"') + load + SCAN)
    active = out.table("scan_ports").where(theta_deg=35.0)
    patterns = out.table("element_pattern").where(theta_deg=35.0).fields()
    theta, phi = active["incident"] @ patterns
    assert phi / theta == pytest.approx(-1j, abs=1e-6)
    powers = out.table("power")
    parts = [title for title in powers.rows[0] if title.endswith("_w")]
    assert min(powers["load_loss_w"]) > 0.01
    assert sum(powers[title] for title in parts) == pytest.approx(1, abs=1e-3)


def test_sequential_rotation_makes_linear_elements_circular(bench):
    bench.stl("turned.stl", along_y(0))
    case = dipoles(2, 2, extra='map = ["tX", "Xt"]').replace("count = [2, 2]\n", "")
    case += '[array.cell.t]\nmesh = "turned.stl"\n'
    case += SECOND_PORT.replace("array.port", "array.cell.t.port").replace(", 3]", ", 0]")
    keys = 'steer = {theta = 0, polarization = "lhcp", sequential_rotation = true}'
    out = bench.run(case + "[far_field]\ntheta = [0]\nphi = [0]\n" + excitation("b", keys))
    ((theta, phi),) = out.table("far_field").fields()
    assert phi / theta == pytest.approx(1j, abs=1e-3)
    assert abs(out.table("active")["incident"]) == pytest.approx(0.5, abs=0.05)


def test_phases_take_the_nearest_state_and_failed_ports_nothing(bench):
    rest = beam("fine", "failed = [2, 5]") + beam("coarse", "phase_bits = 3, failed = [2, 5]")
    table = bench.run(dipoles(6, 1) + rest).table("active")
    fine, coarse = (table.where(excitation=name)["incident"] for name in ("fine", "coarse"))
    assert abs(fine) == pytest.approx([0.5, 0, 0.5, 0.5, 0, 0.5])
    states = np.round(np.angle(fine, deg=True) / 45)
    assert coarse == pytest.approx(abs(fine) * np.exp(0.25j * np.pi * states))


@pytest.mark.parametrize(
    ("count", "keys", "words"),
    [
        ("[2, 1]", 'polarization = "rhcp"', "two ports of each cell"),
        ("[2, 1]", "failed = [3]", "no port 3"),
        ("[2, 1]", "failed = [1, 2]", "every port"),
        ("[2, 1]", "sequential_rotation = true", "Add polarization"),
        ('"infinite"', "phase_bits = 4", "driven alike"),
    ],
)
def test_a_drive_with_no_meaning_is_refused(bench, count, keys, words):
    assert words in bench.refusal(dipoles(2, 1).replace("[2, 1]", count) + beam("b", keys))
