"""STEP files, which the gmsh program writes from the models in cad/."""

import json
import os
import re
import subprocess

import meshio
import numpy as np
import pytest
from element_runs import check, ninefold, solve
from project import CASES, ROOT

BOWTIE = "from = [25, 18.4, 25], to = [25, 21.6, 25], direction = [1, 0, 0], impedance = 200"


def export(model, folder, rounding=0, extra=""):
    source, path = folder / f"{model}.geo", folder / f"{model}.step"
    source.write_text((ROOT / "tests/elements/cad" / source.name).read_text() + extra)
    line = ["gmsh", "-0", "-setnumber", "rounding", str(rounding), source, "-o", path]
    subprocess.run(line, check=True, capture_output=True, env=os.environ | {"HOME": str(folder)})
    return path.read_text()


@pytest.fixture(scope="module")
def bowtie(tmp_path_factory):
    return export("bowtie", tmp_path_factory.mktemp("cad"))


def step_case(folder, step, port=BOWTIE, keys="count = [2, 3]\npitch = [50, 40]", unit="mm"):
    (folder / "model.STP").write_bytes(step.encode() if isinstance(step, str) else step)
    case = folder / "case.toml"
    case.write_text(
        f'unit = "{unit}"\nfrequency.values = [1.5e9, 3e9]\n'
        f'[[array]]\nmesh = "model.STP"\nport = {{{port}}}\n{keys}\n'
    )
    return case


def test_the_bow_ties_give_the_reference_answer(tmp_path, bowtie):
    keys = "count = [2, 3]\npitch = [50, 40]\nedges_per_wavelength = 14\nfeed_refinement = 2"
    expected = json.loads((CASES / "bowtie-2x3.expected.json").read_text())
    solved = solve(step_case(tmp_path, bowtie, keys=keys))
    for s, want in zip(solved, expected["frequencies"], strict=True):
        # The reference has another mesh of the same density.
        assert max(abs(s[i - 1, j - 1] - complex(a, b)) for i, j, a, b in want["s"]) < 0.04


@pytest.mark.parametrize("rounding", [-0.003, 0.003])
def test_rounded_walls_and_ports_are_made_exact(tmp_path, bowtie, rounding):
    exact = check(step_case(tmp_path, bowtie))
    port = "from = [25, 18.43, 25.02], to = [25, 21.58, 25], direction = [1, 0, 0]"
    rounded = check(step_case(tmp_path, export("bowtie", tmp_path, rounding), port))
    assert rounded["findings"] == []
    assert rounded["arrays"][0]["free_edges"] == exact["arrays"][0]["free_edges"]
    assert rounded["port_table"][0]["position_m"] == pytest.approx([0.025, 0.02, 0.025], abs=1e-9)


def test_a_stray_point_does_not_draw_a_port_to_it(tmp_path):
    step = export("bowtie", tmp_path, extra="Point(1000) = {25.1, 18.4, 25};\n")
    report = check(step_case(tmp_path, step))
    assert report["port_table"][0]["position_m"] == pytest.approx([0.025, 0.02, 0.025], abs=1e-9)


def with_entities(step, entities):
    head, _, tail = step.rpartition("ENDSEC;")
    return f"{head}{entities}\nENDSEC;{tail}"


def test_whatever_is_left_out_is_named(tmp_path, bowtie):
    def warnings(step):
        messages = ninefold("check", step_case(tmp_path, step)).stderr
        return re.sub(r"OpenBLAS uses .*\n", "", messages)  # that is about the machine

    assert warnings(bowtie) == ""
    wire = "Point(1000) = {1, 2, 9}; Point(1001) = {1, 8, 9}; Line(1000) = {1000, 1001};\n"
    message = warnings(export("bowtie", tmp_path, extra=wire + "Point(1002) = {3, 4, 5};\n"))
    assert (
        "model.STP: what belongs to no surface is left out (1 curve, one at (1, 5, 9) mm)"
        in message
    )
    assert "(1 point, one at (3, 4, 5) mm)" in message

    shape = re.search(r"SHAPE_DEFINITION_REPRESENTATION\(#\d+,(#\d+)", bowtie)[1]
    context = re.search(r"(#\d+) = \( GEOMETRIC_REPRESENTATION_CONTEXT\(3", bowtie)[1]
    triangle = f"""#9001 = COORDINATES_LIST('',3,((0.,0.,1.),(9.,0.,1.),(0.,9.,1.)));
        #9002 = TRIANGULATED_FACE('',#9001,3,((0.,0.,1.)),$,(1,2,3),((1,2,3)));
        #9003 = TESSELLATED_SHELL('',(#9002),$);
        #9004 = TESSELLATED_SHAPE_REPRESENTATION('',(#9003),{context});
        #9005 = SHAPE_REPRESENTATION_RELATIONSHIP('','',{shape},#9004);"""
    assert "only as triangles is left out (1 surface)" in warnings(with_entities(bowtie, triangle))
    part = "#9001 = DOCUMENT_TYPE('');\n#9002 = DOCUMENT_FILE('pin.stp','',$,#9001,'',$);"
    assert "the other files that it refers to" in warnings(with_entities(bowtie, part))
    unknown_ground = bowtie.replace("= PLANE(", "= UNKNOWN_SURFACE(", 1)
    assert "only 1 of its 2 faces could be read" in warnings(unknown_ground)


@pytest.mark.parametrize(
    ("kind", "sheet"),
    [("sliver", "5, 5, 10, 20, 0.15"), ("open_seam", "5, 5, 0.1, 20, 10")],
)
def test_the_remedy_for_a_flaw_is_a_key_or_a_change_in_cad(tmp_path, kind, sheet):
    def findings(keys):
        case = step_case(tmp_path, step, keys=f"pitch = [50, 40]\n{keys}")
        return {finding["kind"]: finding["message"] for finding in check(case)["findings"]}

    step = export("bowtie", tmp_path, extra=f"Rectangle(50) = {{{sheet}}};\n")
    message = findings("")[kind]
    assert "CAD program" in message and "edges_per_wavelength" in message
    assert "again" not in message and "weld_distance" not in message
    assert findings("edges_per_wavelength = 60") == {}
    mixed = findings("map = 'Xd'\ncell.d.element = {type = 'dipole', ground = false}")[kind]
    assert "In model.STP: " in mixed and "In the dipole element: " in mixed


def edge_uses(preview):
    """The middle [mm] of each edge of the assembled array, and how many triangles it has."""
    mesh = meshio.read(preview)
    corners = 1e3 * mesh.points[mesh.cells_dict["triangle"]].astype(float)
    middles = (corners + np.roll(corners, 1, axis=1)).reshape(-1, 3) / 2
    apart = np.linalg.norm(middles[:, None] - middles[None], axis=-1)
    return middles, (apart < 1e-3).sum(axis=1)


def test_curved_walls_match_and_metal_in_a_wall_is_joined(tmp_path):
    port = "from = [20, 30, 15], to = [30, 30, 15], direction = [0, 1, 0]"  # longer than the strip
    keys = "count = [2, 2]\npitch = [50, 40]\nedges_per_wavelength = 6"
    case = step_case(tmp_path, export("pipe", tmp_path), port, keys)
    assert check(case, "--preview", tmp_path / "array.vtu")["findings"] == []
    middles, uses = edge_uses(tmp_path / "array.vtu")
    x, y, z = middles.T
    assert set(uses[np.hypot(y % 40 - 12, z - 12) < 4.1]) == {2}  # the rods are closed
    assert set(uses[(abs(y - 40) < 1e-3) & (abs(z - 15) < 1e-3) & (abs(x - 24.5) < 2.5)]) == {3}
    assert z.max() < 23


def test_a_skewed_lattice_and_a_port_inside_a_sheet(tmp_path, bowtie):
    port = "from = [30, 10, 0], to = [30, 25, 0], direction = [1, 0, 0]"
    keys = "count = [2, 1]\nlattice = [[50, 0], [7, 40]]\ncell_origin = [-3, 1]"
    report = check(step_case(tmp_path, bowtie, port, keys))
    assert report["findings"] == []
    assert report["port_table"][1]["position_m"] == pytest.approx([0.08, 0.0175, 0])
    assert report["port_table"][1]["edges"] >= 5


def test_a_port_that_a_kind_of_cell_adds_is_meshed_too(tmp_path, bowtie):
    port = "from = [30, 10, 0.02], to = [30, 25, 0], direction = [1, 0, 0], load = 'open'"
    keys = f"pitch = [50, 40]\nmap = 'Xd'\ncell.d.port = {{{port}}}"
    report = check(step_case(tmp_path, bowtie, keys=keys))
    (load,) = report["loads"]
    assert report["ports"] == 2
    assert load["position_m"] == pytest.approx([0.08, 0.0175, 0], abs=1e-9)


def test_the_files_own_unit_holds_unless_mesh_unit_replaces_it(tmp_path, bowtie):
    def width_m(step, keys=""):
        port = "from = [0, 0, 0], to = [0, 0.02, 0], direction = [1, 0, 0]"
        return check(step_case(tmp_path, step, port, keys, unit="m"))["arrays"][0]["high_m"][0]

    in_metres = bowtie.replace("SI_UNIT(.MILLI.,.METRE.)", "SI_UNIT($,.METRE.)")
    assert in_metres != bowtie
    assert width_m(bowtie) == pytest.approx(0.08)
    assert width_m(bowtie.replace("\n", "\r\n").encode("utf-16")) == pytest.approx(0.08)
    assert width_m(in_metres, 'mesh_unit = "mm"') == pytest.approx(0.08)
    message = ninefold("check", step_case(tmp_path, in_metres), status=2).stderr
    assert "triangles" in message and "Check the unit" in message


def test_damage_is_refused(tmp_path, bowtie):
    lines = bowtie.splitlines(keepends=True)
    for step, cause in [
        (bowtie[: len(bowtie) // 2], "cut off"),
        ("".join(line for line in lines if "= PLANE(" not in line), "which is not in it"),
        ("ISO-10303-21;\nHEADER;\nENDSEC;\nDATA;\nENDSEC;\nEND-ISO-10303-21;\n", "has no shape"),
    ]:
        done = ninefold("check", step_case(tmp_path, step), status=2)
        assert "model.STP" in done.stderr and cause in done.stderr
        assert done.stdout == ""
    off_the_metal = BOWTIE.replace("25]", "20]")
    assert (
        "nearest" in ninefold("check", step_case(tmp_path, bowtie, off_the_metal), status=2).stderr
    )


def test_nothing_is_run_as_a_script(tmp_path, bowtie):
    script = f'Printf("run") > "{tmp_path}/ran";\n'
    (tmp_path / "model.STP.opt").write_text(script)
    check(step_case(tmp_path, bowtie))
    for text in [script, f"ISO-10303-21;\n{script}END-ISO-10303-21;\n"]:
        ninefold("check", step_case(tmp_path, text), status=2)
    assert not (tmp_path / "ran").exists()


def test_a_round_rod_is_fed_across_a_gap(tmp_path):
    step = export("rod", tmp_path)
    keys = "edges_per_wavelength = 8"
    diameters = ["from = [-1, 0, 0], to = [1, 0, 0]", "from = [0, -1, 0], to = [0, 1, 0]"]
    for diameter in diameters:
        port = f"{diameter}, direction = [0, 0, 1], gap = 2"
        s = solve(step_case(tmp_path, step, port, keys))[1, 0, 0]
        # nec2c 1.3 gives 78.0 + j5.2 ohm for a wire of 23 segments at 3 GHz, with no end caps.
        assert 50 * (1 + s) / (1 - s) == pytest.approx(78.0 + 5.2j, abs=8)
