"""Metal that is drawn in the case file."""

import meshio
import numpy as np
import pytest
from sheets import rectangle

HEAD = 'unit = "mm"\nfrequency.values = [3e9]\n'
FEED = "port = [{from = [0, -1, 0], to = [0, 1, 0], direction = [1, 0, 0], gap = 2}]\n"


def flat(*points):
    return [[x, y, 0] for x, y in points]


def test_overlapping_polygons_and_a_wire_are_the_strip_of_a_mesh_file(bench):
    head = HEAD + "mesh.tolerance = 0.01\n[[array]]\n" + FEED
    bench.stl("own.stl", rectangle(-23, 23, -1, 1, 8, 1))
    meshed = bench.run(head + 'mesh = "own.stl"').network().s
    drawn = f"[[array.polygon]]\npoints = {flat((-23, -1), (9, -1), (9, 1), (-23, 1))}\n"
    drawn += "[[array.wire]]\nfrom = [5, 0, 0]\nto = [23, 0, 0]\nradius = 0.5\n"
    assert bench.run(head + drawn).network().s == pytest.approx(meshed, abs=0.01)


def test_a_tube_is_like_the_strip_of_its_radius(bench):
    def reflection(kind, sides):
        text = HEAD + 'ground = "infinite"\nmesh.tolerance = 0.02\n[[array]]\n'
        text += "port = [{from = [0, -0.8, 0], to = [0, 0.8, 0], direction = [0, 0, 1], gap = 1}]\n"
        text += "[[array.wire]]\nfrom = [0, 0, 0]\nto = [0, 0, 22]\nradius = 0.4\n"
        text += f"[[array.{kind}]]\nfrom = [6, 0, 0]\nto = [6, 0, 23]\nradius = 0.4\n{sides}"
        return bench.run(text).network().s.item()

    strip = reflection("wire", "")
    assert reflection("via", "sides = 3") == pytest.approx(strip, abs=0.03)


def test_shapes_join_an_element_and_keep_their_holes(bench):
    shapes = f"""[[array]]
        element = {{type = "dipole", length = 40, height = 20, ground = false}}
        disc = [{{centre = [0, 0, 30], radius = 5, sides = 8}}]
        box = [{{from = [20, -4, 16], to = [24, 4, 24]}}]
        [[array.polygon]]
        points = {flat((0, 0), (20, 0), (20, 20), (0, 20))}
        holes = [{flat((5, 5), (15, 5), (15, 15), (5, 15))}]
        """
    bench.write("case.toml", HEAD + shapes)
    bench.command("check", "case.toml", "--preview", "all.vtu")
    mesh = meshio.read(bench.path / "all.vtu")
    a, b, c = 1e3 * mesh.points[mesh.cells_dict["triangle"]].transpose(1, 0, 2)
    area = np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
    assert area == pytest.approx(40 * 3.2 + 25 * np.pi + 256 + 300, rel=1e-5)
    assert bench.check(HEAD + shapes)["arrays"][0]["junction_edges"] > 0


@pytest.mark.parametrize(
    ("shape", "words"),
    [
        (f"polygon = {{points = {flat((0, 0), (9, 9), (9, 0), (0, 9))}}}", "crosses"),
        ("polygon = {points = [[0, 0, 0], [9, 0, 0], [9, 9, 3], [0, 9, 0]]}", "one plane"),
        (
            f"polygon = {{points = {flat((0, 0), (9, 0), (0, 9))}, "
            f"holes = [{flat((1, 1), (9, 1), (1, 2))}]}}",
            "holes[1]",
        ),
        (
            "wire = {from = [0, 0, 0], to = [9, 0, 0], radius = 1, across = [2, 0, 0]}",
            "along the wire",
        ),
    ],
)
def test_a_wrong_shape_is_refused(bench, shape, words):
    assert words in bench.refusal(f"{HEAD}[[array]]\n{FEED}{shape}")


@pytest.mark.parametrize("element", ["dipole", "patch"])
def test_the_two_ports_of_a_dual_element_are_isolated(bench, element):
    text = f'[[array]]\npitch = [60, 60]\nelement = {{type = "{element}", polarization = "dual"}}'
    out = bench.run(HEAD + text)
    assert out.table("ports").texts("name") == ["x", "y"]
    assert out.network().s_db[0, 0, 1] < -15


def test_a_probe_that_is_fed_sideways_gets_a_warning(bench):
    def messages(direction):
        case = f"""ground = "infinite"\n{HEAD}[[array]]
            polygon = {{points = [[-20, -20, 4], [20, -20, 4], [20, 20, 4], [-20, 20, 4]]}}
            wire = {{from = [0, 0, 0], to = [0, 0, 4], radius = 0.5}}
            port = {{from = [0, -1, 4], to = [0, 1, 4], direction = {direction}}}"""
        bench.write("case.toml", case)
        return bench.command("check", "case.toml")

    assert "let direction run along the probe" in messages([1, 0, 0])
    assert "warning" not in messages([0, 0, 1])
