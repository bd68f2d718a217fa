"""Meshes as Gmsh saves them on request, and NASTRAN files that include others."""

import subprocess

import h5py
import numpy as np
import pytest
from case_folder import HEAD, CaseFolder

STRIP = """
SetFactory("OpenCASCADE");
Rectangle(1) = {-2, -24, 0, 4, 24}; Rectangle(2) = {-2, 0, 0, 4, 24};
BooleanFragments{Surface{1, 2}; Delete;}{}
Mesh.CharacteristicLengthMin = 8; Mesh.CharacteristicLengthMax = 8;
Physical Curve("feed", 1) = Curve In BoundingBox{-3, -1, -1, 3, 1, 1};
Physical Surface("metal", 1) = {1, 2};
"""
DIELECTRIC = 'Box(9) = {10, 0, 0, 20, 20, 20}; Physical Volume("board") = {9};'


def case(mesh, group="feed", keys=""):
    port = f'[[array.port]]\ngroup = "{group}"\ndirection = [0, 1, 0]\n' if group else ""
    return f'{HEAD}[[array]]\nmesh = "{mesh}"\n{keys}\n{port}'


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "case/parts").mkdir(parents=True)
    return CaseFolder(tmp_path / "case")


def gmsh(folder, name, options="", more=""):
    (folder.path / "strip.geo").write_text(STRIP + more + "\n")
    line = ["gmsh", "strip.geo", "-3", "-o", name, *options.split()]
    subprocess.run(line, cwd=folder.path, check=True, capture_output=True)
    return name


@pytest.mark.parametrize(
    ("name", "options", "more"),
    [
        ("a.msh", "-format msh22", 'Physical Surface("back") = {-1}; Physical Curve(9) = {-3};'),
        ("a.msh", "-format msh22 -bin -part 3", 'Physical Surface("back") = {-2};'),
        ("a.msh", "-part 3 -part_ghosts", ""),
        ("a.msh", "-part 4 -bin", DIELECTRIC),
        ("a.unv", "-order 2", DIELECTRIC),
    ],
)
def test_every_way_of_saving_gives_the_same_answer(folder, name, options, more):
    plain = folder.network(case(gmsh(folder, "plain.msh", more=more)))
    text = case(gmsh(folder, name, options, more))
    assert "warning" not in folder.command("check", text).stderr
    np.testing.assert_allclose(folder.network(text).s, plain.s, atol=1e-6)


@pytest.mark.parametrize("version", ["msh22", "msh41"])
def test_one_partition_of_several_gets_a_warning(folder, version):
    gmsh(folder, "a.msh", f"-part 2 -part_split -format {version}")
    assert "only partition 2" in folder.command("check", case("a_2.msh", None)).stderr


@pytest.mark.parametrize(
    ("name", "options", "group", "words"),
    [
        ("a.msh", "-format msh22 -save_all", "feed", ['"feed", but it has no elements', "SaveAll"]),
        ("a.msh", "-format msh22 -save_all", "1", ["no line groups", "SaveAll", "4.1"]),
        ("a.msh", "", "metal", ['"metal" is not one of curves']),
        ("a.unv", "", "metal", ['"metal" holds no edges']),
        ("a.unv", "", "fed", ['Did you mean "feed"']),
        ("a.stl", "", "feed", ["STL file has no groups"]),
    ],
)
def test_a_group_that_marks_no_lines_is_explained(folder, name, options, group, words):
    message = folder.refusal(case(gmsh(folder, name, options), group))
    assert all(word in message for word in words), message


def test_the_unit_that_a_unv_file_states_yields_to_the_case(folder):
    mesh = folder.path / gmsh(folder, "a.unv")
    text, extent = mesh.read_text(), folder.check(case("a.unv"))["arrays"][0]["high_m"]
    for factor, keys, words in [
        (1, "", "as FreeCAD always does"),
        (100, "", "warning: a.unv: the file states a unit of 0.01 m"),
        (100, 'mesh_unit = "mm"', None),
        (1000, "", None),
    ]:
        mesh.write_text(
            f"    -1\n   164\n 1 Any 2\n {factor}.0D+0 1.0 1.0\n 273.15\n    -1\n{text}"
        )
        messages = folder.command("check", case("a.unv", keys=keys)).stderr
        assert words in messages if words else "states" not in messages
        assert folder.check(case("a.unv", keys=keys))["arrays"][0]["high_m"] == extent


@pytest.fixture
def parts(folder):
    """A strip whose main file includes its elements, which include its nodes."""
    lines = (folder.path / gmsh(folder, "whole.bdf")).read_text().split("\n")
    nodes, elements = (
        "".join(f"{line}\n" for line in lines if line.startswith(start)) for start in ["GRID", "C"]
    )
    (folder.path / "parts/nodes $1.bdf").write_text(nodes + "ENDDATA\n")
    (folder.path / "parts/elements.bdf").write_text(f"include 'nodes $1.bdf' $ here\n{elements}")
    (folder.path / "a.bdf").write_text("BEGIN BULK\nINCLUDE 'parts\\\n  elements.bdf'\nENDDATA\n")
    return folder


def test_included_files_are_read_and_stored(parts):
    whole = parts.network(case("whole.bdf", "3"))
    assert np.array_equal(parts.network(case("a.bdf", "3")).s, whole.s)
    with h5py.File(parts.path / "out1/results.h5") as file:
        names = list(file["case/file_names"].asstr())
    assert names == ["a.bdf", "parts/elements.bdf", "parts/nodes $1.bdf"]


def test_an_include_may_be_named_from_the_main_file_or_lie_outside_the_bulk_data(parts):
    elements = parts.path / "parts/elements.bdf"
    elements.write_text(elements.read_text().replace("'nodes", "'parts/nodes"))
    (parts.path / "b.bdf").write_text("INCLUDE 'solver.v'\nCEND\nBEGIN BULK\nINCLUDE a.bdf\n")
    done = parts.command("check", case("b.bdf", "3"))
    assert done.returncode == 0 and '"solver.v" is not found' in done.stderr


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("../a.bdf", '"a.bdf" includes itself'),
        ("./elements.bdf", "includes itself"),
        ("../../outside.bdf", "outside the folder of the case"),
        ("{outside}", "outside the folder of the case"),
        ("link.bdf", "outside the folder of the case"),
        ("node $1.bdf", 'Did you mean "nodes $1.bdf"'),
    ],
)
def test_a_wrong_include_is_refused_with_its_line(parts, name, words):
    outside = parts.path.parent / "outside.bdf"
    outside.write_text("GRID,1\n")
    (parts.path / "parts/link.bdf").symlink_to(outside)
    (parts.path / "parts/elements.bdf").write_text(f"$\nINCLUDE '{name.format(outside=outside)}'\n")
    message = parts.refusal(case("a.bdf", "3"))
    assert "parts/elements.bdf:2: " in message and words in message
