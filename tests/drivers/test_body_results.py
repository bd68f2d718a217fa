"""Dielectric bodies in the power balance, the files, `post`, resumed runs and ranks."""

import h5py
import meshio
import ninefold
import numpy as np
import pytest
from body_meshes import NAME, dielectric, resonators
from workbench import ETA, LIGHT, excitation

BEAM = excitation("beam", "steer = {theta = 20}\ncurrents = true")
WAVE = excitation("wave", "plane_wave = {theta = 30, phi = 10}")
ANGLES = "[far_field]\ntheta = [0, 30]\nphi = [0, 190]\n"
COLUMNS = ["body_1_loss_w", "body_2_loss_w"]


@pytest.fixture(scope="module")
def out(shared_bench):
    return shared_bench.run(resonators(shared_bench) + BEAM + WAVE + ANGLES)


def body_losses(out, name="beam"):
    table = out.table("excitations").where(excitation=name)
    return np.stack([table[column] for column in COLUMNS], axis=-1)


def test_the_bodies_close_the_balance_of_power(out):
    beam = out.table("excitations").where(excitation="beam")
    assert beam["dielectric_loss_w"] == pytest.approx(body_losses(out).sum())
    assert body_losses(out).min() > 0.005
    lost = beam["dielectric_loss_w"] + beam["metal_loss_w"]
    assert beam["radiated_power_w"] + lost == pytest.approx(beam["accepted_power_w"], abs=1e-4)
    assert beam["efficiency"] == pytest.approx(1 - lost / beam["accepted_power_w"], abs=1e-3)


def test_a_plane_wave_loses_in_the_bodies_what_the_optical_theorem_leaves(out):
    losses = ninefold.load(out.path).losses("wave", 9e9)
    wave = out.table("excitations").where(excitation="wave")
    forward = out.table("far_field").where(excitation="wave", theta_deg=30.0, phi_deg=190.0)
    # The wave that the ground reflects has the theta component 1 V/m.
    extinction = -2 * np.pi * forward["e_theta"].imag / (2 * np.pi * 9e9 / LIGHT * ETA)
    scattered = wave["scattering_cross_section_m2"] / (2 * ETA)
    received = (abs(out.table("active").where(excitation="wave")["reflected"]) ** 2).sum()
    assert scattered + received + losses.metal + losses.bodies.sum() == pytest.approx(
        extinction, rel=1e-4
    )


def test_a_lossless_body_shows_its_leak(bench):
    out = bench.run(resonators(bench, tangents=(0, 0)) + BEAM)
    beam = out.table("excitations")
    assert body_losses(out).min() > 1e-4
    assert beam["radiated_power_w"] + beam["metal_loss_w"] + body_losses(
        out
    ).sum() == pytest.approx(beam["accepted_power_w"], abs=1e-4)


def test_python_and_the_files_agree(out):
    results = ninefold.load(out.path)
    assert [body.name for body in results.bodies] == ["board", NAME]
    assert [body.permittivity for body in results.bodies] == pytest.approx([3 - 0.15j, 6 - 0.6j])
    assert [body["name"] for body in out.summary["bodies"]] == ["board", NAME]
    assert results.losses("beam").bodies == pytest.approx(body_losses(out))
    with h5py.File(out.path / "results.h5") as file:
        assert file["analyses/0/body_loss_w/2"][0] == pytest.approx(body_losses(out)[0, 1])
        assert file["structure/bodies/runs"][()].tolist() == [[1, 1], [0, 0]]


def test_the_currents_of_the_vtu_file_radiate_the_pattern(out):
    mesh = meshio.read(out.path / "currents/beam_9000MHz.vtu")
    data = {name: values[0] for name, values in mesh.cell_data.items()}
    metal, electric, magnetic = (
        data[f"{name}_re"] + 1j * data[f"{name}_im"] for name in ("J", "interface_J", "interface_M")
    )
    is_metal, in_air = data["metal"] == 1, data["first_medium"] == 0
    assert not metal[~is_metal].any() and not electric[is_metal].any()
    assert set(data["second_medium"]) == {0, 1, 2}
    corners = mesh.points[mesh.cells[0].data][in_air]
    areas = np.linalg.norm(np.cross(*(corners[:, 1:] - corners[:, :1]).swapaxes(0, 1)), axis=1) / 2
    # At the zenith, with the images; a centroid stands for its triangle, to about k k' h^2 / 24.
    k = 2 * np.pi * 9e9 / LIGHT
    phases = k * corners[:, :, 2].mean(axis=1)
    moment = (2j * areas * np.sin(phases)) @ (metal + electric)[in_air]
    moment += np.cross((2 * areas * np.cos(phases)) @ magnetic[in_air], [0, 0, 1]) / ETA
    field = out.table("far_field").where(excitation="beam", theta_deg=0.0, phi_deg=0.0).fields()[0]
    assert abs(-1j * k * ETA / (4 * np.pi) * moment[:2] - field).max() < 0.1 * abs(field).max()


def test_post_equals_the_run(shared_bench, out):
    post = shared_bench.post(BEAM)
    assert body_losses(post) == pytest.approx(body_losses(out), abs=1e-5)
    fields = out.table("far_field").where(excitation="beam").fields()
    assert post.table("far_field").fields() == pytest.approx(fields, abs=1e-4)


def test_the_balance_gives_a_single_body_the_loss_that_is_integrated(bench):
    block = dielectric(NAME, ["floor", "block"], 6, "loss_tangent = 0.1")
    case = resonators(bench).replace("surface_impedance = 1", "").replace(block, "")
    out = bench.run(case + "[store]\nport_currents = false\n")
    assert bench.post("").table("excitations")["body_1_loss_w"] == pytest.approx(
        out.table("excitations")["body_1_loss_w"], abs=1e-4
    )


def test_without_currents_post_knows_only_the_sum_of_two_bodies(bench):
    case = resonators(bench).replace("surface_impedance = 1", "")
    beam = BEAM.replace("true", "false")
    out = bench.run(case + beam + "[store]\nport_currents = false\n")
    post = bench.post(beam)
    assert np.isnan(body_losses(post)).all()
    assert post.table("excitations")["dielectric_loss_w"] == pytest.approx(
        body_losses(out).sum(), abs=1e-3
    )
