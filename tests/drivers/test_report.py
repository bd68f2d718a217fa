"""report.html in Chromium. What it plots is held against the run's other files."""

import body_meshes
import meshio
import ninefold
import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from report_page import ReportPage, launch_chromium
from sheets import rectangle
from workbench import dipoles, excitation

NAME = "</script><b>"
BEAM = '<a href="x">&amp;%{x}<!--'
PLOTS = {"array", "sweep", "cuts", "uv", "coupling", "active", "smith", "tarc", "scan"}
PLOTS |= {"lobes", "beam", "matrix"}
CASE = (
    dipoles(3, 2, "values = [2.8e9, 3e9, 3.2e9]", name=NAME)
    + """
[far_field]
theta = {start = 0, stop = 180, step = 1}
phi = [30, 210]
u = [0.4]
v = [-0.2]
co_polar = 20
[[scan]]
name = "<b>scan"
theta = {start = 0, stop = 60, step = 20}
phi = [0, 90]
"""
    + excitation("one", "port = 2")
    + excitation(BEAM, "steer = {theta = 25, phi = 30}\ncurrents = true")
)
DB = 0.011  # the page rounds each level to 0.01 dB, and some values come from two


def db(value):
    return 20 * np.log10(abs(value))


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch_chromium(playwright)


@pytest.fixture
def visit(browser):
    pages = []

    def open_page(out):
        pages.append(ReportPage(browser, out.path / "report.html"))
        return pages[-1]

    yield open_page
    for page in pages:
        page.close()
        assert page.complaints == []


@pytest.fixture(scope="module")
def out(shared_bench):
    return shared_bench.run(CASE)


@pytest.fixture(scope="module")
def shared_page(browser, out):
    page = ReportPage(browser, out.path / "report.html")
    page.choose("excitation", BEAM)
    page.choose("frequency", "3.2 GHz")
    yield page
    page.close()


@pytest.fixture
def page(shared_page):
    yield shared_page
    assert shared_page.complaints == []


def test_every_plot_draws(page):
    pixels = page.coloured_pixels()
    assert set(pixels) == PLOTS
    assert min(pixels.values()) > 100, pixels


def test_the_error_of_the_mesh_comes_first_with_its_passes_and_template(bench, visit, page):
    assert "not measured" in page.text("header")
    out = bench.run(dipoles(1, 1) + "[mesh]\ntolerance = 0.03\n")
    bench.command("report", "out")
    refined, mesh = visit(out), out.summary["mesh"]
    assert f"about {out.summary['mesh_error_estimate']:.2g} in S" in refined.text("header")
    assert {"passes", "template"} < refined.shown()
    assert refined.plotted("passes", "y")[0] == [one["error_estimate"] for one in mesh["passes"]]
    template = meshio.read(out.path / "refined_templates/dipoles.msh")
    triangles = len(template.cells_dict["triangle"])
    assert len(refined.plotted("template", "i")[0]) == triangles
    # By Euler's formula. Each edge is two points and a break.
    edges = len(template.points) + triangles - 1
    assert len(refined.plotted("template", "x")[1]) == 3 * edges


def test_the_ground_and_the_layers_are_drawn(bench, visit):
    stack = 'ground = "infinite"\nlayer = [{thickness = 4, permittivity = 2.2}]\n'
    printed = visit(bench.run(stack + dipoles(1, 1, extra="position = [0, 0, 4]")))
    assert printed.plotted("array", "z")[-2:] == [[0] * 5, pytest.approx([4] * 5)]
    assert "permittivity 2.2" in printed.plotted("array", "text")[-1]


def test_bodies_are_translucent_and_named_with_their_losses(bench, visit):
    out = bench.run(body_meshes.resonators(bench, count="[1, 1]"))
    page = visit(out)
    assert page.page.locator("#array .legendtext").all_text_contents() == [
        "board: permittivity 3, loss tangent 0.05",
        f"{body_meshes.NAME}: permittivity 6, loss tangent 0.1",
    ]
    assert [len(corners) for corners in page.plotted("array", "i")] == [4, 116, 20]
    assert len(page.plotted("array", "intensity")[0]) == 4
    assert max(page.plotted("array", "opacity")) < 0.5
    table = out.table("excitations")
    share = 100 * table["body_2_loss_w"][0] / table["accepted_power_w"][0]
    assert f"Loss in {body_meshes.NAME}{share:.1f} %" in page.text("#figures")


def test_names_stay_text(page):
    assert page.text("h1") == NAME
    assert page.options("excitation") == ["one", BEAM]
    assert page.options("scan-name") == ["<b>scan"]
    assert page.page.locator("#tarc .legendtext").all_text_contents() == ["one", BEAM]
    page.page.locator("#active .nsewdrag").hover(position={"x": 30, "y": 30}, force=True)
    assert f"Port 4: {NAME}, cell 1, 2" in page.text("#active .hovertext")
    assert page.page.locator("b, .plot a:not(.modebar-btn)").count() == 0


def test_s_for_a_choice_of_ports(page, out):
    network = out.network()
    page.type("sweep-pairs", "6, 1  S(2,2)")
    wanted = network.s[:, [5, 1], [0, 1]].T
    assert page.values("sweep", "x")[0] == pytest.approx([2.8, 3, 3.2])
    assert page.values("sweep", "y") == pytest.approx(db(wanted), abs=DB)
    page.choose("sweep-part", "Phase")
    assert page.values("sweep", "y") == pytest.approx(np.angle(wanted, deg=True), abs=0.01)
    page.type("sweep-pairs", "7,1 1,1 <b> 0")
    assert page.plotted("sweep", "name") == ["S(1,1)"]
    assert "7,1 <b> 0. Ports are 1 to 6" in page.text("#sweep .remark")

    page.type("smith-ports", "4")
    z = page.values("smith", "real")[0] + 1j * page.values("smith", "imag")[0]
    assert (z - 1) / (z + 1) == pytest.approx(network.s[:, 3, 3], abs=1e-3)
    tarc = out.table("excitations").where(excitation=BEAM)["tarc_db"]
    assert page.values("tarc", "y")[1] == pytest.approx(tarc, abs=DB)


def test_figures_give_the_principal_widths(page, out):
    row = out.table("excitations").where(excitation=BEAM, frequency_hz=3.2e9)
    for cut in "narrowest", "widest":
        width, plane = row[f"beam_width_{cut}_deg"][0], row[f"{cut}_plane_deg"][0]
        assert f"{width:.1f}° in plane {round(plane) % 180}°" in page.text("#figures")


def test_smith_chart_gives_the_impedance_behind_a_complex_reference(bench, visit):
    out = bench.run(dipoles(1, 1, impedance=[50, -200]))
    page, z = visit(out), out.network().z.item()
    assert page.plotted("smith", "name") == ["S(1,1), 50 − j200 Ω"]
    real, sign, imaginary, _ = page.plotted("smith", "text")[0][0].split("<br>")[1].split()
    shown = complex(float(real), float(imaginary[1:]) * (1 if sign == "+" else -1))
    assert shown == pytest.approx(z, abs=1)


def test_maps_over_the_aperture(page, out):
    s = out.network().s
    page.choose("coupling-port", "3")
    assert page.values("coupling", "z")[0] == pytest.approx(db(s[2, :, 2]).reshape(2, 3), abs=DB)
    page.choose("coupling-frequency", "2.8 GHz")
    page.page.locator("#coupling .nsewdrag").click(position={"x": 30, "y": 30}, force=True)
    page.wait()
    assert page.values("coupling", "z")[0] == pytest.approx(db(s[0, :, 3]).reshape(2, 3), abs=DB)

    active = out.table("active").where(excitation=BEAM, frequency_hz=3.2e9)
    for label, column in [
        ("Outgoing power", "reflected"),
        ("Active reflection", "active_reflection"),
    ]:
        page.choose("active-part", label)
        assert page.values("active", "z").ravel() == pytest.approx(db(active[column]), abs=DB)


def test_patterns_in_each_polarisation(page, out):
    rows = out.table("far_field").where(excitation=BEAM, frequency_hz=3.2e9)
    page.choose("cuts-plane", "φ = 30°")
    gain = 10 ** (rows["realized_gain_dbi"] / 20)
    scale = gain / np.linalg.norm(rows.fields(), axis=-1)
    places = 180 + np.where(rows["phi_deg"] == 30, 1, -1) * rows["theta_deg"].astype(int)
    for basis, parts in [
        ("Circular", ["e_rhcp", "e_lhcp"]),
        ("θ and φ", ["e_theta", "e_phi"]),
        ("Co and cross", ["e_co", "e_cross"]),
    ]:
        page.choose("cuts-basis", basis)
        wanted = np.array([scale * abs(rows[part]) for part in parts])
        plotted = 10 ** (page.values("cuts", "y")[:, places] / 20)
        assert plotted == pytest.approx(wanted, abs=2e-3 * gain.max())
    page.choose("cuts-basis", "Total")
    page.tick("cuts-polar")
    assert page.values("cuts", "r")[0, 180 + 25] == pytest.approx(
        rows.where(theta_deg=25.0, phi_deg=30.0)["realized_gain_dbi"][0], abs=DB
    )

    point = out.table("far_field_uv").where(excitation=BEAM, frequency_hz=3.2e9)
    [u] = page.plotted("uv", "x")
    for part, column in [
        ("Cross-polar", "cross_realized_gain_dbi"),
        ("Total", "realized_gain_dbi"),
    ]:
        page.choose("uv-part", part)
        plotted = page.values("uv", "z")[0, u.index(-0.2), u.index(0.4)]
        assert plotted == pytest.approx(point[column][0], abs=2 * DB)
    page.choose("uv-range", "20")
    assert page.values("uv", "zmax") - page.values("uv", "zmin") == 20


def test_scans(page, out):
    rows = out.table("scan").where(frequency_hz=3.2e9)
    for label, wanted in [
        ("Realised gain", rows["realized_gain_dbi"]),
        ("Active reflection", db(rows["active_reflection"])),
        ("TARC", db(rows["tarc"])),
    ]:
        page.choose("scan-part", label)
        assert page.values("scan", "y").T.ravel() == pytest.approx(wanted, abs=DB)


def test_currents_and_ports_in_3d(page, out):
    mesh = meshio.read(next(out.path.glob("currents/*3200MHz.vtu")))
    points = np.array([page.plotted("array", axis)[0] for axis in "xyz"]).T
    triangles = np.array([page.plotted("array", corner)[0] for corner in "ijk"]).T
    assert points[triangles] == pytest.approx(1e3 * mesh.points[mesh.cells[0].data], abs=1e-3)
    wanted = db(mesh.cell_data["J_abs"][0].ravel())
    assert page.values("array", "intensity")[0] == pytest.approx(wanted, abs=0.126)
    assert page.plotted("array", "x")[1] == pytest.approx([25, 75, 125] * 2)
    page.tick("array-ports")
    assert page.plotted("array", "type") == ["mesh3d"]


def test_it_says_how_the_run_went(page, out):
    facts = page.text("#facts")
    assert f"Solver{out.summary['solver']}" in facts and "3 of 3" in facts
    assert f"Peak memory{out.summary['peak_memory_bytes'] / 1e6:.3g} MB" in facts
    beam = out.table("excitations").where(excitation=BEAM, frequency_hz=3.2e9)
    assert f"Directivity{beam['directivity_dbi'][0]:.2f} dBi" in page.text("#figures")
    assert not page.page.is_visible("#notes")
    assert out.messages.splitlines()[-1].endswith("out/report.html")


def plot_data(out):
    lines = (out.path / "report.html").read_text().splitlines()
    return next(line for line in lines if 'id="plot-data"' in line)


def test_the_command_makes_the_same_plots_from_results_alone(bench, visit):
    run = bench.run(dipoles(2, 1) + "[store]\nport_currents = false\n")
    bench.write("weights.csv", "1,0\n0,1\n")
    post = bench.post(excitation("table", 'weights = "weights.csv"'))
    for name in ["case.toml", "extra.toml", "weights.csv", "strip.stl"]:
        (bench.path / name).unlink()
    for made in [run, post]:
        before, files = plot_data(made), set(made.path.iterdir())
        (made.path / "report.html").unlink()
        assert "warning" not in bench.command("report", made.path)
        assert plot_data(made) == before and set(made.path.iterdir()) == files

    (post.path / "summary.json").write_text('{"solves": ')
    assert "gives no time and memory" in bench.command("report", "post")
    page = visit(post)
    assert page.shown() == PLOTS - {"tarc", "beam", "matrix"}
    assert "Peak memory" not in page.text("#facts")
    assert "did not keep the currents" in page.text("#array .remark")


def test_missing_or_damaged_results_are_refused(bench):
    assert "no such file" in bench.command("report", "nowhere", status=2)
    results = bench.run(dipoles(1, 1)).path / "results.h5"
    results.write_bytes(results.read_bytes()[:5000])
    before = bench.contents()
    assert "results.h5" in bench.command("report", "out", status=2)
    assert bench.contents() == before


def test_a_body_with_no_port(bench, visit):
    bench.stl("plate.stl", rectangle(0, 60, 0, 40, 6, 4))
    out = bench.run(
        'unit = "mm"\n[frequency]\nvalues = [3e9]\n[[array]]\nname = "plate"\nmesh = "plate.stl"\n'
        "[monostatic]\ntheta = [40]\nphi = [0, 30, 60, 90]\n"
    )
    page = visit(out)
    assert page.shown() == {"array", "cuts", "uv", "lobes", "monostatic"}
    table = out.table("monostatic_rcs")
    wanted = db(np.sqrt(4 * np.pi) * np.array([table["vv"], table["hh"]]))
    assert page.values("monostatic", "y") == pytest.approx(wanted, abs=DB)
    assert page.values("cuts", "y")[0, 180 + 40] == pytest.approx(wanted[0, 0], abs=2 * DB)


def test_a_long_sweep_is_thinned_and_says_so(bench, visit):
    band = 'start = 2.9e9\nstop = 3.1e9\ncount = 1201\nsweep = "adaptive"\ntolerance = 1e-2'
    beams = "".join(excitation(f"port {n}", f"port = {n}") for n in range(1, 19))
    out = bench.run(dipoles(6, 6, band) + beams)
    assert (out.path / "report.html").stat().st_size < 25e6
    page = visit(out)
    notes = page.text("#notes")
    assert "1001 of the 1201 frequencies" in notes and "16 of the 18 excitations" in notes
    kept = [int(port) for port in page.options("coupling-port")]
    assert f"from {len(kept)} of the 36 ports" in notes
    first, second, *_ = sorted(set(range(1, 37)) - set(kept))
    page.type("sweep-pairs", f"{kept[-1]},{first} {first},{second} {first},{first}")
    assert f"lacks S({first},{second})" in page.text("#sweep .remark")
    network = out.network()
    places = np.searchsorted(network.f, 1e9 * page.values("sweep", "x")[0] - 1e3)
    wanted = network.s[places][:, [kept[-1] - 1, first - 1], first - 1].T
    assert page.values("sweep", "y") == pytest.approx(db(wanted), abs=DB)


CELL = dipoles(1, 1, "values = [2.8e9, 3e9]").replace("[1, 1]", '"infinite"')
SCAN = "[[scan]]\ntheta = [0, 20, 40, 60]\nphi = [0, 90]\n"


def test_an_infinite_array_is_plotted_over_its_scan(bench, visit):
    out = bench.run(CELL + SCAN)
    page = visit(out)
    assert {"cell-angle", "cell-frequency", "cell-uv", "cell-map", "cell-power"} <= page.shown()
    page.choose("frequency", "3 GHz")
    rows = out.table("scan").where(frequency_hz=3e9, phi_deg=0)
    assert page.plotted("cell-angle", "y")[0] == pytest.approx(rows["active_reflection_db"], abs=DB)


@pytest.mark.parametrize("count", ['"infinite"', "[2, 2]"])
def test_the_axial_ratio_is_plotted_against_the_scan(bench, visit, count):
    case = f"""unit = "mm"\nfrequency.values = [3e9]\nground = "infinite"
        scan = [{{theta = [0, 40], phi = [30]}}]
        excitation = [{{steer = {{theta = 40, phi = 30}}}}]
        far_field = {{theta = [40], phi = [30]}}
        [[array]]
        count = {count}
        pitch = [50, 50]
        element = {{type = "dipole", polarization = "dual", length = 44, width = 8}}"""
    out = bench.run(case)
    page = visit(out)
    panel = "scan" if "2" in count else "cell-angle"
    page.choose(f"{panel}-part", "Axial ratio")
    if panel == "scan":
        right = out.table("far_field")["axial_ratio_db"][0]
    else:
        cell = ninefold.load(out.path).infinite()
        e_theta, e_phi = (cell.element_field @ cell.drives)[0, 1, 0, :, 0]
        hands = abs(e_theta + 1j * e_phi), abs(e_theta - 1j * e_phi)
        right = db(sum(hands) / (hands[0] - hands[1]))
    assert page.plotted(panel, "y")[0][1] == pytest.approx(right, abs=0.05)


def test_a_cell_without_ports_has_a_page_for_its_plane_wave(bench, visit):
    wave = excitation("wave", 'plane_wave = {theta = 20, phi = 0, polarization = "theta"}')
    page = visit(bench.run(CELL.split("[[array.port]]")[0] + wave))
    assert "array" in page.shown() and "smith" not in page.shown()


def test_a_twin_is_plotted_beside_the_finite_array(bench, visit):
    out = bench.run("infinite_twin = true\n" + dipoles(3, 3) + SCAN)
    page = visit(out)
    assert "departure" in page.shown()
    twin = out.table("twin").where(phi_deg=90)["infinite_reflection"]
    assert page.plotted("twin", "y")[-1] == pytest.approx(db(twin), abs=DB)


def test_match_and_beam_against_frequency_are_those_of_the_files(out, visit):
    page, network = visit(out), out.network()
    assert page.values("matrix", "z")[0] == pytest.approx(network.s_db[1], abs=DB)
    page.type("sweep-pairs", "2,2 2,1")
    page.choose("sweep-part", "VSWR")
    assert page.values("sweep", "y") == pytest.approx(network.s_vswr[None, :, 1, 1], rel=5e-3)
    page.choose("sweep-part", "R and X")
    own = network.s22.z.ravel()
    assert page.values("sweep", "y") == pytest.approx(np.array([own.real, own.imag]), abs=0.3)

    figures = out.table("excitations").where(excitation="one")
    assert page.values("beam", "y")[0] == pytest.approx(figures["realized_gain_dbi"], abs=DB)
    page.choose("beam-part", "Active impedance")
    assert page.values("beam", "y") == pytest.approx(np.array([own.real, own.imag]), abs=0.3)
    page.type("smith-ports", "2")
    page.tick("smith-active")
    assert 70 * page.values("smith", "imag")[0] == pytest.approx(own.imag, abs=0.3)


def test_a_normalised_cut_marks_its_width_and_side_lobe(bench, visit):
    out = bench.run(dipoles(8, 1))
    page, figures = visit(out), out.table("excitations")
    assert page.text("#title") == "dipoles"
    page.choose("cuts-plane", "φ = 0°")
    page.tick("cuts-normalised")
    (_, width), (lobe,) = page.plotted("cuts", "text")
    assert float(width[:-1]) == pytest.approx(figures["beam_width_narrowest_deg"][0], abs=0.15)
    assert float(lobe[:-3]) == pytest.approx(figures["side_lobe_level_db"][0], abs=0.15)


def test_near_fields_are_drawn_as_maps_and_curves(bench, visit):
    fields = f"""[[near_field]]
        name = "{NAME}"
        x = {{start = 0, stop = 100, count = 5}}
        y = [10, 20, 30]
        z = {{start = 5, stop = 50, count = 4}}
        [[near_field]]
        name = "line"
        from = [0, 0, 10]
        to = [30, 40, 10]
        count = 6
        """
    out = bench.run(dipoles(2, 1) + fields)
    page, table = visit(out), out.table("near_field")
    assert page.options("near-name") == [NAME, "line"]
    middle = table.where(near_field=NAME, y_m=0.02)
    size = np.linalg.norm([middle[part] for part in ("ex", "ey", "ez")], axis=0)
    assert page.values("near", "z")[0] == pytest.approx(db(size).reshape(5, 4).T, abs=DB)
    assert "y = 20 mm" in page.text("#near .remark")
    page.choose("near-name", "line")
    page.choose("near-part", "Phase of Hy")
    assert page.values("near", "x")[0] == pytest.approx(np.linspace(0, 50, 6))
    phases = np.angle(table.where(near_field="line")["hy"], deg=True)
    assert page.values("near", "y")[0] == pytest.approx(phases, abs=0.01)
