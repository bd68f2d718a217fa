"""Plane waves, against the Mie series, a published benchmark and the receiving theorem."""

import numpy as np
import pytest
from scipy.spatial import ConvexHull
from scipy.special import lpmv, spherical_jn, spherical_yn
from sheets import rectangle
from workbench import ETA, LIGHT, dipoles, excitation


def sphere(points):
    """A Fibonacci lattice's hull, scaled to the volume of a sphere of radius 1."""
    i = np.arange(points) + 0.5
    z, turn = 1 - 2 * i / points, np.pi * (1 + np.sqrt(5)) * i
    hull = ConvexHull(np.c_[np.sqrt(1 - z**2) * np.cos(turn), np.sqrt(1 - z**2) * np.sin(turn), z])
    return hull.points[hull.simplices] * (4 * np.pi / 3 / hull.volume) ** (1 / 3)


def mie(k, theta):
    """For a unit sphere and a wave along +z with E along x: rE_theta at phi = 0, rE_phi at
    phi = 90 degrees, and the scattering cross-section."""
    n = np.arange(1, 16)[:, None]
    j, dj = spherical_jn(n, k), spherical_jn(n, k, True)
    h, dh = j - 1j * spherical_yn(n, k), dj - 1j * spherical_yn(n, k, True)
    a, b = (j + k * dj) / (h + k * dh), j / h
    pi_n, pi_before = (-lpmv(1, m, np.cos(theta)) / np.sin(theta) for m in (n, n - 1))
    tau_n = n * np.cos(theta) * pi_n - (n + 1) * np.nan_to_num(pi_before)
    weight = (2 * n + 1) / (n * (n + 1)) / k
    e_theta = -1j * (weight * (a * tau_n + b * pi_n)).sum(axis=0)
    e_phi = 1j * (weight * (a * pi_n + b * tau_n)).sum(axis=0)
    return e_theta, e_phi, 2 * np.pi / k**2 * ((2 * n + 1) * (abs(a) ** 2 + abs(b) ** 2)).sum()


def test_sphere_converges_to_the_mie_series(bench):
    k, theta = 2.0, np.arange(5, 180, 10)
    e_theta, e_phi, cross_section = mie(k, np.radians(theta))
    errors = []
    for points in [50, 200]:
        bench.stl("sphere.stl", sphere(points))
        out = bench.run(
            f'unit = "m"\n[frequency]\nvalues = [{k * LIGHT / (2 * np.pi)}]\n'
            '[[array]]\nmesh = "sphere.stl"\n'
            f"[far_field]\ntheta = {theta.tolist()}\nphi = [0, 90]\n"
            + excitation("wave", "plane_wave = {theta = 180, phi = 180}")
        )
        table = out.table("far_field")
        e_plane, h_plane = table.where(phi_deg=0.0), table.where(phi_deg=90.0)
        error = np.r_[e_plane["e_theta"] - e_theta, h_plane["e_phi"] - e_phi]
        errors.append(abs(error).max() / abs(e_theta).max())
    assert errors[1] < min(errors[0] / 3, 3e-3), errors
    assert h_plane["rcs_dbsm"] == pytest.approx(
        10 * np.log10(4 * np.pi * abs(e_phi) ** 2), abs=0.05
    )
    total = out.table("excitations")["scattering_cross_section_m2"]
    assert total == pytest.approx(cross_section, rel=3e-3)
    assert out.summary["ports"] == 0 and not list(out.path.glob("network*"))


# Problem II-A of the Austin RCS Benchmark Suite: dBsm at theta = 80 and phi = 0, 15, ..., 90.
AUSTIN = {
    "vv_dbsm": [-30.44, -39.72, -36.35, -39.16, -43.44, -47.10, -32.04],
    "hh_dbsm": [-26.24, -28.04, -31.39, -32.00, -28.70, -37.52, -18.04],
}


def test_austin_plate_as_an_array_of_squares(bench):
    errors = []
    # A 5 mm mesh has 36 by 21 squares; the finer one has 8 by 8 in every square inch.
    for nx, ny, divisions in [(12, 7, 3), (7, 4, 8)]:
        bench.stl("square.stl", rectangle(0, 7 / nx, 0, 4 / ny, divisions, divisions))
        table = bench.run(
            'unit = "in"\n[frequency]\nvalues = ["5.12 GHz"]\n[solver]\ntolerance = 1e-3\n'
            f'[[array]]\nmesh = "square.stl"\ncount = [{nx}, {ny}]\npitch = [{7 / nx}, {4 / ny}]\n'
            "[monostatic]\ntheta = 80\nphi = {start = 0, stop = 90, step = 15}\n"
        ).table("monostatic_rcs")
        errors.append([abs(table[column] - values).max() for column, values in AUSTIN.items()])
        assert table["vh"] == pytest.approx(table["hv"], abs=1e-3 * abs(table["hh"]).max())
    coarse, fine = np.array(errors)
    assert (coarse < [0.2, 0.9]).all() and (fine < coarse).all(), errors


def test_loaded_array_receives_as_it_transmits(bench):
    at = "theta = 40, phi = 25"
    out = bench.run(
        dipoles(3, 1)
        + excitation("send", "port = 3")
        + "".join(
            excitation(name, f"plane_wave = {{{at}, polarization = {text}}}")
            for name, text in [("v", '"V"'), ("h", '"phi"'), ("right", '"rhcp"'), ("slant", 30)]
        )
        + "[far_field]\ntheta = 40\nphi = 25\n[monostatic]\ntheta = [0, 40]\nphi = 25\n"
    )
    far_field = out.table("far_field")
    sent, from_v, from_h = far_field.fields()[:3]
    # By reciprocity, b = -j wavelength rE . E / (2 eta), for 1 W incident and waves in sqrt(W).
    factor = -1j * LIGHT / 3e9 / ETA / 2
    v, h, right, slant = out.table("active").where(port=3)["reflected"][1:]
    assert [v, h] == pytest.approx(factor * sent, rel=1e-4)
    assert right == pytest.approx(factor * far_field["e_rhcp"][0], rel=1e-4)
    assert slant == pytest.approx(v * np.cos(np.pi / 6) + h / 2, rel=1e-4)

    back = out.table("monostatic_rcs").where(theta_deg=40.0)
    matrix = np.array([back[pair][0] for pair in ["vv", "hv", "vh", "hh"]])
    assert matrix == pytest.approx(np.r_[from_v, from_h], rel=1e-4)
    rcs = out.table("excitations")["monostatic_rcs_dbsm"]
    assert rcs[1:] == pytest.approx(far_field["rcs_dbsm"][1:]) and np.isnan(rcs[0])
