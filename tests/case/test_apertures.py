"""Maps of cells, loads and imperfect metal, against answers from elsewhere."""

import csv
import itertools

import numpy as np
import pytest
from case_folder import HEAD, CaseFolder, bowtie_case, bowtie_reference
from sheets import plate

OMEGA = 2 * np.pi * 3e9
RLC = 'resistance = 120, inductance = "4 nH", capacitance = "0.3 pF"'
ELEMENTS = np.array([120, 1j * OMEGA * 4e-9, 1 / (1j * OMEGA * 0.3e-12)])


def test_loads_equal_circuit_theory_on_the_reference_network(tmp_path):
    loads = {
        "o": '"open"',
        "s": '"short"',
        "t": '"terminated"',
        "r": f"{{{RLC}}}",
        "p": f"{{{RLC}, parallel = true}}",
    }
    kinds = "".join(f"cell.{letter}.load = {load}\n" for letter, load in loads.items())
    s = CaseFolder(tmp_path).network(bowtie_case(array=f'map = ["rp", "st", "Xo"]\n{kinds}')).s[0]

    ohms = np.array([0, 200, ELEMENTS.sum(), 1 / (1 / ELEMENTS).sum()])
    reflection = np.diag([1, *(ohms - 200) / (ohms + 200)])
    full = bowtie_reference()[1]
    returned = np.linalg.solve(np.eye(5) - full[1:, 1:] @ reflection, full[1:, 0])
    assert s.shape == (1, 1)
    assert abs(s[0, 0] - full[0, 0] - full[0, 1:] @ reflection @ returned) < 1e-4


# A cell 30 mm square: ground, and above it a strip that joins the next cell's.
GROUND = plate([0, 0, 0], [30, 0, 0], [0, 30, 0], 3, 3)
STRIP = plate([0, 13, 20], [30, 0, 0], [0, 4, 0], 4, 1)
MARGIN = plate([-10, 0, 0], [10, 0, 0], [0, 30, 0], 1, 3)
APERTURE = ["gXX.X", "XdXXg", ".XgX.", "XX.dX"]
METAL = "surface_impedance = [2, 3]\n"


def port(x=0, y=0):
    return (
        f"[[array.port]]\nfrom = [{x + 15}, {y + 13}, 20]\nto = [{x + 15}, {y + 17}, 20]\n"
        "direction = [1, 0, 0]\n"
    )


def test_cells_that_lack_a_port_on_the_wall_are_counted_over_all_kinds(tmp_path):
    folder = CaseFolder(tmp_path)
    folder.stl("cell.stl", GROUND, STRIP)
    array = 'mesh = "cell.stl"\npitch = [30, 30]\nmap = ["dXd", "XXX"]\ncell.d.load = "open"\n'
    done = folder.command("check", f"{HEAD}[[array]]\n{array}{port(15)}")
    assert done.stderr.count("have no metal") == 1
    assert "2 of 6 cells have no metal" in done.stderr


@pytest.fixture(scope="module")
def welded_aperture(tmp_path_factory):
    """S of the aperture, put together here and solved as one body."""
    parts, ports = [], ""
    for y, row in enumerate(reversed(APERTURE)):
        for x, letter in enumerate(row):
            here = {"X": [GROUND, STRIP], "d": [GROUND, STRIP], "g": [GROUND], ".": []}[letter]
            here += [MARGIN] * (x == 0 and letter != ".")
            parts += [part + [30 * x, 30 * y, 0] for part in here]
            if letter in "Xd":
                ports += port(30 * x, 30 * y) + (letter == "d") * f"load = {{{RLC}}}\n"
    folder = CaseFolder(tmp_path_factory.mktemp("welded"))
    folder.stl("all.stl", *parts)
    case = f'{HEAD}[[array]]\nmesh = "all.stl"\n{METAL}{ports}'
    return folder.network(case, "--solver", "dense", "--tolerance", "1e-6").s[0]


@pytest.mark.parametrize("solver", ["dense", "rybicki", "gmres", "direct"])
def test_thinned_aperture_of_three_kinds_equals_its_welded_mesh(tmp_path, welded_aperture, solver):
    folder = CaseFolder(tmp_path)
    folder.stl("cell.stl", GROUND, STRIP, MARGIN)
    folder.stl("ground.stl", GROUND)
    case = f"""{HEAD}[[array]]
mesh = "cell.stl"
pitch = [30, 30]
map = {APERTURE}
{METAL}{port()}
[array.cell.g]
mesh = "ground.stl"
[array.cell.d]
load = {{{RLC}}}
"""
    s = folder.network(case, "--solver", solver).s[0]
    assert s.shape == (11, 11)
    assert abs(s - welded_aperture).max() < 1e-4


def test_circular_aperture_of_elements_on_bare_ground(tmp_path):
    report = CaseFolder(tmp_path).check(f"""{HEAD}[[array]]
element = {{type = "dipole", polarization = "x", edges_per_wavelength = 6}}
pitch = [50, 50]
count = [5, 5]
map = {{radius = 100, outside = "g"}}
port = {{impedance = 75}}
cell.g.element = {{type = "dipole", bare = true, edges_per_wavelength = 6}}
""")
    inside = [[x + 1, y + 1] for y, x in np.ndindex(5, 5) if np.hypot(x - 2, y - 2) <= 2]
    assert [entry["cell"] for entry in report["port_table"]] == inside
    assert {entry["impedance_ohm"] for entry in report["port_table"]} == {75}
    assert (report["arrays"][0]["cells"], report["findings"]) == (25, [])


def test_ports_of_an_element_are_changed_by_name(tmp_path):
    report = CaseFolder(tmp_path).check(f"""{HEAD}[[array]]
element = {{type = "vivaldi", polarization = "dual", edges_per_wavelength = 6}}
pitch = [30, 30]
map = "Xd"
load = "terminated"
port = {{name = "x", load = "none"}}
cell.d.port = [{{load = "open"}}, {{name = "y", load = "none"}}]
""")
    gaps = [
        [(gap["cell"][0], gap["name"]) for gap in report[key]] for key in ("port_table", "loads")
    ]
    assert gaps == [[(1, "x"), (2, "y")], [(1, "y"), (2, "x")]]


def test_load_of_an_array_reaches_the_ports_of_every_kind(tmp_path):
    folder = CaseFolder(tmp_path)
    folder.stl("cell.stl", GROUND, STRIP)
    folder.stl("ground.stl", GROUND)
    strip = "{from = [15, 13, 20], to = [15, 17, 20], direction = [1, 0, 0]}"
    report = folder.check(f"""{HEAD}[[array]]
mesh = "ground.stl"
pitch = [30, 30]
map = "Xabc"
load = "short"
cell.a = {{mesh = "cell.stl", port = {strip}}}
cell.b = {{mesh = "cell.stl", port = {strip}, load = "none"}}
cell.c.port = {{from = [10, 0, 0], to = [10, 10, 0], direction = [1, 0, 0]}}
""")
    cells = [[gap["cell"][0] for gap in report[key]] for key in ("port_table", "loads")]
    assert cells == [[3], [2, 4]]
    idle = f'{HEAD}[[array]]\nmesh = "ground.stl"\nload = "short"\n'
    assert "no port to load" in folder.refusal(idle)


# A hoop, 10 mm in radius and 2 mm wide, carries an even current while it is small.
ANGLES = np.linspace(0, 2 * np.pi, 25)
RIM = 10 * np.column_stack([np.cos(ANGLES), np.sin(ANGLES), 0 * ANGLES])
SQUARES = np.linalg.norm(np.diff(RIM, axis=0), axis=1).sum() / 2


def hoop_impedance(folder, metal, hertz):
    folder.stl("hoop.stl", *(plate(a, b - a, [0, 0, 2]) for a, b in itertools.pairwise(RIM)))
    case = f"""{HEAD.replace("3e9", str(hertz))}[[array]]
mesh = "hoop.stl"
{metal}
port = {{from = [10, 0, 0], to = [10, 0, 2], direction = [0, 1, 0]}}
"""
    return folder.network(case, "--tolerance", "1e-7").z[0, 0, 0]


@pytest.mark.parametrize(
    ("metal", "ohms_a_square"),
    [
        ("surface_impedance = [0.5, -0.2]", 0.5 - 0.2j),
        ("conductivity = 1e4", (1 + 1j) * np.sqrt(2 * np.pi * 1e8 * 4e-7 * np.pi / 2e4)),
    ],
)
def test_metal_adds_its_squares_to_a_small_loop(tmp_path, metal, ohms_a_square):
    lossy, perfect = (hoop_impedance(CaseFolder(tmp_path), key, 1e8) for key in (metal, ""))
    # The charge near the gap makes the current uneven by about (k times the length) squared: 2 %.
    assert lossy - perfect == pytest.approx(SQUARES * ohms_a_square, rel=0.02)


def test_efficiency_of_a_small_copper_loop(tmp_path):
    hertz = 3e8
    hoop_impedance(CaseFolder(tmp_path), "conductivity = 5.8e7", hertz)
    with open(tmp_path / "out0/excitations.csv") as file:
        (row,) = csv.DictReader(file)
    area = 12 * np.sin(ANGLES[1]) * 0.01**2
    radiation_ohm = 320 * np.pi**4 * (area * (hertz / 299792458) ** 2) ** 2
    loss_ohm = SQUARES * np.sqrt(np.pi * hertz * 4e-7 * np.pi / 5.8e7)
    # The uneven part of the current radiates 4 (k radius)^2 = 1.6 % more.
    assert float(row["efficiency"]) == pytest.approx(
        radiation_ohm / (radiation_ohm + loss_ohm), rel=0.03
    )
