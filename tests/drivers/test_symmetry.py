"""Symmetric meshes of built-in elements, of which only some ports are solved."""

import numpy as np
import pytest
from workbench import excitation

CASE = """unit = "mm"
frequency.values = [6e9]
{stack}
[far_field]
theta = [0, 35, 70]
phi = [20, 110, 250]
[[array]]
element = {{symmetric = true, edges_per_wavelength = 4, feed_refinement = 1, {element}}}
count = [4, 3]
pitch = [20, 22]
conductivity = 1e4
"""
BEAM = excitation("beam", "steer = {theta = 25, phi = 40}")
LAST = excitation("last", "port = 9")


@pytest.mark.parametrize(
    ("element", "stack", "mirrors", "solved"),
    [
        ('type = "bowtie"', "", ["x", "y", "xy"], 4),
        ('type = "bor", facets = 4', "", ["x", "y", "xy"], 4),
        ('type = "vivaldi", height = 20', "", ["x", "y", "xy"], 4),
        ('type = "patch", margin = 0', 'ground = "infinite"', ["y"], 8),
    ],
)
def test_images_of_ports_equal_a_solve_of_them_all(bench, element, stack, mirrors, solved):
    case = CASE.format(element=element, stack=stack) + BEAM + LAST
    report = bench.check(case + '[solver]\nmethod = "direct"\n')
    assert (report["mirrors"], report["solved_ports"]) == (mirrors, solved)
    fast, plain = (bench.run(case, "--solver", name, out=name) for name in ("direct", "dense"))
    assert abs(fast.network().s - plain.network().s).max() < 2e-4
    right = plain.table("far_field").fields()
    assert abs(fast.table("far_field").fields() - right).max() < 1e-3 * abs(right).max()

    other = (
        excitation("other", "steer = {theta = 50, phi = 200}")
        + "[far_field]\ntheta = [50]\nphi = [200]\n"
    )
    posts = [bench.post(other, name, f"{name}-post") for name in ("direct", "dense")]
    for table, titles in [
        ("far_field", ["e_theta", "e_phi"]),
        ("excitations", ["radiated_power_w"]),
    ]:
        found, right = (np.array([post.table(table)[title] for title in titles]) for post in posts)
        assert abs(found - right).max() < 2e-3 * abs(right).max()


def test_a_reference_solver_and_an_uneven_mesh_solve_every_port(bench):
    case = CASE.format(element='type = "bowtie"', stack="")
    assert bench.check(case + '[solver]\nmethod = "dense"\n')["solved_ports"] == 12
    uneven = CASE.format(element='type = "vivaldi"', stack="").replace("symmetric = true, ", "")
    assert bench.check(uneven)["solved_ports"] == 12


def test_an_element_with_no_mirror_plane_is_refused(bench):
    case = CASE.format(element='type = "patch", polarization = "dual"', stack="")
    assert "symmetric: this patch" in bench.refusal(case)
