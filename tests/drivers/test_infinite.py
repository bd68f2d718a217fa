"""Infinite arrays, against exact answers, reciprocity, and themselves in other cells."""

import h5py
import ninefold
import numpy as np
import pytest
from sheets import plate, rectangle
from workbench import ETA, LIGHT, dipoles, excitation

LOSSY = 'ground = "infinite"\nlayer = [{thickness = 6, permittivity = 4, loss_tangent = 0.02}]'
STACKS = {
    "air": "",
    "ground": 'ground = "infinite"',
    "board": 'ground = "infinite"\nlayer = [{thickness = 6, permittivity = 4}]',
    "slabs": "layer = [{thickness = 3, permittivity = 6}, {thickness = 7, permittivity = 2}]",
}
SCAN = '[[scan]]\nname = "map"\ntheta = [0, -25, 50]\nphi = [20, 200]\n'
HERTZ, SKEWED = 11e9, [[20, 0], [7, 24]]
SHARES = ["port_power", "main_up_power", "main_down_power", "grating_lobe_power"]
LOSSES = ["surface_wave_power", "dielectric_loss", "metal_loss", "load_loss"]


def hook(x):
    """A strip that stands on z = 0, and at z = 6 runs from wall to wall."""
    post = plate((x + 4, 10, 0), (0, 3, 0), (0, 0, 6), 1, 2)
    return np.concatenate([post, plate((x, 10, 6), (20, 0, 0), (0, 3, 0), 5, 1)])


def port(x, z, direction, rest=""):
    line = f"from = [{x}, 10, {z}]\nto = [{x}, 13, {z}]"
    return f"[[array.port]]\n{line}\ndirection = {direction}\n{rest}\n"


def hooks(bench, stack, rest=SCAN, cells=1, frequency=f"values = [{HERTZ}]", keys="", load=""):
    """Each has a port on its post, and a gap across its far wall."""
    bench.stl(f"hooks{cells}.stl", np.concatenate([hook(20 * i) for i in range(cells)]))
    text = (
        f'unit = "mm"\nfrequency = {{{frequency}}}\n{stack}\n[[array]]\nmesh = "hooks{cells}.stl"\n'
    )
    text += f'count = "infinite"\nlattice = {[[20 * cells, 0], SKEWED[1]]}\n'
    text += f"cell_origin = [-3.354, 0]\n{keys}\n"
    for x in range(0, 20 * cells, 20):
        text += port(x + 4, 3, [0, 0, 1]) + port(x + 20, 6, [1, 0, 0], f"impedance = 120\n{load}")
    return text + rest


def solve(bench, *arguments, tolerance=1e-4, name=None, **options):
    out = bench.run(hooks(bench, *arguments, **options), "--tolerance", tolerance)
    assert out.summary["error_estimate"] <= max(
        tolerance, out.summary.get("sweep", {}).get("tolerance", 0)
    )
    return ninefold.load(out.path).infinite(name), out


@pytest.mark.parametrize("stack", STACKS)
def test_power_balances_and_the_opposite_direction_is_the_transpose(bench, stack):
    scan, out = solve(bench, STACKS[stack])
    assert sum(scan.power) == pytest.approx(1, abs=2e-4)
    assert scan.power.grating_lobes.max() > 0.005
    assert scan.s[:, :, 0] == pytest.approx(scan.s[:, :, 1].swapaxes(-1, -2), abs=1e-4)
    assert abs(scan.s[0, 2, 0, 0, 1] - scan.s[0, 2, 0, 1, 0]) > 0.02
    assert out.network().s[0] == pytest.approx(scan.s[0, 0, 0], abs=1e-8)
    # The gain of a cell is that of its area, for the power in its main mode.
    cosine = np.cos(np.radians(scan.theta_deg))[:, None]
    gain = 4 * np.pi * 20e-3 * 24e-3 * cosine * scan.power.up[0, ..., 0] / (LIGHT / HERTZ) ** 2
    assert out.table("scan")["realized_gain_dbi"] == pytest.approx(10 * np.log10(gain.ravel()))


@pytest.mark.parametrize("stack", ["air", "board"])
def test_a_cell_of_two_is_the_same_array(bench, stack):
    """The board has a sharp resonance at broadside, which magnifies every error 300 times."""
    (one, first), (two, second) = (solve(bench, STACKS[stack], cells=cells) for cells in (1, 2))
    apart = abs(two.active_reflection - np.tile(one.active_reflection, 2)).max()
    assert apart < first.summary["error_estimate"] + second.summary["error_estimate"]


@pytest.mark.parametrize("stack", STACKS)
def test_the_estimate_covers_many_directions_and_grazing_ones(bench, stack):
    many = "[[scan]]\ntheta = {start = 0, stop = 89, count = 12}\nphi = [0, 50, 110, 260]\n"
    rough, out = solve(bench, STACKS[stack], many, tolerance=2e-3)
    close = solve(bench, STACKS[stack], many, tolerance=2e-5)[0]
    assert abs(rough.s - close.s).max() < out.summary["error_estimate"]
    assert (
        abs(rough.element_field - close.element_field).max() < 2e-2 * abs(close.element_field).max()
    )


def test_each_loss_is_named(bench):
    load = 'load = {resistance = 30, inductance = "1 nH"}'
    text = hooks(bench, LOSSY, keys="surface_impedance = 2", load=load).replace(
        "impedance = 120\n", ""
    )
    power = bench.run(text).table("power")
    assert sum(power[f"{name}_w"] for name in SHARES + LOSSES) == pytest.approx(1, abs=1e-6)
    assert all(power[f"{name}_w"].max() > 0.005 for name in LOSSES)
    # With a lossless layer, nothing is found as a remainder.
    power = bench.run(text.replace("0.02", "0")).table("power")
    assert sum(power[f"{name}_w"] for name in SHARES + LOSSES) == pytest.approx(1, abs=2e-4)
    assert (power["surface_wave_power_w"] == 0).all() and (power["dielectric_loss_w"] == 0).all()


@pytest.mark.parametrize(
    ("stack", "theta"), [("board", 40), ("slabs", -35), ("slabs", 150), ("air", 0)]
)
def test_a_cell_receives_as_it_sends(bench, stack, theta):
    rest = f'[[scan]]\nname = "send"\ntheta = {theta}\nphi = 25\n'
    for name in ("theta", "phi"):
        rest += excitation(
            name, f'plane_wave = {{theta = {theta}, phi = 25, polarization = "{name}"}}'
        )
    sent, out = solve(bench, STACKS[stack], rest)
    # A wave of 1 V/m gives b = -j wavelength rE / (2 eta), and this one has 1 W a cell.
    field = np.sqrt(2 * ETA / (20e-3 * 24e-3 * abs(np.cos(np.radians(theta)))))
    for part, name in enumerate(("theta", "phi")):
        expected = -1j * LIGHT / HERTZ / (2 * ETA) * field * sent.element_field[0, 0, 0, part]
        assert out.table("active").where(excitation=name)["reflected"] == pytest.approx(
            expected, abs=3e-4
        )
        assert sum(ninefold.load(out.path).infinite(name).power) == pytest.approx(1, abs=3e-4)


def screen(metal, stack="", scan="", frequency="values = [6e9]", pitch=(20, 6)):
    array = f'[[array]]\nmesh = "{metal}"\ncount = "infinite"\npitch = {list(pitch)}\n'
    return f'unit = "mm"\nfrequency = {{{frequency}}}\n{stack}\n{array}{scan}'


def test_weinsteins_grating_converges_to_its_exact_answer(bench):
    bench.stl("bar.stl", rectangle(5, 15, 0, 6, 2, 1))
    out = bench.run(
        screen("bar.stl", "mesh.tolerance = 0.005", frequency=f"values = [{LIGHT / 0.04}]")
    )
    modes = ninefold.load(out.path).infinite().modes
    across = -0.129456 - 0.335704j
    error = abs(modes[0, 0, "up"][0, 0, 0] - np.diag([across, -1 - across])).max()
    assert error < min(0.005, 2 * out.summary["mesh_error_estimate"])
    assert modes[0, 0, "down"][0, 0, 0] == pytest.approx(np.diag([1 + across, -across]), abs=0.005)
    again = bench.command("run", "out/refined_templates/case.toml", "--out", "again")
    assert f"{out.summary['unknowns']} unknowns" in again


def test_a_speck_on_a_slab_leaves_its_fresnel_coefficients(bench):
    bench.stl("speck.stl", rectangle(1, 1.2, 1, 1.2, 1, 1))
    stack, scan = "layer = [{thickness = 7, permittivity = 4}]", "[[scan]]\ntheta = [50, 130]\n"
    modes = ninefold.load(bench.run(screen("speck.stl", stack, scan)).path).infinite().modes
    kd, air, slab = (
        2 * np.pi * 6e9 / LIGHT * 7e-3,
        np.cos(np.radians(50)),
        np.sqrt(4 - np.sin(np.radians(50)) ** 2),
    )
    faces = np.array([(slab / 4 - air) / (slab / 4 + air), (air - slab) / (air + slab)])
    crossing = np.exp(-1j * slab * kd)
    reflected = faces * (1 - crossing**2) / (1 - (faces * crossing) ** 2)
    passed = (1 - faces**2) * crossing / (1 - (faces * crossing) ** 2) * np.exp(1j * air * kd)
    up, down = (modes[0, 0, side][0, :, 0].diagonal(axis1=1, axis2=2) for side in ("up", "down"))
    assert up == pytest.approx(np.array([reflected * np.exp(2j * air * kd), passed]), abs=1e-4)
    assert down == pytest.approx(np.array([passed, reflected]), abs=1e-4)


def test_a_grating_lobes_onset_is_finite_and_noted(bench):
    hertz = LIGHT / 0.03  # a lobe comes in at 30 degrees
    case = hooks(
        bench, "", "[[scan]]\ntheta = [29.99999, 30, 90]\n", frequency=f"values = [{hertz}]"
    )
    out = bench.run(case.replace("[7, 24]", "[0, 24]").replace("-3.354", "0"))
    scan = ninefold.load(out.path).infinite()
    assert "grating lobe's onset" in out.messages and scan.at_onset[0, 1:, 0].all()
    assert np.isfinite(out.table("scan")["active_reflection"]).all()
    assert scan.s[0, 0] == pytest.approx(scan.s[0, 1], abs=0.01)
    assert sum(scan.power) == pytest.approx(1, abs=0.01)


def test_an_adaptive_sweep_passes_the_branch_points(bench):
    band = "start = 9e9, stop = 11e9, count = 15"
    plain = solve(bench, LOSSY, frequency=band)[0]
    quick, out = solve(bench, LOSSY, frequency=band + ', sweep = "adaptive"')
    assert out.summary["frequencies_solved"] <= 9
    assert (quick.power.grating_lobes[0] == 0).all() and quick.power.grating_lobes[-1].max() > 0
    assert abs(quick.s - plain.s).max() < out.summary["error_estimate"] + 1e-4 < 1.1e-3


def test_one_driven_cell_has_the_element_pattern_of_a_large_array(bench):
    far_field = "[far_field]\ntheta = 20\nphi = 90\n"
    beam = excitation("beam", 'steer = {theta = 20, phi = 90, taper = "cosine"}')
    finite = bench.run(dipoles(21, 21, "values = [2.8e9]") + beam + far_field).table("far_field")
    case = dipoles(1, 1, "values = [2.8e9]").replace("[1, 1]", '"infinite"') + excitation(
        "one", "port = 1"
    )
    element = bench.run(case + far_field).table("far_field")["e_phi"]
    taper = np.sin(np.pi * (np.arange(21) + 0.5) / 21)
    phase = np.exp(-2j * np.pi * 2.8e9 / LIGHT * 0.025 * np.sin(np.radians(20)))
    assert finite["e_phi"] == pytest.approx(
        taper.sum() ** 2 / (taper @ taper) * phase * element, rel=0.01
    )


def test_two_arrays_on_one_lattice_are_one_cell(bench):
    upper = dipoles(1, 1, None, "upper", "position = [1, 5, 20]")
    both = (dipoles(1, 1) + upper).replace("[1, 1]", '"infinite"') + SCAN
    bench.stl(
        "both.stl",
        np.concatenate(
            [rectangle(2, 48, 24, 26, 6, 1) + shift for shift in ([0, 0, 0], [1, 5, 20])]
        ),
    )
    one = dipoles(1, 1).replace("strip", "both").replace("[1, 1]", '"infinite"')
    one += "[[array.port]]\nfrom = [26, 29, 20]\nto = [26, 31, 20]\n"
    one += "direction = [1, 0, 0]\nimpedance = 70\n"
    first = ninefold.load(bench.run(both).path).infinite().s
    assert ninefold.load(bench.run(one + SCAN).path).infinite().s == pytest.approx(first, abs=2e-4)


def test_a_finite_array_approaches_its_twin(bench):
    scan = '[[scan]]\nname = "s"\ntheta = [0, 20]\nphi = 90\ntaper = "cosine"\n'
    alone = dipoles(1, 1, "values = [2.8e9]").replace("[1, 1]", '"infinite"') + scan.replace(
        "cosine", "uniform"
    )
    infinite = bench.run(alone).table("scan")["active_reflection"]
    departures = []
    for side in (5, 15):
        out = bench.run("infinite_twin = true\n" + dipoles(side, side, "values = [2.8e9]") + scan)
        twin = out.table("twin")
        assert twin["infinite_reflection"] == pytest.approx(infinite, abs=2e-4)
        assert twin["departure"] == pytest.approx(
            abs(out.table("scan")["active_reflection"] - infinite), abs=2e-4
        )
        departures.append(twin["departure"].max())
    assert departures[1] < min(0.02, departures[0] / 2)
    assert ninefold.load(out.path).infinite("s").active_reflection.ravel() == pytest.approx(
        infinite, abs=2e-4
    )
    assert "twin.csv" not in bench.post(scan).summary["files"]


def test_the_file_has_what_python_gives_and_post_is_refused(bench):
    scan, out = solve(
        bench,
        STACKS["ground"],
        SCAN + excitation("beam", "steer = {theta = 50, phi = 20}\ncurrents = true"),
    )
    with h5py.File(out.path / "results.h5") as file:
        assert (file["solutions/0/infinite/0/s"][()] == scan.s.reshape(6, 2, 2)).all()
    assert out.table("active")["active_impedance"] == pytest.approx(
        scan.active_impedance_ohm[0, 2, 0], rel=1e-3
    )
    assert out.table("element_pattern").fields() == pytest.approx(
        scan.element_field.swapaxes(-1, -2).reshape(-1, 2)
    )
    assert any(name.startswith("currents/") for name in out.summary["files"])
    assert "needs a solve" in bench.refusal(SCAN, post_of="out")
    with pytest.raises(ninefold.InputError, match="infinite"):
        ninefold.load(out.path).pattern([1, 0])
    bench.command("report", "out")
    report = bench.check(hooks(bench, ""))
    assert (
        report["unknowns"] == out.summary["unknowns"] - 1
        and report["arrays"][0]["count"] == "infinite"
    )


INFINITE = dipoles(1, 1).replace("[1, 1]", '"infinite"')
SECOND = dipoles(1, 1, None, "second", "position = [0, 0, 20]")


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (INFINITE + '[[scan]]\ntheta = 0\ntaper = "cosine"', ["scan[1]", "no edge"]),
        (INFINITE + SECOND, ["array[2]", "would not repeat"]),
        (
            INFINITE + SECOND.replace("[1, 1]", '"infinite"').replace("[50, 50]", "[50, 60]"),
            ["array[2]", "one lattice"],
        ),
        (INFINITE.replace("pitch", 'map = ["X."]\npitch'), ["array[1].map", "alike"]),
        (INFINITE.replace("pitch = [50, 50]", ""), ["array[1].count", "no lattice"]),
        (INFINITE.replace('"infinite"', '[4, "infinite"]'), ["array[1].count", "both ways"]),
        (INFINITE.replace("infinite", "infinit"), ["array[1].count", "infinite"]),
        (
            INFINITE.replace("[50, 50]", "[50, 1e-4]").replace(
                "pitch", "cell_origin = [0, 25]\npitch"
            ),
            ["array[1]"],
        ),
        (INFINITE + "[monostatic]\ntheta = 0\nphi = 0", ["monostatic", "plane_wave"]),
        (INFINITE + excitation("one", "port = 2"), ["excitation[1]", "no port 2"]),
        (INFINITE + excitation("one", "port = 1\ncurrents = true"), ["excitation[1]", "steer"]),
        ("infinite_twin = true\n" + INFINITE, ["infinite_twin", "itself"]),
        ("infinite_twin = true\n" + dipoles(2, 2), ["infinite_twin", "[[scan]]"]),
    ],
)
def test_what_has_no_meaning_is_refused(bench, case, words):
    message = bench.refusal(case)
    assert all(word in message for word in words), message
