"""Beams, scans and `post`, against sums of the ports' patterns worked out here."""

import h5py
import numpy as np
import pytest
from project import CASES
from scipy.signal import windows
from workbench import ETA, LIGHT, SPHERE, dipoles, excitation, sphere_power

NX, NY = 6, 5
K = 2 * np.pi * 3e9 / LIGHT
TAPERS = {
    "uniform": ('"uniform"', np.ones),
    "cosine": ('"cosine"', windows.cosine),
    "taylor": (
        '{type = "taylor", side_lobe_db = -25, nbar = 3}',
        lambda n: windows.taylor(n, 3, 25),
    ),
    "chebyshev": ('{type = "chebyshev", side_lobe_db = 45}', lambda n: windows.chebwin(n, 45)),
}
WEIGHTS = np.random.default_rng(1).normal(size=(NX * NY, 2)).view(complex).ravel()
BEAMS = (
    "".join(
        excitation(name, f"steer = {{theta = 30, phi = 70}}\ntaper = {text}")
        for name, (text, _) in TAPERS.items()
    )
    + excitation("table", 'weights = "weights.csv"')
    + excitation("one", "port = 8\ncurrents = true")
    + '[[scan]]\nname = "e"\ntheta = [-30, 0, 30]\nphi = [0, 70]\nall_ports = true\n'
)
GRIDS = "[far_field]\n" + SPHERE + 'u = [-0.5, 0, 0.9]\nv = [0, 0.5]\nco_polar = "y"\n'


def waves(name):
    if name == "one":
        return np.eye(NX * NY)[7]
    a = WEIGHTS
    if name in TAPERS:
        x, y = np.meshgrid(0.025 + 0.05 * np.arange(NX), 0.025 + 0.05 * np.arange(NY))
        along = x * np.cos(np.radians(70)) + y * np.sin(np.radians(70))
        taper = TAPERS[name][1]
        a = (np.outer(taper(NY), taper(NX)) * np.exp(-0.5j * K * along)).ravel()
    return a / np.linalg.norm(a)


@pytest.fixture(scope="module")
def out(shared_bench):
    rows = "".join(f"{weight.real},{weight.imag}\n" for weight in WEIGHTS)
    shared_bench.write("weights.csv", "re,im\n" + rows)
    return shared_bench.run(dipoles(NX, NY) + BEAMS + GRIDS + "element_patterns = true\n")


@pytest.fixture(scope="module")
def far_field(out):
    return out.table("far_field")


@pytest.fixture(scope="module")
def elements(out):
    """rE[port, theta, phi, component]."""
    with h5py.File(out.path / "results.h5") as file:
        group = file["analyses/0/element_patterns"]
        return np.stack([group["e_theta"][:], group["e_phi"][:]], axis=-1)


def test_patterns_by_modes_equal_those_from_the_currents(shared_bench, elements):
    case = dipoles(NX, NY) + "[store]\nport_patterns = false\n" + GRIDS
    case += excitation("a", "port = 1") + excitation("b", "port = 17")
    plain = shared_bench.run(case, out="plain")
    with h5py.File(plain.path / "results.h5") as file:
        assert "modes" not in file["solutions/0"]
    fields = plain.table("far_field").fields().reshape(2, *elements.shape[1:])
    assert abs(fields - elements[[0, 16]]).max() < 1e-4 * abs(fields).max()
    assert "port_patterns" in shared_bench.refusal(BEAMS, post_of="plain")


def test_every_port_radiates_what_it_accepts(out, elements):
    accepted = 1 - (abs(out.network().s[0]) ** 2).sum(axis=0)
    radiated = [sphere_power(np.arange(0, 181, 2), np.arange(0, 361, 10), e) for e in elements]
    assert radiated == pytest.approx(accepted, rel=2e-3)


@pytest.mark.parametrize("name", [*TAPERS, "table", "one"])
def test_excitation_is_the_sum_of_its_ports(out, far_field, elements, name):
    a = waves(name)
    b = out.network().s[0] @ a
    active = out.table("active").where(excitation=name)
    driven = a != 0
    assert active["incident"] == pytest.approx(a, abs=1e-8)
    assert active["reflected"] == pytest.approx(b, abs=1e-8)
    assert active["active_reflection"][driven] == pytest.approx(b[driven] / a[driven], abs=1e-6)
    assert active["active_impedance"][driven] == pytest.approx((70 * (a + b) / (a - b))[driven])
    assert np.isnan(active["active_reflection_db"][~driven]).all()

    rows = far_field.where(excitation=name)
    fields = np.tensordot(a, elements, 1).reshape(-1, 2)
    assert abs(rows.fields() - fields).max() < 1e-5 * abs(fields).max()
    figures = out.table("excitations").where(excitation=name)
    accepted = 1 - np.linalg.norm(b) ** 2
    assert figures["tarc"] == pytest.approx(np.linalg.norm(b))
    assert figures["radiated_power_w"] == pytest.approx(accepted, abs=1e-4)
    assert figures["efficiency"] == 1
    realized = 2 * np.pi * (abs(rows.fields()) ** 2).sum(axis=1) / ETA
    assert 10 ** (rows["realized_gain_dbi"] / 10) == pytest.approx(realized, rel=1e-6)
    for column in ["gain_dbi", "directivity_dbi"]:
        assert 10 ** (rows[column] / 10) == pytest.approx(realized / accepted, rel=2e-4)
        assert -1e-3 < figures[column] - rows[column].max() < 0.3


def test_polarisations_and_the_uv_grid(out, far_field):
    rows = far_field.where(excitation="table")
    theta, phi = np.radians(rows["theta_deg"]), np.radians(rows["phi_deg"])
    e_theta, e_phi = rows.fields().T
    assert rows["e_co"] == pytest.approx(e_theta * np.sin(phi) + e_phi * np.cos(phi), abs=1e-6)
    assert rows["e_cross"] == pytest.approx(e_phi * np.sin(phi) - e_theta * np.cos(phi), abs=1e-6)
    assert abs(rows["e_co"][theta == 0]).max() < 0.05 * abs(rows["e_cross"][0])
    uv = out.table("far_field_uv").where(excitation="table")
    assert len(uv) == 5
    for u, v, angles in [(-0.5, 0.0, (30.0, 180.0)), (0.0, 0.5, (30.0, 90.0))]:
        same = rows.where(theta_deg=angles[0], phi_deg=angles[1])
        assert uv.where(u=u, v=v).fields() == pytest.approx(same.fields(), abs=1e-4)


def test_scan_equals_a_steered_beam(out, far_field):
    at = {"theta_deg": 30.0, "phi_deg": 70.0}
    row = out.table("scan").where(**at)
    active = out.table("active").where(excitation="uniform")
    assert row["tarc"] == pytest.approx(
        out.table("excitations").where(excitation="uniform")["tarc"]
    )
    for column in ["gain_dbi", "realized_gain_dbi"]:
        assert row[column] == pytest.approx(
            far_field.where(excitation="uniform", **at)[column], abs=1e-3
        )
    assert row["central_port"] == 15
    assert row["active_reflection"] == pytest.approx(active["active_reflection"][14])
    assert row["worst_port"] == active["active_reflection_db"].argmax() + 1
    ports = out.table("scan_ports").where(**at)
    assert ports["active_impedance"] == pytest.approx(active["active_impedance"])


def test_post_gives_what_a_run_gives(shared_bench, out):
    shared_bench.run(dipoles(NX, NY), out="bare")
    (shared_bench.path / "strip.stl").rename(shared_bench.path / "away.stl")
    shared_bench.post("", source="bare", out="between")
    post = shared_bench.post(BEAMS + GRIDS, source="between")
    (shared_bench.path / "away.stl").rename(shared_bench.path / "strip.stl")
    assert post.summary["seconds"]["fill"] == post.summary["seconds"]["solve"] == 0
    assert post.summary["files"] == out.summary["files"]
    assert (post.network().s == out.network().s).all()
    for name, column in [
        ("far_field", "e_theta"),
        ("far_field_uv", "e_phi"),
        ("excitations", "gain_dbi"),
        ("excitations", "side_lobe_level_db"),
        ("active", "reflected"),
        ("scan", "gain_dbi"),
    ]:
        expected = pytest.approx(out.table(name)[column], abs=2e-4, nan_ok=True)
        assert post.table(name)[column] == expected


def test_beam_figures_against_fine_cuts(bench):
    beam = excitation("beam", "steer = {theta = 20, phi = 90}")
    out = bench.run(
        dipoles(1, 12)
        + beam
        + "[far_field]\ntheta = {start = -90, stop = 90, step = 0.02}\nphi = 90"
    )
    cut, figures = out.table("far_field"), out.table("excitations")
    theta, level = cut["theta_deg"], cut["directivity_dbi"]
    summits = np.sort(level[1:-1][(level[1:-1] > level[:-2]) & (level[1:-1] >= level[2:])])
    assert figures["directivity_dbi"] == pytest.approx(level.max(), abs=2e-3)
    assert figures["peak_theta_deg"] == pytest.approx(theta[level.argmax()], abs=0.03)
    assert figures["peak_phi_deg"] == pytest.approx(90, abs=0.5)
    width = np.ptp(theta[level > level.max() - 10 * np.log10(2)])
    assert figures["beam_width_theta_deg"] == pytest.approx(width, abs=0.05)
    assert figures["side_lobe_level_db"] == pytest.approx(summits[-2] - level.max(), abs=0.02)


def test_choice_of_array_and_port_and_the_hand_of_a_wave(bench):
    """Crossed dipoles with y lagging x send a right-handed wave upwards."""
    strip = (bench.path / "strip.stl").read_text().splitlines()
    corners = np.array([line.split()[1:] for line in strip if "vertex" in line], float)
    corners = corners.reshape(-1, 3, 3)
    bench.stl("strip.stl", np.concatenate([corners, corners[..., [1, 0, 2]] + [0, 0, 2]]))
    y_port = '[[array.port]]\nname = "y"\nfrom = [24, 25, 2]\nto = [26, 25, 2]\n'
    y_port += "direction = [0, 1, 0]\nimpedance = 70\n"
    bench.write("turn.csv", "magnitude,phase_deg\n1,0\n1,-97.2\n" + 4 * "0,0\n")
    out = bench.run(
        dipoles(1, 1) + y_port + dipoles(2, 1, None, "far", "position = [0, 900, 0]") + y_port
        + excitation("by name", 'steer = {theta = 0, array = "far", cell_port = "y"}')
        + excitation("by number", "steer = {theta = 0}\ncell_port = 1")
        + excitation("turn", 'weights = "turn.csv"')
    )  # fmt: skip
    power = abs(out.table("active")["incident"].reshape(3, 6)) ** 2
    assert power[0] == pytest.approx([0, 0, 0, 0.5, 0, 0.5])
    assert power[1] == pytest.approx([1 / 3, 0, 1 / 3, 0, 1 / 3, 0])
    up = out.table("far_field").where(excitation="turn", theta_deg=0.0, phi_deg=0.0)
    assert abs(up["e_lhcp"]) < 0.05 * abs(up["e_rhcp"])
    assert 0 < up["axial_ratio_db"] < 1


def test_efficiency_of_lossy_metal_in_run_and_post(bench):
    case = dipoles(3, 3, extra="surface_impedance = 1") + "[store]\nport_currents = false\n"
    beam = excitation("beam", "steer = {theta = 10}")
    run = bench.run(case + beam).table("excitations")
    assert 0.7 < run["efficiency"] < 0.95
    balance = run["radiated_power_w"] / run["accepted_power_w"]
    assert run["efficiency"] == pytest.approx(balance, abs=2e-4)
    loss_db = 10 * np.log10(run["efficiency"])
    assert run["gain_dbi"] == pytest.approx(run["directivity_dbi"] + loss_db, abs=2e-3)
    mismatch_db = 10 * np.log10(run["accepted_power_w"])
    assert run["gain_dbi"] == pytest.approx(run["realized_gain_dbi"] - mismatch_db, abs=1e-6)
    assert bench.post(beam).table("excitations")["efficiency"] == pytest.approx(balance, abs=1e-5)
    assert "port_currents" in bench.refusal(beam + "currents = true", post_of="out")


@pytest.mark.parametrize(
    ("extra", "word"),
    [
        (excitation("a", "port = 31"), "no port 31"),
        (excitation("a", 'weights = "short.csv"'), "1 row"),
        (excitation("a", "plane_wave = {theta = 0}"), "new solve"),
        ("[monostatic]\ntheta = 0\nphi = 0", "new solve"),
        ('unit = "mm"', "unknown key"),
    ],
)
def test_post_refuses_bad_requests(shared_bench, out, extra, word):
    shared_bench.write("short.csv", "re,im\n1,0\n")
    assert word in shared_bench.refusal(extra, post_of="out")


def test_post_refuses_damaged_and_newer_results(bench):
    bench.run(dipoles(3, 3))
    bench.write("extra.toml", "")
    assert "another folder" in bench.command("post", "out", "extra.toml", "--out", "out", status=2)
    file = bench.path / "out/results.h5"
    whole = file.read_bytes()
    damaged = [b"", whole[: len(whole) // 2], (CASES / "dipole.msh").read_bytes()]
    for at in np.random.default_rng(2).integers(len(whole) - 4096, size=12):
        noise = bytes(byte ^ 0x55 for byte in whole[at : at + 4096])
        damaged.append(whole[:at] + noise + whole[at + 4096 :])
    for content in damaged:
        file.write_bytes(content)
        assert "damaged" in bench.refusal("", post_of="out")

    file.write_bytes(whole)
    with h5py.File(file, "r+") as results:
        del results["solutions/0/s"]
    assert "damaged" in bench.refusal("", post_of="out")
    with h5py.File(file, "r+") as results:
        results.attrs["format_version"] += 1
    assert "newer ninefold" in bench.refusal("", post_of="out")
    assert "no such file" in bench.refusal("", post_of="nowhere")


def test_default_drive_is_in_phase_at_any_height(bench):
    case = dipoles(1, 1) + dipoles(1, 1, None, "above", "position = [0, 0, 30]")
    for out in bench.run(case), bench.post(""):
        assert out.table("active").texts("excitation") == ["broadside"] * 2
        assert out.table("active")["incident"] == pytest.approx([0.5**0.5] * 2)


def test_fan_beam_has_its_own_widths_however_it_squints(bench):
    """The patches squint by 4 degrees, which turns the cuts along theta and phi diagonal."""
    case = 'unit = "mm"\n[frequency]\nvalues = [3.15e9]\n[[array]]\ncount = [8, 1]\n'
    case += 'pitch = [50, 50]\nelement = {type = "patch", length = 42, polarization = "y"}\n'
    case += "".join(excitation(f"s{n}", f"steer = {{theta = {n}}}") for n in (0, 2, 5, 10))
    figures = bench.run(case, "--tolerance", "1e-2").table("excitations")
    assert figures["beam_width_theta_deg"] == pytest.approx([60.1, 25.1, 15.1, 12.9], rel=0.1)
    assert figures["beam_width_narrowest_deg"] == pytest.approx(12, abs=0.3)
    assert figures["beam_width_widest_deg"] == pytest.approx(60, abs=3)
    assert np.sin(np.radians(figures["narrowest_plane_deg"])) == pytest.approx(0, abs=0.05)
    assert figures["widest_plane_deg"] == pytest.approx(90, abs=2)
