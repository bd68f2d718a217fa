"""Copper and vias from a board's files. Those of `shapes` were written by KiCad 6."""

import re
import shutil

import ezdxf
import meshio
import numpy as np
import pytest
from project import ROOT

SEEDS = ROOT / "fuzz/seeds/board"
HEAD = 'unit = "mm"\nfrequency.values = [1e9]\nmonostatic = {theta = 0, phi = 0}\n'
HEAD += "[[array]]\nedges_per_wavelength = 30\n"
# The area and the centroid of each: an L, four pads, a track, and a track along half a circle.
SHAPES = [
    (48, 16 / 3, 16 / 3),
    (20 + np.pi, 16, 5),
    (8 + np.pi, 26, 5),
    (8, 34, 5),
    (2.25 * np.pi, 5, 16),
    (10 + np.pi / 4, 14, 19),
    (4 * np.pi, 26, 16 + (4.5**3 - 3.5**3) / (6 * np.pi)),
    (np.pi / 4, 26, 16 - 2 / (3 * np.pi)),
]


def triangles(bench, case):
    bench.write("case.toml", case)
    messages = bench.command("check", "case.toml", "--preview", "all.vtu")
    mesh = meshio.read(bench.path / "all.vtu")
    return 1e3 * mesh.points[mesh.cells_dict["triangle"]], messages


def moments(corners):
    """The area, and the centroid."""
    a, b, c = corners.transpose(1, 0, 2)
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2
    return np.array([areas.sum(), *(areas @ corners.mean(axis=1) / areas.sum())])


def copper(bench, content, keys=""):
    bench.write("art", content)
    return moments(triangles(bench, f'{HEAD}[[array.copper]]\nfile = "art"\nz = 2\n{keys}')[0])


@pytest.mark.parametrize("name", ["shapes-F_Cu.gbr", "shapes-F_Cu.dxf"])
def test_kicads_copper_has_its_area_and_place(bench, name):
    areas, xs, ys = np.transpose(SHAPES)
    right = [areas.sum(), areas @ xs / areas.sum(), areas @ ys / areas.sum(), 2]
    found = copper(bench, (SEEDS / name).read_bytes(), "resolution = 0.005")
    assert found == pytest.approx(right, rel=3e-3)


SQUARE = """%FSLAX46Y46*%
%MOMM*%
%ADD10R,8X8*%
%ADD11R,2X4*%
D10*
X4000000Y4000000D03*
%LPC*%
D11*
X6000000Y4000000D03*
M02*
"""
HOLED = [56, (64 * 4 - 8 * 6) / 56, 4, 2]


@pytest.mark.parametrize(
    "content",
    [
        SQUARE,
        SQUARE.lower(),
        SQUARE.replace("\n", "\r\n").encode("utf-8-sig"),
        SQUARE.replace("\n", "\r").encode("utf-16"),
        SQUARE.replace("\n", ""),
        SQUARE.replace("LAX46Y46", "TAX24Y24").replace("4000000", "04").replace("6000000", "06"),
    ],
    ids=["plain", "lower case", "Windows", "UTF-16", "one line", "no trailing zeros"],
)
def test_a_gerber_file_is_read_however_it_was_saved(bench, content):
    assert copper(bench, content) == pytest.approx(HOLED)


def test_inches_an_origin_and_a_crop(bench):
    found = copper(
        bench, SQUARE.replace("MOMM", "MOIN"), "origin = [90, 0]\ncrop = [[0, 0], [9, 5]]"
    )
    assert found == pytest.approx([45, 4.5, 2.5, 2])


@pytest.mark.parametrize("version", ["R12", "R2018"])
def test_a_drawing_with_blocks_bulges_and_layers(bench, version):
    drawing = ezdxf.new(version, units=0)
    space, top = drawing.modelspace(), {"layer": "Top"}
    block = drawing.blocks.new("PAD")
    block.add_polyline2d([(0, 0, 0), (4, 0, 1), (4, 2, 0), (0, 2, 0)], format="xyb", close=True)
    space.add_blockref("PAD", (20, 0), dxfattribs=top | {"rotation": 90, "xscale": 2, "yscale": 2})
    for start, end in [((0, 0), (9, 0)), ((9, 9), (9, 0)), ((9, 9), (0, 9)), ((0, 0), (0, 9))]:
        space.add_line(start, end, dxfattribs=top)
    space.add_circle((4.5, 4.5), 2, dxfattribs=top)
    space.add_circle((50, 50), 9, dxfattribs={"layer": "Outline"})
    drawing.saveas(bench.path / "own.dxf")
    content = (bench.path / "own.dxf").read_bytes()
    square, pad = 81 - 4 * np.pi, 32 + 2 * np.pi
    area, x, _, _ = copper(bench, content, 'dxf_layer = "top"\nresolution = 0.005')
    assert [area, x] == pytest.approx([square + pad, (4.5 * square + 18 * pad) / area], rel=2e-3)
    message = bench.refusal(f'{HEAD}copper = {{file = "art", z = 0}}')
    assert '"Outline", "Top"' in message and "dxf_layer" in message


@pytest.mark.parametrize(
    "content",
    [
        (SEEDS / "shapes.drl").read_text(),
        "M48\r\nMETRIC,LZ\r\nT01C0.4\r\nT02C1\r\n%\r\nT01\r\nX004Y004\r\nT02\r\nX005Y016\r\nM30\r\n",
        "m48\ninch,tz\nt1c0.015748\nt2c0.03937\n%\nt1\nx1575y1575\nt2\nx1969y6299\nm30",
    ],
    ids=["KiCad", "leading zeros", "inches"],
)
def test_plated_holes_become_vias_through_the_layers(bench, content):
    bench.write("holes", content)
    stack = "layer = [{thickness = 1, permittivity = 2}, {thickness = 3, permittivity = 2}]\n"
    corners, _ = triangles(bench, f'{stack}{HEAD}drill = {{file = "holes", layers = [1, 2]}}')
    thin = corners[:, 0, 1] < 10
    small, large = moments(corners[thin]), moments(corners[~thin])
    assert [*small[1:], *large[1:]] == pytest.approx([4, 4, 2.5, 5, 16, 2.5], abs=2e-3)
    assert large[0] / small[0] == pytest.approx(2.5, rel=1e-3)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (SQUARE.replace("M02*", ""), "art:11: the file ends without M02"),
        (SQUARE.replace("D11*", "D12*"), "art:9: this draws with an aperture that is not defined"),
        (SQUARE.replace("%LPC*%", "%SRX2Y2I9J9*%"), "art:7: the command"),
        (SQUARE.replace("%MOMM*%", ""), "art:6: a coordinate comes before"),
        ("0\nSECTION\n2\nENTITIES\n0\nLINE\n11\n5\n0\nENDSEC\n0\nEOF", "art:6: an outline is open"),
        ("solid\n", "no extended Gerber"),
        ((SEEDS / "shapes.drl").read_text(), "holes go under drill"),
    ],
    ids=range(7),
)
def test_a_wrong_file_is_refused_with_its_line(bench, content, words):
    bench.write("art", content)
    assert words in bench.refusal(f'{HEAD}copper = {{file = "art", z = 0}}')


def test_the_example_is_the_patch_that_is_drawn_in_a_case(bench):
    shutil.copytree(ROOT / "examples/board", bench.path, dirs_exist_ok=True)
    text = (bench.path / "case.toml").read_text().partition("# Half")[0]
    text = re.sub(r"(?s)start.*pinned", "values", text).replace("[4, 4]", "[2, 1]")
    text = text.replace("tolerance = 0.05", "tolerance = 0.1")
    corners = [[x, y, 1.524] for x, y in [(7.6, 7.6), (20.4, 7.6), (20.4, 20.4), (7.6, 20.4)]]
    drawn = f"polygon = {{points = {corners}}}\n"
    drawn += "via = {from = [11.7, 14, 0], to = [11.7, 14, 1.524], radius = 0.325}\n"
    s = bench.run(text).network().s
    assert abs(s[0, 0, 0]) < 0.3
    own = bench.run(re.sub(r"(?s)\[\[array.copper.*(?=# A band)", drawn, text)).network().s
    assert s == pytest.approx(own, abs=0.03)
    assert "all outside the cell" in bench.refusal(text.replace("-100]", "100]"))
