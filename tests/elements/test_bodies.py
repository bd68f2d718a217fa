"""One resonator, from each kind of file that can give a dielectric body."""

import os
import subprocess

import meshio
import pytest
from element_runs import check, ninefold, solve
from project import ROOT

PORT = "port = {from = [-4, -1, 0], to = [-4, 1, 0], direction = [0, 0, 1], gap = 1}"
ELEMENT = (
    'element = {type = "resonator", length = 12, height = 8, feed_offset = 4, feed_width = 2,'
    " feed_height = 5, edges_per_wavelength = 14}\nport.gap = 1"
)
GROUPS = """
SetFactory("OpenCASCADE");
Box(1) = {-6, -6, 0, 12, 12, 8};
Rectangle(101) = {-5, -1, -4, 5, 2};
Rotate {{0, 1, 0}, {0, 0, 0}, Pi / 2} {Surface{101};}
Physical Surface("skin", 7) = {1:4, 6};
Physical Surface("probe", 8) = {101};
Mesh.MeshSizeMax = 2;
"""


def gmsh(folder, text, name, *options):
    (folder / "model.geo").write_text(text)
    line = ["gmsh", "model.geo", "-o", name, *options]
    environment = os.environ | {"HOME": str(folder)}
    subprocess.run(line, cwd=folder, check=True, capture_output=True, env=environment)


def case_with(folder, array, body=None):
    if body:
        array += f"\n{PORT}\n[[array.dielectric]]\npermittivity = 10\nloss_tangent = 0.001\n{body}"
    case = folder / "case.toml"
    case.write_text(
        f'unit = "mm"\nground = "infinite"\nfrequency.values = [5.4e9]\n[[array]]\n{array}\n'
    )
    return case


@pytest.fixture(scope="module")
def reflection(tmp_path_factory):
    return solve(case_with(tmp_path_factory.mktemp("element"), ELEMENT)).item()


def test_each_format_gives_the_same_surface_groups(tmp_path):
    # A second group on the lid must not double it.
    twice = GROUPS + 'Physical Surface("lid", 9) = {6};'
    files = [
        (twice, "a.msh", ["-format", "msh22"], '"skin", "lid"'),
        (twice, "b.msh", ["-format", "msh41"], '7, "lid"'),
        (twice, "c.msh", ["-format", "msh41", "-bin"], '"skin", 9'),
        (twice + "Mesh.SaveGroupsOfElements = 1;", "d.unv", [], '"skin", "lid"'),
        (GROUPS + "Mesh.SaveElementTagType = 2;", "e.bdf", [], "7"),
    ]
    found = []
    for text, name, options, surfaces in files:
        gmsh(tmp_path, text, name, "-2", *options)
        report = check(case_with(tmp_path, f'mesh = "{name}"', f"surfaces = [{surfaces}]"))
        found.append((report["unknowns"], report["arrays"][0]["bodies"], report["findings"]))
    mesh = meshio.read(tmp_path / "b.msh")
    skin = sum(len(part) for part in mesh.cell_sets["skin"])
    assert found[0][1][0]["triangles"] == skin and found[0][2] == []
    assert found == 5 * found[:1]


def test_an_stl_file_and_a_box_round_a_meshed_probe_are_the_element(tmp_path, reflection):
    gmsh(tmp_path, GROUPS.replace('Physical Surface("skin"', "//"), "probe.msh", "-2")
    skin = GROUPS.replace('Physical Surface("probe"', "//") + "Mesh.ScalingFactor = 0.1;"
    gmsh(tmp_path, skin, "skin.stl", "-2")
    for body in (
        'mesh = "skin.stl"\nmesh_unit = "cm"',
        "box = {from = [-6, -6, 0], to = [6, 6, 8]}",
    ):
        # The meshes differ. With a permittivity of 9, S would move by 0.4.
        s = solve(case_with(tmp_path, 'mesh = "probe.msh"', body)).item()
        assert abs(s - reflection) < 0.1


def test_the_solids_of_a_step_file_are_bodies_or_metal(tmp_path, reflection):
    model = (ROOT / "tests/elements/cad/block.geo").read_text()
    gmsh(tmp_path, model, "stud.step", "-0")
    gmsh(tmp_path, model + "Recursive Delete {Volume{3};}", "plain.step", "-0")
    s = solve(case_with(tmp_path, 'mesh = "plain.step"', 'solids = "all"')).item()
    assert abs(s - reflection) < 0.1

    case = case_with(tmp_path, 'mesh = "stud.step"', 'solids = [1, 2]\nname = "block"')
    done = ninefold("check", case)
    assert 'is "block"; 3, from (-2, -2, 8) mm to (2, 2, 9) mm, is metal.' in done.stderr
    assert "none found" in done.stdout
    case = case_with(tmp_path, 'mesh = "stud.step"', "solids = [4]")
    assert "no solid 4: stud.step has 3 solids" in ninefold("check", case, status=2).stderr
    second = "solids = 1\n[[array.dielectric]]\npermittivity = 2\nsolids = 2"
    case = case_with(tmp_path, 'mesh = "stud.step"', second)
    assert "overlap" in ninefold("check", case, status=2).stderr
