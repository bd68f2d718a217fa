"""A load on the line of a numbered port stands in series with it."""

import numpy as np
import pytest
from workbench import dipoles, excitation

OMEGA = 2 * np.pi * 3e9
BEAM = excitation("beam", "steer = {theta = 30}")


def in_gap(load, direction=1):
    line = f"from = [25, 24, 0]\nto = [25, 26, 0]\ndirection = [{direction}, 0, 0]"
    return f"[[array.port]]\n{line}\nload = {load}\n"


@pytest.fixture(scope="module")
def bare_z(shared_bench):
    return shared_bench.run(dipoles(3, 2)).network().z[0]


@pytest.mark.parametrize("solver", ["dense", "rybicki", "gmres", "direct"])
def test_z_rises_by_the_load_and_its_heat_is_loss(bench, bare_z, solver):
    load = 25 + 2e-9j * OMEGA
    case = dipoles(3, 2) + in_gap('{resistance = 25, inductance = "2 nH"}', -1) + BEAM
    out = bench.run(case, "--solver", solver)
    z = bare_z + load * np.eye(6)
    assert out.network().z[0] == pytest.approx(z, abs=0.05)
    sources = np.sqrt(8 * 70) * out.table("active")["incident"]
    heat = load.real * np.linalg.norm(np.linalg.solve(z + 70 * np.eye(6), sources)) ** 2 / 2
    for figures in out.table("excitations"), bench.post(BEAM).table("excitations"):
        accepted = figures["accepted_power_w"]
        assert figures["radiated_power_w"] + heat == pytest.approx(accepted, abs=2e-4)
        assert figures["efficiency"] == pytest.approx(1 - heat / accepted, abs=2e-4)


def test_open_circuit_in_the_gap_reflects_all(bench):
    out = bench.run(dipoles(2, 1) + in_gap('"open"'))
    assert out.network().s[0] == pytest.approx(np.eye(2), abs=1e-4)
