"""Complex reference impedances, against Z from a run with a real one."""

import h5py
import ninefold
import numpy as np
import pytest
from workbench import dipoles, excitation

REFERENCES = np.array([50 - 20j, 50 - 20j, 30 + 45j])
REST = "[network]\nz = true\ny = true\n" + excitation("beam", "steer = {theta = 20}")


def pair_and_one(first, second):
    other = dipoles(1, 1, None, "other", "position = [0, 60, 0]", second)
    return dipoles(2, 1, impedance=first) + other + REST


@pytest.fixture(scope="module")
def z(shared_bench):
    return shared_bench.run(pair_and_one(70, 70), out="real").network().z[0]


@pytest.fixture(scope="module")
def out(shared_bench):
    return shared_bench.run(pair_and_one('"50-20j"', [30, 45]))


def test_s_is_that_of_power_waves(out, z):
    root = np.sqrt(REFERENCES.real)
    s = (z - np.diag(REFERENCES.conj())) @ np.linalg.inv(z + np.diag(REFERENCES))
    results = ninefold.load(out.path)
    assert results.s[0] == pytest.approx(s * root / root[:, None], abs=1e-4)
    assert [port.impedance_ohm for port in results.ports] == list(REFERENCES)
    assert results.network.z[0] == pytest.approx(z, abs=0.02)


def test_every_file_gives_the_same_network(shared_bench, out, z):
    for one in out, shared_bench.post(REST):
        for kind in "sz":
            assert one.network(kind).z[0] == pytest.approx(z, abs=0.02)
        assert (one.network().z0 == REFERENCES.real).all()
        with h5py.File(one.path / "results.h5") as file:
            assert file["y"][0] @ z == pytest.approx(np.eye(3), abs=1e-3)
        ports = one.table("ports")
        assert (ports["reference_ohm"] + 1j * ports["reference_reactance_ohm"] == REFERENCES).all()
        assert "renormalised" in one.messages


def test_active_impedance_and_power(out, z):
    active, figures = out.table("active"), out.table("excitations")
    sources = np.sqrt(8 * REFERENCES.real) * active["incident"]
    currents = np.linalg.solve(z + np.diag(REFERENCES), sources)
    assert active["active_impedance"] == pytest.approx(z @ currents / currents, abs=0.02)
    accepted = (currents.conj() @ z @ currents).real / 2
    assert figures["accepted_power_w"] == pytest.approx(accepted, abs=2e-4)
    assert figures["radiated_power_w"] == pytest.approx(accepted, abs=2e-4)


def test_conjugate_match_reflects_nothing(bench):
    z = bench.run(dipoles(1, 1, "values = [3.5e9]")).network().z.item()
    assert abs(z.imag) > 30
    out = bench.run(dipoles(1, 1, "values = [3.5e9]", impedance=f'"{z.conjugate()}"'))
    assert out.table("excitations")["tarc"] < 1e-4


def test_terminated_port_holds_its_complex_impedance(bench, out):
    case = pair_and_one('"50-20j"', '[30, 45]\nload = "terminated"')
    s = ninefold.load(bench.run(case).path).s[0]
    assert s == pytest.approx(ninefold.load(out.path).s[0, :2, :2], abs=2e-4)


@pytest.mark.parametrize(
    "text", ['"50 - j20 ohm"', '"(5e+1-2E1i)"', '"50 − 20j Ω"', '["0.05 kohm", -20]']
)
def test_spellings(bench, text):
    port = bench.check(dipoles(1, 1, impedance=text))["port_table"][0]
    assert (port["impedance_ohm"], port["reactance_ohm"]) == (50, -20)


def test_element_takes_one_too(bench):
    case = 'unit = "mm"\n[frequency]\nvalues = [3e9]\n[[array]]\npitch = [50, 50]\n'
    case += 'element = {type = "dipole", ground = false, impedance = "60+5j"}'
    port = bench.check(case)["port_table"][0]
    assert (port["impedance_ohm"], port["reactance_ohm"]) == (60, 5)


@pytest.mark.parametrize("text", ['"20j"', '"-50+20j"', '"50j+20"', '"50+xj"', "[0, 5]", "[50]"])
def test_bad_reference_is_refused(bench, text):
    assert "port[1].impedance" in bench.refusal(dipoles(1, 1, impedance=text))
