"""Infinite arrays with dielectric bodies, against exact answers and themselves in other forms."""

import shutil

import ninefold
import numpy as np
import pytest
from body_meshes import dielectric, inside, msh_text
from project import CASES
from sheets import plate
from workbench import LIGHT

GROUND = 'ground = "infinite"'
SCAN = "[[scan]]\ntheta = [0, -25, 60]\nphi = 70\n"


def cell(bench, groups, lattice, rest, head="", hertz=6e9, metal=()):
    bench.write("cell.msh", msh_text(groups))
    array = f'[[array]]\nmesh = "cell.msh"\ncount = "infinite"\nlattice = {lattice}\n'
    if metal:
        array += f"metal = {list(metal)}\n"
    return f'unit = "mm"\nfrequency.values = [{hertz}]\n{head}\n{array}{rest}'


def solve(bench, case, tolerance=1e-4):
    out = bench.run(case, "--tolerance", tolerance)
    return ninefold.load(out.path).infinite(), out


def transmission_line(slabs, has_ground, theta_deg, k):
    """For a wave from above: what is reflected and passed, with phases at z = 0, and what each slab
    absorbs. Each has a last axis for TM and TE. The slabs are (thickness, eps, mu) from z = 0."""
    sine, cosine = np.sin(np.radians(theta_deg)), np.cos(np.radians(theta_deg))
    air = np.array([cosine, 1 / cosine])
    below = 0 * air if has_ground else air
    volts, amperes = below + 0j, np.ones(2, complex)
    powers = [below]
    for thickness, eps, mu in slabs:
        kz = np.sqrt(eps * mu - sine**2)
        own, angle = np.array([kz / eps, mu / kz]), k * kz * thickness
        volts, amperes = (
            volts * np.cos(angle) + 1j * own * amperes * np.sin(angle),
            amperes * np.cos(angle) + 1j * volts / own * np.sin(angle),
        )
        powers.append((volts * amperes.conj()).real)
    turn = np.exp(1j * k * cosine * sum(slab[0] for slab in slabs))
    incident = (volts + air * amperes) / 2 / turn
    reflected = (volts - air * amperes) / 2 * turn
    return (
        reflected / incident,
        below / incident,
        np.diff(powers, axis=0) * air / abs(incident) ** 2,
    )


def slab_cell(bench, slabs, has_ground, angles):
    heights = np.cumsum([0] + [slab[0] for slab in slabs])
    faces = {
        f"face{i}": plate([0, 0, z], [3, 0, 0], [1, 3, 0], 5, 5)
        for i, z in enumerate(heights)
        if z > 0 or not has_ground
    }
    rest = ""
    for i, (_, eps, mu) in enumerate(slabs):
        keys = f"loss_tangent = {abs(eps.imag) / eps.real}\npermeability = {mu.real}\n"
        keys += f"magnetic_loss_tangent = {abs(mu.imag) / mu.real}"
        surfaces = [name for name in (f"face{i}", f"face{i + 1}") if name in faces]
        rest += dielectric(f"slab{i}", surfaces, eps.real, keys)
    rest += f'[[scan]]\nname = "map"\ntheta = {angles}\nphi = 25\n'
    return cell(bench, faces, [[3, 0], [1, 3]], rest, GROUND if has_ground else "")


@pytest.mark.parametrize(
    ("slabs", "has_ground"),
    [
        ([(5, 4, 1)], False),
        ([(3, 6 - 0.9j, 2 - 0.4j)], False),
        ([(2, 2.2 - 0.2j, 1), (1, 3, 1), (3, 5 - 0.5j, 1.5 - 0.1j)], True),
    ],
)
def test_endless_slabs_have_the_answers_of_a_transmission_line(bench, slabs, has_ground):
    angles = [0, 35, 70]
    scan, out = solve(bench, slab_cell(bench, slabs, has_ground, angles))
    # The mesh leaves 2e-4 at 70 degrees, and that falls as the cube of its size.
    for i, theta in enumerate(angles):
        up, down, absorbed = transmission_line(slabs, has_ground, theta, 2e6 * np.pi * 6 / LIGHT)
        assert scan.modes[0, 0, "up"][0, i, 0] == pytest.approx(np.diag(up), abs=3e-4)
        if not has_ground:
            assert scan.modes[0, 0, "down"][0, i, 0] == pytest.approx(np.diag(down), abs=3e-4)
        assert scan.body_loss_w[0, i, 0] == pytest.approx(absorbed.T, abs=3e-4)
    table = out.table("power").where(name="map")
    assert table[f"body_{len(slabs)}_loss_w"] == pytest.approx(scan.body_loss_w[..., -1].ravel())
    assert scan.body_loss_w.sum(axis=-1) == pytest.approx(scan.power.dielectric)


def board_case(bench):
    shutil.copy(CASES / "infinite-board.msh", bench.path)
    return (CASES / "infinite-board.toml").read_text()


def test_a_mode_of_a_lossless_body_passes_its_onset(bench):
    onset = LIGHT / 0.048  # the pitch is the wavelength in the board
    case = board_case(bench).replace("3.5", "4").replace("0.01", "0").replace("[0, 40]", "0")
    case = case.replace("6e9", f"{onset}, {onset * (1 + 2e-6)}")
    rough, out = solve(bench, case, 1e-3)
    close = solve(bench, case, 1e-4)[0].s
    assert abs(rough.s - close).max() < out.summary["error_estimate"]
    assert close[0] == pytest.approx(close[1], abs=1e-3)
    assert "is lossless, yet takes" in out.messages and rough.body_loss_w.min() > 0.05


def port(x, y, z):
    return f"[[array.port]]\nfrom = {[x, y, z]}\nto = {[x, y + 4, z]}\ndirection = [0, 0, 1]\n"


def posts_and_bodies(bench, cells):
    """A fed post in a board, and on that a card from wall to wall."""
    parts = {"top": [], "floor": [], "card": [], "post": []}
    for x in range(0, 16 * cells, 16):
        level = plate([x, 0, 2], [16, 0, 0], [0, 20, 0], 4, 5)
        floor = inside(level, [x, 12, 0], [x + 16, 16, 9])
        parts["top"].append(level[~floor])
        parts["floor"].append(level[floor])
        parts["card"] += [plate([x, y, 2], [16, 0, 0], [0, 0, 5], 4, 1) for y in (12, 16)]
        parts["card"].append(plate([x, 12, 7], [16, 0, 0], [0, 4, 0], 4, 1))
        parts["post"] += [plate([x + 4, 4, z], [0, 4, 0], [0, 0, h]) for z, h in [(0, 2), (2, 5)]]
    groups = {name: np.concatenate(own) for name, own in parts.items() if own}
    rest = dielectric("board", ["top", "floor"], 3, "loss_tangent = 0.05")
    rest += dielectric("card", ["floor", "card"], 5, "loss_tangent = 0.1\npermeability = 1.3")
    rest += "".join(port(x + 4, 4, 0) for x in range(0, 16 * cells, 16))
    return cell(bench, groups, [[16 * cells, 0], [0, 20]], rest + SCAN, GROUND, 9e9)


def test_a_cell_of_two_is_the_same_array(bench):
    one, two = (solve(bench, posts_and_bodies(bench, cells))[0] for cells in (1, 2))
    assert two.active_reflection == pytest.approx(np.tile(one.active_reflection, 2), abs=2e-4)
    assert two.body_loss_w == pytest.approx(one.body_loss_w, abs=2e-4)
    assert one.body_loss_w.min() > 0.005 and one.power.grating_lobes.max() > 0.005


def test_the_estimate_covers_many_directions_and_grazing_ones(bench):
    many = "[[scan]]\ntheta = [0, 30, 45, 60, 88]\nphi = [50, 260]\n"
    case = posts_and_bodies(bench, 1).replace(SCAN, many)
    rough, out = solve(bench, case, 2e-3)
    assert abs(rough.s - solve(bench, case, 1e-4)[0].s).max() < out.summary["error_estimate"]


def patch(bench, material, count):
    """A patch without a port, 3 mm above the ground, on a body, on a layer or in the air."""
    level = plate([0, 0, 3], [12, 0, 0], [0, 12, 0], count, count)
    is_metal = inside(level, [2, 4, 0], [10, 8, 9])
    groups, head, rest = {"patch": level[is_metal]}, GROUND, "[[scan]]\ntheta = 40\nphi = 20\n"
    kind, permittivity = material
    if kind == "body":
        groups["top"] = level[~is_metal]
        rest = dielectric("board", ["patch", "top"], permittivity) + rest
    elif permittivity > 1:
        head += f"\nlayer = [{{thickness = 3, permittivity = {permittivity}}}]"
    return cell(bench, groups, [[12, 0], [0, 12]], rest, head, 6e9, ["patch"])


@pytest.mark.parametrize(("permittivity", "limit"), [(1, 0.007), (3, 0.05)])
def test_a_body_approaches_a_layer_and_one_of_air_changes_nothing(bench, permittivity, limit):
    def reflection(kind, count):
        scan = solve(bench, patch(bench, (kind, permittivity), count), 1e-3)[0]
        return scan.modes[0, 0, "up"]

    coarse, fine = (abs(reflection("body", n) - reflection("layer", n)).max() for n in (6, 12))
    # On a uniform mesh each errs in proportion to its size, at the patch's rim.
    assert fine < min(0.5 * coarse, limit)


def test_a_mesh_tolerance_brings_a_body_and_a_layer_together(bench):
    cases = (patch(bench, (kind, 3), 6) for kind in ("body", "layer"))
    body, layer = (solve(bench, "mesh.tolerance = 0.02\n" + case, 1e-3)[0] for case in cases)
    assert body.modes[0, 0, "up"] == pytest.approx(layer.modes[0, 0, "up"], abs=0.03)


def test_an_adaptive_sweep_keeps_each_bodys_loss(bench):
    case = posts_and_bodies(bench, 1).replace("[0, -25, 60]", "60")
    band = "frequency = {start = 8e9, stop = 8.4e9, count = 7, sweep = 'adaptive'}"
    quick, out = solve(bench, case.replace("frequency.values = [9000000000.0]", band))
    assert out.summary["frequencies_solved"] < 7
    plain = solve(bench, case.replace("9000000000.0", repr(float(quick.frequencies_hz[2]))))[0]
    assert quick.s[2] == pytest.approx(plain.s[0], abs=1e-3)
    assert quick.body_loss_w[2] == pytest.approx(plain.body_loss_w[0], abs=1e-3)


def test_a_finite_board_has_its_twin(bench):
    case = board_case(bench)
    infinite = bench.run(case).table("scan")["active_reflection"]
    out = bench.run("infinite_twin = true\n" + case.replace('"infinite"\npitch', "[2, 1]\npitch"))
    assert out.table("twin")["infinite_reflection"] == pytest.approx(infinite, abs=2e-4)


def test_a_finite_array_of_resonators_approaches_its_twin(bench):
    shutil.copy(CASES / "ground-blocks.msh", bench.path)
    case = "infinite_twin = true\n" + (CASES / "ground-blocks.toml").read_text()
    case += '[[scan]]\ntheta = [0, 25]\nphi = 20\ntaper = "cosine"\n'
    few, many = (
        bench.run(case.replace("[2, 2]", count), "--tolerance", 1e-3).table("twin")["departure"]
        for count in ("[3, 3]", "[9, 9]")
    )
    assert many.max() < 0.05 < few.min() / 2
