"""The infinite ground and layers in a case file, and in all that follows from a run."""

import ninefold
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from sheets import rectangle
from workbench import LIGHT, excitation

BOARD = 'ground = "infinite"\n[[layer]]\nthickness = 3\npermittivity = 4\n'
PATCHES = """
[[array]]
count = [{0}, {0}]
pitch = [40, 40]
conductivity = 5.8e7
[array.element]
type = "patch"
length = 22
height = 3
feed_width = 2
edges_per_wavelength = 14
feed_refinement = 1.5
"""


def case(stack, arrays, frequency="values = [3e9]"):
    return f'unit = "mm"\nfrequency = {{{frequency}}}\n{stack}\n{arrays}\n'


def space_wave_share(permittivity, kd):
    """For a small level dipole on a grounded slab that guides only TM0, from the real part of the
    spectral impedance: its continuum, and the residue at its pole."""

    def admittances(s):
        air, slab = np.sqrt(1 - s**2 + 0j).conjugate(), np.sqrt(permittivity - s**2)
        stub = -1j / np.tan(slab * kd)
        return 1 / air + stub * permittivity / slab, air + stub * slab

    def density(theta):
        return sum((1 / y).real for y in admittances(np.sin(theta))) * np.sin(theta) * np.cos(theta)

    space = quad(density, 0, np.pi / 2)[0]
    pole = brentq(lambda s: admittances(s)[0].imag, 1 + 1e-9, np.sqrt(permittivity) - 1e-9)
    slope = (admittances(pole + 1e-7)[0] - admittances(pole - 1e-7)[0]) / 2e-7
    return space / (space + np.pi * pole / abs(slope))


def test_a_surface_wave_takes_its_share_of_the_power(bench):
    bench.stl("short.stl", rectangle(-0.5, 0.5, -0.1, 0.1, 4, 1))
    array = '[[array]]\nmesh = "short.stl"\nposition = [0, 0, 6]\n[[array.port]]\n'
    array += "from = [0, -0.1, 0]\nto = [0, 0.1, 0]\ndirection = [1, 0, 0]\nimpedance = 2000"
    out = bench.run(case(BOARD.replace("= 3", "= 6"), array), "--tolerance", "1e-6")
    expected = space_wave_share(4, 2 * np.pi * 3e9 / LIGHT * 6e-3)
    assert 0.5 < expected < 0.8
    assert out.table("excitations")["efficiency"] == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize("stack", ['ground = "infinite"', BOARD])
def test_a_stack_serves_post_plane_waves_and_python(bench, stack):
    send = excitation("send", "port = 2") + "[far_field]\ntheta = [40, 120]\nphi = 25\n"
    wave = excitation("wave", 'plane_wave = {theta = 40, phi = 25, polarization = "theta"}')
    out = bench.run(case(stack, PATCHES.format(2)) + wave + send, "--tolerance", "1e-3")
    assert out.summary["warnings"] == []
    sent = out.table("far_field").where(excitation="send").fields()
    assert (sent[1] == 0).all()
    # By reciprocity, b = -j wavelength rE . E / (2 eta).
    received = out.table("active").where(excitation="wave", port=2)["reflected"]
    assert received == pytest.approx(-1j * LIGHT / 3e9 / 376.730313 / 2 * sent[0, 0], rel=1e-3)
    assert bench.post(send).table("far_field").fields() == pytest.approx(sent, abs=2e-3)
    assert ninefold.load(out.path).s == pytest.approx(out.network().s, abs=1e-6)


def test_a_laminate_is_its_figures_and_its_loss_is_named(bench):
    send = excitation("send", "port = 1")
    named, stated = (
        bench.run(
            case(BOARD.replace("permittivity = 4", keys), PATCHES.format(1)) + send, out=folder
        )
        for folder, keys in [
            ("out", 'laminate = "FR4"'),
            ("stated", "permittivity = 4.4\nloss_tangent = 0.02"),
        ]
    )
    assert named.network().s == pytest.approx(stated.network().s, abs=1e-9)
    powers, later = named.table("excitations"), bench.post(send).table("excitations")
    for name in ["surface_wave_power_w", "metal_loss_w", "dielectric_loss_w"]:
        assert 0 < powers[name] < powers["accepted_power_w"]
        assert later[name] == pytest.approx(powers[name], abs=1e-3)


@pytest.mark.parametrize(("hand", "other"), [("rhcp", "lhcp"), ("lhcp", "rhcp")])
def test_cut_corners_give_a_printed_patch_its_hand(bench, hand, other):
    board = 'ground = "infinite"\nlayer = [{thickness = 1.524, laminate = "RO4003C"}]'
    patch = "[[array]]\ncount = [1, 1]\npitch = [28, 28]\n"
    patch += f'element = {{type = "printed-patch", polarization = "{hand}"}}\n'
    patch += "[far_field]\ntheta = [0]\nphi = [0]\n" + excitation("send", "port = 1")
    field = bench.run(case(board, patch, "values = [5.9e9]")).table("far_field")
    assert abs(field[f"e_{hand}"]) > 2 * abs(field[f"e_{other}"])


@pytest.mark.parametrize(
    ("stack", "words"),
    [
        (BOARD.replace("= 3", "= 0"), ["layer[1].thickness", "above 0"]),
        (BOARD.replace("= 3", "= 3000"), ["layer[1]", "limit is 10"]),
        (BOARD.replace("= 4", "= 0.5"), ["layer[1].permittivity"]),
        (BOARD + "loss_tangent = -0.01", ["layer[1].loss_tangent", "gain"]),
        (BOARD + 'laminate = "RO4003"', ["layer[1].laminate", "RO4003C"]),
        ("ground = true", ["ground", '"infinite"']),
        (BOARD + excitation("w", "plane_wave = {theta = 100}"), ["excitation[1]", "ground"]),
    ],
)
def test_a_bad_stack_is_refused(bench, stack, words):
    message = bench.refusal(case(stack, PATCHES.format(1)))
    assert all(word in message for word in words), message
