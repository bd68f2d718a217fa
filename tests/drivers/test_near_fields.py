"""E and H against closed forms, Maxwell's equations and the far field, and in every output."""

import h5py
import meshio
import ninefold
import numpy as np
import pytest
from scipy.special import spherical_jn, spherical_yn
from sheets import plate, rectangle
from workbench import ETA, LIGHT, dipoles, excitation

K = 2 * np.pi * 3e9 / LIGHT
GROUND = 'ground = "infinite"\n'
BOARD = "layer = [{thickness = 4, permittivity = 4, loss_tangent = 0.05}, "
BOARD += "{thickness = 3, permittivity = 2}]\n"
WAVE = excitation("wave", "plane_wave = {theta = 35, phi = 20, polarization = 30}")
BLOCK = "[[array.dielectric]]\nbox = {from = [5, 18, 0], to = [17, 30, 6]}\npermittivity = 5\n"


def solved(bench, case):
    return ninefold.load(bench.run(case).path)


def hooks(bench, stack, more=""):
    """Two bent strips, fed near their feet. Each rises through both layers of the BOARD."""
    upright = plate([10, 9, 0], [0, 2, 0], [0, 0, 10], 1, 5)
    bench.stl("hook.stl", np.concatenate([upright, rectangle(10, 26, 9, 11, 8, 1) + [0, 0, 10]]))
    case = f"""{stack}unit = "mm"\nfrequency.values = [3e9]
        [[array]]
        mesh = "hook.stl"
        count = [2, 1]
        pitch = [35, 35]
        port = [{{from = [10, 9, 2], to = [10, 11, 2], direction = [0, 0, 1]}}]
        """
    return solved(bench, case + more + excitation("one", "port = 1") + WAVE)


def both(field):
    return np.concatenate([field.e, ETA * field.h], axis=-1)


def assert_near(found, right, share):
    errors = np.linalg.norm(found - right, axis=-1) / np.linalg.norm(right, axis=-1)
    assert errors.max() < share


def test_a_short_dipole_has_the_fields_of_hertz(bench):
    bench.stl("short.stl", rectangle(-0.25, 0.25, -0.02, 0.02, 4, 1))
    case = """unit = "mm"\nfrequency.values = [3e9]\nsolver.method = "dense"
        [[array]]
        mesh = "short.stl"
        position = [3, 4, 5]
        port = [{from = [0, -0.02, 0], to = [0, 0.02, 0], direction = [1, 0, 0]}]"""
    results = solved(bench, case)
    zenith = results.pattern([1], 0, 0, 3e9)
    moment = np.array([zenith.e_theta.item(), zenith.e_phi.item(), 0]) * np.exp(-5e-3j * K)
    moment /= -1j * K * ETA / (4 * np.pi)
    ways = np.random.default_rng(1).normal(size=(12, 3))
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    r = np.geomspace(0.012, 0.5, 12)[:, None]
    green, inverse = np.exp(-1j * K * r) / (4 * np.pi * r), 1 / (1j * K * r)
    radial = (ways @ moment)[:, None] * ways
    near = (moment - 3 * radial) * (inverse + inverse**2)
    e = -1j * K * ETA * green * (moment - radial + near)
    h = 1j * K * green * (1 + inverse) * np.cross(moment, ways)
    field = results.near_field([1], r * ways + [3e-3, 4e-3, 5e-3], 3e9)
    assert_near(field.e, e, 2e-3)  # the dipole's own length adds (l / r)^2 / 2
    assert_near(field.h, h, 2e-3)


@pytest.mark.parametrize(
    ("stack", "more"),
    [("", ""), (GROUND, ""), (GROUND + BOARD, ""), (BOARD, ""), (GROUND, BLOCK)],
    ids=["air", "ground", "grounded layers", "layers", "bodies"],
)
def test_at_a_distance_it_is_the_far_field(bench, stack, more):
    results = hooks(bench, stack, more)
    theta, phi = np.radians([10, 50] if "ground" in stack else [40, 130]), np.radians(25)
    radial = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], 1)
    across = np.array([-np.sin(phi), np.cos(phi), 0])
    pattern = results.pattern([1, 1j], np.degrees(theta), 25, 3e9)
    e = pattern.e_theta * np.cross(across, radial) + pattern.e_phi * across
    r = np.array([8, 16])[:, None, None]
    near, far = r * np.exp(1j * K * r) * both(results.near_field([1, 1j], r * radial, 3e9))
    # This removes the term in 1 / r^2.
    assert_near(2 * far - near, np.hstack([e, np.cross(radial, e)]), 3e-3)


def test_layers_of_air_change_nothing_even_beside_the_metal(bench):
    points = np.random.default_rng(2).uniform([0, 0, 0], [70, 20, 14], (30, 3))
    points = 1e-3 * np.vstack([points, [10.05, 10, 3], [10.3, 9.2, 7.01], [20, 10.3, 10.1]])
    plain = hooks(bench, GROUND)
    right = [both(plain.near_field(source, points, 3e9)) for source in ("one", "wave")]
    air = "layer = [{thickness = 4, laminate = 'air'}, {thickness = 2, laminate = 'air'}]\n"
    layered = hooks(bench, GROUND + air)
    for source, expected in zip(("one", "wave"), right, strict=True):
        assert_near(both(layered.near_field(source, points, 3e9)), expected, 2e-3)


@pytest.mark.parametrize("source", ["one", "wave"])
@pytest.mark.parametrize("stack", [GROUND + BOARD, BOARD], ids=["grounded", "free"])
def test_in_layers_it_meets_maxwells_equations(bench, stack, source):
    results, lossy = hooks(bench, stack), 4 - 0.2j
    for z, below, above in [(4e-3, lossy, 2), (7e-3, 2, 1)]:
        sides = [[[x, 0.014, z + side] for x in (0.012, 0.03, 0.2)] for side in (-3e-6, 3e-6)]
        lower, upper = both(results.near_field(source, sides, 3e9))
        assert_near(lower * [1, 1, below / above, 1, 1, 1], upper, 5e-3)
    step = 1e-4
    star = np.array([0.015, 0.014, 0.002]) + step * np.array([np.eye(3), -np.eye(3)])
    field = both(results.near_field(source, star, 3e9))
    slopes, centre = (field[0] - field[1]) / (2 * step), field.mean(axis=(0, 1))
    e_curl, h_curl = (np.cross(np.eye(3), own).sum(axis=0) for own in np.hsplit(slopes, 2))
    assert_near(e_curl, -1j * K * centre[3:], 1e-2)
    assert_near(h_curl, 1j * K * lossy * centre[:3], 1e-2)


def test_the_middle_of_a_lossy_magnetic_sphere_has_the_field_of_mie(bench):
    permittivity, permeability, x = 3 - 0.6j, 1.5, 0.8
    case = f"""unit = "m"\nfrequency.values = [3e9]\nsolver.tolerance = 1e-3
        [[array]]
        edges_per_wavelength = 12
        [[array.dielectric]]
        sphere = {{centre = [0, 0, 0], radius = {x / K}}}
        permittivity = 3
        loss_tangent = 0.2
        permeability = 1.5
        """
    results = solved(bench, case + excitation("wave", "plane_wave = {theta = 0}"))
    m = np.sqrt(permittivity * permeability)

    def riccati(function, z):
        return function(1, z), function(1, z) + z * function(1, z, derivative=True)

    (j, dj), (y, dy) = riccati(spherical_jn, x), riccati(spherical_yn, x)
    (inner, d_inner), h, dh = riccati(spherical_jn, m * x), j - 1j * y, dj - 1j * dy
    e, h = (
        m * (j * dh - h * dj) / (own * inner * dh - h * d_inner)
        for own in (permittivity, permeability)
    )
    assert_near(
        both(results.near_field("wave", [0, 0, 0], 3e9)), np.array([e, 0, 0, 0, -h, 0]), 0.01
    )


def test_a_body_of_air_has_the_field_of_no_body_in_each_of_its_copies(bench):
    points = 1e-3 * np.array([[11, 24, 3], [46, 24, 2], [28, 24, 3], [46, 24, 12]])
    bare = hooks(bench, GROUND)
    right = [both(bare.near_field(source, points, 3e9)) for source in ("one", "wave")]
    filled = hooks(bench, GROUND, "edges_per_wavelength = 35\n" + BLOCK.replace("= 5", "= 1"))
    for source, expected in zip(("one", "wave"), right, strict=True):
        assert_near(both(filled.near_field(source, points, 3e9)), expected, 0.03)


def test_a_point_on_metal_is_just_above_it_and_one_below_the_ground_has_no_field(bench):
    points = 1e-3 * np.array([[19.3, 9.6, 10], [19.3, 9.6, 10.02], [5, 5, -1], [5, 5, 0]])
    on, above, below, ground = both(hooks(bench, GROUND).near_field("one", points, 3e9))
    assert_near(on, above, 0.05)
    assert not below.any()
    assert abs(ground[[0, 1, 5]]).max() < 1e-12 * abs(ground).max()


FIELDS = """[[near_field]]
    name = "=plane"
    x = {start = 0, stop = 100, step = 50}
    y = 20
    z = [5, 10]
    [[near_field]]
    from = [0, 0, 10]
    to = [30, 40, 10]
    count = 4
    [[near_field]]
    points = [[1, 2, 3], [40, 5, 6]]
    [[near_field]]
    x = [0, 1]
    y = [0, 2]
    z = [1, 4, 5]
    """


def test_the_table_the_vtu_files_the_store_python_and_post_agree(bench):
    drives = excitation("one", "port = 2") + excitation("beam", "steer = {theta = 30}")
    out = bench.run(dipoles(2, 2, "values = [2.9e9, 3e9]") + drives + FIELDS)
    table = out.table("near_field")
    assert len(table) == 2 * 2 * (6 + 4 + 2 + 12)
    rows = table.where(near_field="'=plane", excitation="beam", frequency_hz=3e9)
    e, h = (np.stack([rows[kind + axis] for axis in "xyz"], axis=-1) for kind in "eh")
    field = ninefold.load(out.path).near_field("beam", "=plane")
    assert field.e.shape == (2, 3, 2, 3)
    assert field.points_m[2, 0] == pytest.approx([0.1, 0.02, 0.005])
    assert field.e[1].reshape(-1, 3) == pytest.approx(e, rel=1e-6, abs=1e-9)
    with h5py.File(out.path / "results.h5") as file:
        assert file["analyses/1/near_fields/0"][1, :, 3:] == pytest.approx(h, rel=1e-6, abs=1e-9)
        assert file["near_fields/0/points_m"][()] == pytest.approx(field.points_m.reshape(-1, 3))
    meshes = [meshio.read(path) for path in sorted(out.path.glob("near_fields/*beam_3000MHz.vtu"))]
    cells = {(mesh.cells[0].type, len(mesh.cells[0])): mesh for mesh in meshes}
    assert set(cells) == {("quad", 2), ("line", 3), ("vertex", 2), ("hexahedron", 2)}
    plane = cells["quad", 2]
    assert plane.point_data["E_re"] + 1j * plane.point_data["E_im"] == pytest.approx(e, rel=1e-6)
    assert plane.cells[0].data.tolist() == [[0, 2, 3, 1], [2, 4, 5, 3]]
    again = bench.post(drives + FIELDS).table("near_field")
    assert again["hy"] == pytest.approx(table["hy"], abs=1e-5 * abs(table["hy"]).max())


@pytest.mark.parametrize(
    ("head", "keys", "words"),
    [
        ("", "x = 1\ny = 2", "z = 10"),
        ("", "x = 1\npoints = [[1, 2, 3]]", "in one way"),
        ("", "points = [[1, 2]]", "points[1]"),
        ("", "x = 1\ny = 2\nz = {start = 0, stop = 9, step = 0}", "100000 steps"),
        (
            "",
            "\n".join(f"{axis} = {{start = 0, stop = 1, count = 9999}}" for axis in "xyz"),
            "limit",
        ),
        (BOARD, "points = [[0, 0, 1e5]]", "300 wavelengths"),
        (BOARD, "from = [0, 0, 0]\nto = [0, 0, 9]\ncount = 5000", "2000 heights"),
    ],
    ids=range(7),
)
def test_wrong_points_are_refused(bench, head, keys, words):
    assert words in bench.refusal(f"{head}{dipoles(1, 1)}[[near_field]]\n{keys}")


def test_what_has_no_currents_to_give_is_refused(bench):
    assert "finite array" in bench.refusal(dipoles(1, 1).replace("[1, 1]", '"infinite"') + FIELDS)
    bench.run(dipoles(2, 1) + "[store]\nport_currents = false\n")
    assert "port_currents = true" in bench.refusal(FIELDS, post_of="out")
