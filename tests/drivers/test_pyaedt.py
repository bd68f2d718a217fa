"""HFSS patterns, as PyAEDT reads them. It takes eta for 377 ohm, which is 0.003 dB."""

import sys
from unittest.mock import MagicMock

import numpy as np
import pytest
from workbench import dipoles, excitation

GAINS = {"Directivity": "directivity", "Gain": "gain", "RealizedGain": "realized_gain"}


@pytest.fixture(scope="module")
def out(shared_bench):
    return shared_bench.run(
        dipoles(3, 2, "values = [2.7182818e9, 3e9]", extra="surface_impedance = 0.5")
        + excitation("equal", "steer = {theta = 0}")
        + excitation("beam", "steer = {theta = 25, phi = 60}")
        + excitation("second", "port = 2")
        + "[far_field]\ntheta = {start = 0, stop = 180, step = 10}\n"
        + 'phi = {start = 0, stop = 360, step = 30}\nelement_patterns = true\nformats = "ffd"\n'
    )


@pytest.fixture
def read(out, monkeypatch):
    # PyAEDT imports PyVista, of 600 MB, but only its plots use it.
    monkeypatch.setitem(sys.modules, "pyvista", MagicMock())
    monkeypatch.setattr("tempfile.tempdir", str(out.path.parent))  # for its log
    from ansys.aedt.core.visualization.advanced.farfield_visualization import FfdSolutionData

    def read_file(name, frequency=3e9):
        data = FfdSolutionData(out.path / f"patterns/{name}.json")
        data.frequency = frequency
        return data

    return read_file


def assert_gains(out, name, data, kinds=GAINS, **scan):
    fields = data.combine_farfield(**scan)
    rows = out.table("far_field").where(excitation=name, frequency_hz=data.frequency)
    for kind in kinds:
        ours = 10 ** (rows[GAINS[kind] + "_dbi"] / 10)
        assert fields[kind].ravel() == pytest.approx(ours, abs=1e-3 * ours.max()), kind


@pytest.mark.parametrize("frequency", [2.7182818e9, 3e9])
@pytest.mark.parametrize(("file", "name"), [("beam", "beam"), ("ports/array", "equal")])
def test_file_opens_to_our_gains(out, read, file, name, frequency):
    data = read(file, frequency)
    assert data.frequency == frequency
    assert_gains(out, name, data)


def test_one_port_has_our_gains(out, read):
    data = read("ports/elements")
    data.magnitude = dict(zip(data.all_element_names, np.eye(6)[1], strict=True))
    assert_gains(out, "second", data)


def test_lattice_steers_and_the_network_is_found(out, read):
    data = read("ports/array")
    accepted = out.table("excitations").where(excitation="equal", frequency_hz=3e9)
    assert data.get_accepted_power() / 6 == pytest.approx(accepted["accepted_power_w"][0])
    assert_gains(out, "beam", data, ["RealizedGain"], theta_scan=25, phi_scan=60)
