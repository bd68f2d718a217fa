"""Case files and meshes as people save them, and the mistakes that they make in them."""

import re
import shutil

import meshio
import numpy as np
import pytest
from case_folder import HEAD, CaseFolder, bowtie_case, bowtie_reference
from project import CASES

CASE = bowtie_case()


def facts(report):
    (array,) = report["arrays"]
    places = [port["position_m"] for port in report["port_table"]]
    return np.hstack([report["unknowns"], report["wavelength_m"], array["high_m"], *places])


EXPECTED = np.hstack(
    [bowtie_reference()[0], 299792458 / 3e9, [0.13, 0.136, 0.025]]
    + [[0.025 + 0.05 * x, 0.02 + 0.04 * y, 0.025] for y in range(3) for x in range(2)]
)

SAVED = {
    "notepad": ("\ufeff" + CASE.replace("\n", "\r\n")).encode(),
    "utf-16": CASE.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CASE.encode("utf-16-be"),
    "code page": ("# 45° – 2 µm\r" + CASE.replace("\n", "\r")).encode("cp1252"),
    "pasted": CASE.replace(" = ", "\u00a0=\u00a0").replace("3e9", '"3\u00a0ghz"'),
    "one table": CASE.replace("[[", "[").replace("]]", "]").replace('"mm"', '"MM"'),
    "centimetres": CASE.replace('"mm"', '"cm"')
    .replace("[50, 40]", '[5, 4]\nmesh_unit = "mm"')
    .replace("25, 18.4, 25", "2.5, 1.84, 2.5")
    .replace("25, 21.6, 25", "2.5, 2.16, 2.5"),
}


@pytest.mark.parametrize("form", SAVED)
def test_case_file_as_people_save_it(tmp_path, form):
    np.testing.assert_allclose(facts(CaseFolder(tmp_path).check(SAVED[form])), EXPECTED, rtol=1e-9)


def test_windows_path_from_the_case_files_folder(tmp_path):
    (tmp_path / "my meshes").mkdir()
    shutil.copy(CASES / "bowtie.msh", tmp_path / "my meshes/Å.MSH")
    case = bowtie_case("NAME").replace('"NAME"', r"'my meshes\Å.MSH'")
    np.testing.assert_allclose(facts(CaseFolder(tmp_path).check(case)), EXPECTED, rtol=1e-9)


EXPORTS = {
    "gmsh 4.1 binary": ("gmsh", {"binary": True}),
    "stl binary": ("stl", {"binary": True}),
    "nastran": ("nastran", {}),
}


@pytest.mark.parametrize("form", EXPORTS)
def test_exported_mesh_of_any_winding_gives_the_reference_answer(tmp_path, form):
    source = meshio.read(CASES / "bowtie.msh", "gmsh")
    triangles = np.random.default_rng(1).permuted(source.cells_dict["triangle"], axis=1)
    kind, options = EXPORTS[form]
    mesh = meshio.Mesh(source.points.round(5), {"triangle": triangles})
    meshio.write(tmp_path / "cell", mesh, kind, **options)
    s = CaseFolder(tmp_path).network(bowtie_case("cell")).s[0]
    assert abs(s - bowtie_reference()[1]).max() < 1e-4


def test_port_on_a_named_line_is_the_port_on_its_segment(tmp_path):
    folder = CaseFolder(tmp_path)
    mesh = CASES / "../../fuzz/seeds/gmsh/binary-4.1.msh"
    case = f'{HEAD}[[array]]\nmesh = "{mesh}"\nmesh_unit = "cm"\n'
    case += "[[array.port]]\ndirection = [1, 0, 0]\n"
    named = folder.network(case + 'group = "feed gap"')
    placed = folder.network(case + "from = [10, 0, 0]\nto = [10, 10, 0]")
    np.testing.assert_allclose(named.s, placed.s, atol=1e-9)
    assert 'Did you mean "feed gap"?' in folder.refusal(case + 'group = "Feed_gap"')


def test_guessed_code_page_is_reported(tmp_path):
    case = bowtie_case(array='name = "Bütö"')
    for encoding in ("cp1252", "utf-8", "utf-16"):
        done = CaseFolder(tmp_path).command("check", case.encode(encoding))
        assert 'Array "Bütö"' in done.stdout
        assert ("Windows-1252" in done.stderr) == (encoding == "cp1252")


def test_code_page_that_breaks_the_syntax_is_named(tmp_path):
    case = bowtie_case(array='name = "表"').encode("cp932")
    assert re.search("not valid TOML.*save it as UTF-8", CaseFolder(tmp_path).refusal(case))


def test_script_is_never_run(tmp_path):
    folder = CaseFolder(tmp_path)
    for name in ("cell.geo", "script.msh", "cell.msh.opt"):
        (tmp_path / name).write_text('Printf("it ran") > "ran.txt";\n')
    shutil.copy(CASES / "bowtie.msh", tmp_path / "cell.msh")
    assert folder.check(bowtie_case("cell.msh"))["ports"] == 6
    for name in ("cell.geo", "script.msh"):
        assert f"{name}: the file is not a mesh" in folder.refusal(bowtie_case(name))
    assert not (tmp_path / "ran.txt").exists()


MISTAKES = [
    ("impedance", "impedence", r'case.toml:12: array\[1\].port\[1\].impedence: .*mean "impedance"'),
    ('unit = "mm"', "", "unit is missing"),
    ('"mm"', '"cubits"', "Use m, cm, mm, um, in or mil"),
    ('"mm"', '"m"', "half a wavelength"),
    ('"mm"', "“mm”", "case.toml:1: .*straight quotes"),
    ('"mm"', "mm", "case.toml:1: .*in quotes"),
    ("unit", "My array\nunit", "case.toml:1: .*title with #"),
    ("unit", "a" + ".a" * 100_000 + " = 1\nunit", "too many dots"),
    ("[3e9]", '[3e9]\nsweep = "discrete"\ntolerance = 5', "frequency.tolerance: 5 is out of range"),
    ("18.4", "18,4", "list of 4.*not commas"),
    ("= 200", "= 200,5", "decimal comma"),
    ("[50, 40]", "[50; 40]", "with commas"),
    ("[50, 40]", "[nan, 40]", r"pitch\[1\].*finite"),
    ("[50, 40]", "[1e300, 40]", "out of range"),
    ("[50, 40]", "[50, 0]", "positive"),
    ("pitch = [50, 40]", "", "Add pitch"),
    ("pitch = [50, 40]", "lattice = [[50, 0], [100, 0]]", "parallel"),
    ("[2, 3]", "[2.5, 3]", "whole number"),
    ("[2, 3]", "[0, 3]", "at least one"),
    ("[2, 3]", "[2000000, 2000000]", "limit of 65536"),
    ("[2, 3]", "[80, 80]\n[solver]\nmethod = 'dense'", "memory"),
    ("= 200", "= -50", "out of range"),
    ("[1, 0, 0]", "[0, 0, 0]", "no direction"),
    ("[25, 18.4, 25]", "[1, 2, 77]", "nearest edge"),
    ("bowtie.msh", "Bowtie.msh", 'not found.*mean "bowtie.msh"'),
    ("bowtie.msh", "", "is a folder"),
    ("count = [2, 3]", 'map = ["XX", "X"]', "row 2 has 1 cell"),
    ("count = [2, 3]", 'map = ["Xd"]', '"d" in "Xd" is no kind'),
    ("count = [2, 3]", 'map = ".."', "no cell"),
    ("[2, 3]", '[2, 3]\nmap = ["XXX", "XXX"]', r"Write count = \[3, 2\]"),
    ("[2, 3]", "[2, 3]\nconductivity = 1e7\nsurface_impedance = 1", "given twice"),
    ("[2, 3]", "[2, 3]\nsurface_impedance = [-1, 0]", "out of range"),
    ("[2, 3]", "[2, 3]\nedges_per_wavelength = 20", "only for a STEP file"),
    ("= 200", '= 200\nload = {capacitance = "1 pH"}', "2.4 pF"),
    ("= 200", '= 200\nload = {capacitance = "100f"}', '"100f".*2.4 pF'),
    ("= 200", '= 200\n[[array.port]]\nname = "y"\nload = "open"', 'no port "y"'),
    ("= 200", '= 200\n[solver]\nmethod = "gmers"', 'mean "gmres"'),
]


@pytest.mark.parametrize(("right", "wrong", "message"), MISTAKES, ids=[m[2] for m in MISTAKES])
def test_mistake_is_refused_with_its_cause(tmp_path, right, wrong, message):
    assert re.search(message, CaseFolder(tmp_path).refusal(CASE.replace(right, wrong)))
