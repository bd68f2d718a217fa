"""Gaps of finite length in a case file, and in all that follows from a run."""

import h5py
import numpy as np
import pytest
from workbench import dipoles, excitation

ELEMENTS = {
    "dipole": 50,
    "monopole": 50,
    "patch": 60,
    "bowtie": 20,
    "vivaldi": 20,
    "tslot": 20,
    "bor": 20,
}


def test_a_gap_serves_sweeps_post_and_the_power_balance(bench):
    band = 'start = 2.5e9\nstop = 3.5e9\ncount = 21\nsweep = "adaptive"'
    load = "[[array.port]]\nfrom = [12, 24, 0]\nto = [12, 26, 0]\ndirection = [1, 0, 0]\n"
    load += "gap = 3\nload = {resistance = 40}\n"
    beam = excitation("beam", "steer = {theta = 20, phi = 0}")
    case = dipoles(2, 2, band) + "gap = 1.5\n" + load
    out = bench.run(case + beam)
    assert out.summary["warnings"] == []
    figures = out.table("excitations").where(solved=1)
    assert (figures["efficiency"] < 0.9).all()
    radiated = figures["accepted_power_w"] * figures["efficiency"]
    assert figures["radiated_power_w"] == pytest.approx(radiated, rel=1e-3)

    later = bench.post(beam)
    assert later.table("far_field").fields() == pytest.approx(
        out.table("far_field").fields(), abs=1e-4
    )
    with h5py.File(later.path / "results.h5") as file:
        assert file["ports/gap_m"][:] == pytest.approx([1.5e-3] * 4)
    assert bench.check(case)["loads"][0]["gap_m"] == pytest.approx(3e-3)


@pytest.mark.parametrize(("element", "pitch"), ELEMENTS.items())
def test_an_element_takes_a_gap_and_keeps_its_ports(bench, element, pitch):
    case = f'unit = "mm"\nfrequency.values = [3e9]\n[[array]]\nelement = {{type = "{element}"}}\n'
    case += f"count = [2, 2]\npitch = [{pitch}, {pitch}]\n"
    delta = bench.run(case, "--tolerance", "1e-3")
    s = delta.network().s
    finite = bench.run(case + "[[array.port]]\ngap = 0.2\n", "--tolerance", "1e-3")
    assert finite.summary["ports"] == delta.summary["ports"]
    assert finite.summary["warnings"] == delta.summary["warnings"]
    # So short a gap differs from a delta gap by the capacitance of its finer triangles.
    assert 0 < np.abs(finite.network().s - s).max() < 0.2


@pytest.mark.parametrize(
    ("gap", "words"),
    [
        ("0", "delta gap"),
        ("-1", "above 0"),
        ('"wide"', "number"),
        ("60", "longer than its metal"),
        ("1e-4", "too short"),
    ],
)
def test_a_bad_gap_is_refused(bench, gap, words):
    message = bench.refusal(dipoles(2, 1) + f"gap = {gap}\n")
    assert "array[1].port[1]" in message
    assert words in message
