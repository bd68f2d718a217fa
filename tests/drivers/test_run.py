"""`ninefold run`: the reference cases, the network's files, and what is refused."""

import itertools
import json

import h5py
import numpy as np
import pytest
from project import CASES
from workbench import Output, dipoles, excitation


@pytest.mark.parametrize(
    ("name", "solver"),
    [
        *itertools.product(
            ["dipole", "bowtie-2x3", "gap-strips", "ground-hooks", "layer-strips"],
            ["dense", "rybicki", "gmres", "direct"],
        ),
        ("ground-blocks", "dense"),
        ("ground-blocks", "rybicki"),
        ("board-patches", "direct"),
        ("twin-1x2", "direct"),
        ("bor-3x3", "gmres"),
    ],
)
def test_reference_case(bench, name, solver):
    bench.command("run", CASES / f"{name}.toml", "--out", "out", "--solver", solver)
    out = Output(bench.path / "out")
    expected = json.loads((CASES / f"{name}.expected.json").read_text())
    for key in ["unknowns", "ports"]:
        assert out.summary[key] == expected[key]
    assert out.summary["solver"] == solver
    assert 0 < out.summary["error_estimate"] <= 1e-4
    network, table = out.network(), out.table("far_field")
    own_ohm = {"ground-hooks": 25, "layer-strips": 10}.get(name, 50)
    assert network.z0[0] == pytest.approx(expected.get("reference_ohm", own_ohm))
    for s, want in zip(network.s, expected["frequencies"], strict=True):
        assert max(abs(s[i - 1, j - 1] - complex(a, b)) for i, j, a, b in want["s"]) < 1e-4
        rows = table.where(excitation="one", frequency_hz=want["hz"])
        angles = zip(rows["theta_deg"], rows["phi_deg"], strict=True)
        got = dict(zip(angles, rows.fields(), strict=True))
        fields = np.array(want["far_field"])[:, 2:].copy().view(complex)
        errors = np.array([got[theta, phi] for theta, phi, *_ in want["far_field"]]) - fields
        assert np.linalg.norm(errors, axis=1).max() < 1e-3 * np.linalg.norm(fields, axis=1).max()


@pytest.mark.parametrize(
    ("name", "limit"),
    [("infinite-strips", 1e-4), ("infinite-board", 1e-4), ("converge-layer-patch", 0.01)],
)
def test_reference_case_of_an_infinite_array(bench, name, limit):
    bench.command("run", CASES / f"{name}.toml", "--out", "out")
    table = Output(bench.path / "out").table("scan")
    for want in json.loads((CASES / f"{name}.expected.json").read_text())["frequencies"]:
        for theta, phi, *parts in want["scan"]:
            row = table.where(frequency_hz=want["hz"], theta_deg=theta, phi_deg=phi)
            assert row["active_reflection"] == pytest.approx([complex(*parts)], abs=limit)


@pytest.mark.parametrize(
    ("ports", "others"), [(1, 0), (2, 0), (3, 0), (5, 0), (47, 0), (2, 1), (3, 1), (5, 2), (47, 20)]
)
def test_scikit_rf_reads_the_network(bench, ports, others):
    case = dipoles(1, ports - others, "values = [2.5e9, 3e9]")
    if others:
        case += dipoles(1, others, None, "more", "position = [60, 10, 20]", impedance=37.5)
    out = bench.run(case + "[network]\nz = true\ny = true\n")
    network = out.network()
    assert list(network.f) == [2.5e9, 3e9]
    assert (network.z0 == [70] * (ports - others) + [37.5] * others).all()
    assert ("[Version] 2.0" in (out.path / f"network.s{ports}p").read_text()) == (others > 0)
    with h5py.File(out.path / "results.h5") as file:
        assert abs(network.s - file["s"][:]).max() < 1e-9
        assert file["z"][:] == pytest.approx(network.z, abs=1e-6)
        assert file["y"][:] == pytest.approx(network.y, abs=1e-9)
    for kind in "zy":
        assert abs(out.network(kind).s - network.s).max() < 1e-8


def test_summary_and_stored_case(bench):
    case = dipoles(3, 2, 'start = "2 GHz"\nstop = "3 GHz"\ncount = 3\npinned = ["2.2 GHz"]')
    out = bench.run(case, "--tolerance", "1e-3", "--threads", "2")
    summary = out.summary
    assert (summary["unknowns"], summary["ports"], summary["frequencies_solved"]) == (66, 6, 4)
    assert (summary["tolerance"], summary["threads"], summary["ranks"]) == (1e-3, 2, 1)
    assert 0 < summary["matrix_bytes"] < summary["peak_memory_bytes"]
    parts = [summary["seconds"][phase] for phase in ["fill", "solve", "far_field", "write"]]
    assert min(parts) > 0 and sum(parts) < summary["seconds"]["total"]
    assert sorted(summary["files"]) == sorted(path.name for path in out.path.iterdir())
    with h5py.File(out.path / "results.h5") as file:
        assert file.attrs["format_version"] == 5
        assert list(file["frequency_hz"]) == [2e9, 2.2e9, 2.5e9, 3e9]
        assert file["case/text"][:].tobytes().decode() == case
        assert list(file["case/file_names"]) == [b"strip.stl"]
        assert file["case/files/0"][:].tobytes() == (bench.path / "strip.stl").read_bytes()
        cells = np.array([[x, y] for y in (1, 2) for x in (1, 2, 3)])
        assert (file["ports/cell"][:] == cells).all()
        assert file["ports/position_m"][:, :2] == pytest.approx(0.05 * cells - 0.025)
    assert out.table("ports")["y_m"] == pytest.approx(0.05 * cells[:, 1] - 0.025)


def test_results_go_beside_the_case_by_default(bench):
    bench.write("my case.toml", dipoles(1, 1))
    assert "my case_results" in bench.command("run", "my case.toml")
    assert (bench.path / "my case_results/network.s1p").exists()
    assert bench.command("run", "my case.toml", "--quiet") == ""


def test_adaptive_sweep_marks_what_it_solved(bench):
    band = "start = 1.5e9\nstop = 4.5e9\ncount = 61\n"
    scan = "[[scan]]\ntheta = [0, 30]\n"
    plain = bench.run(dipoles(2, 2, band) + scan, out="plain")
    sweep = 'sweep = "adaptive"\ntolerance = 1e-3\npinned = ["2.45 GHz"]'
    out = bench.run(dipoles(2, 2, band + sweep) + scan)
    assert abs(out.network().s - plain.network().s).max() < 1e-3
    solved = [solve["frequency_hz"] for solve in out.summary["solves"]]
    assert 2.45e9 in solved and len(solved) == out.summary["frequencies_solved"] <= 30
    lines = (out.path / "network.s4p").read_text().splitlines()
    assert [
        float(lines[i + 1].split()[0]) for i, x in enumerate(lines) if x == "! solved"
    ] == solved
    assert sorted(set(out.table("far_field")["frequency_hz"])) == solved
    with h5py.File(out.path / "results.h5") as file:
        assert list(file["frequency_hz"][:][file["solved"][:] == 1]) == solved
    for name in ["excitations", "scan"]:
        table = out.table(name)
        assert table["tarc"] == pytest.approx(plain.table(name)["tarc"], abs=4e-3)
        assert (np.isfinite(table["gain_dbi"]) == np.isin(table["frequency_hz"], solved)).all()


ONE = dipoles(2, 1)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (dipoles(1, 1, "values = [2.4]"), ["frequency.values[1]", "hertz", "2.4 GHz"]),
        (dipoles(1, 1, "values = []"), ["empty"]),
        (dipoles(1, 1, "values = [-1e9]"), ["out of range"]),
        (dipoles(1, 1, "start = 3e9\nstop = 2e9\ncount = 3"), ["frequency.stop", "below start"]),
        (dipoles(1, 1, "start = 2e9\nstop = 3e9\ncount = 1e12"), ["frequency.count", "100000"]),
        (dipoles(1, 1, "values = [3e9]\ncount = 3"), ["does not go with values"]),
        (dipoles(1, 1, "values = [3e9]\ntolerance = 1e-3"), ["adaptive", "[solver]"]),
        (ONE + excitation("a", "port = 3"), ["bad.toml:", "no port 3", "2 ports"]),
        (ONE + excitation("a", "port = 0"), ["excitation[1].port"]),
        (ONE + excitation("a", ""), ["nothing is driven"]),
        (ONE + excitation("a", "port = 1\nsteer = {theta = 0}"), ["one source"]),
        (ONE + excitation("a", 'port = 1\ntaper = "cosine"'), ["steer only"]),
        (ONE + 2 * excitation("a", "port = 1"), ["excitation[2].name", "twice"]),
        (ONE + excitation("a", 'steer = {theta = 0, taper = "tailor"}'), ["taylor"]),
        (ONE + excitation("a", 'steer = {theta = 0, array = "x"}'), ["no array", "dipoles"]),
        (ONE + excitation("a", "steer = {theta = 0, cell_port = 2}"), ["cell_port"]),
        (ONE + excitation("a", 'weights = "three.csv"'), ["three.csv", "3 rows", "2 ports"]),
        (ONE + excitation("a", 'weights = "none.csv"'), ["none.csv", "not found"]),
        (ONE + '[far_field]\ntheta = [0, 90]\nformats = ["ffs"]', ["whole sphere"]),
        (ONE + "[far_field]\ntheta = {start = 0, stop = 90, step = 7}", ["do not end at stop"]),
        (ONE + "[far_field]\nu = [1]\nv = [1]", ["no pair"]),
        (ONE + "[far_field]\nelement_pattern = true", ["element_patterns"]),
        (ONE.partition("[[array.port]]")[0], ["nothing drives"]),
        (dipoles(250, 250), ["would need", "memory"]),
    ],
)
def test_bad_case_is_refused(bench, case, words):
    bench.write("three.csv", "re,im\n1,0\n1,0\n1,0\n")
    message = bench.refusal(case)
    assert all(word in message for word in words), message


@pytest.mark.parametrize(
    ("options", "word"),
    [
        (["--solver", "fast"], "rybicki"),
        (["--tolerance", "0"], "out of range"),
        (["--tolerance", "nan"], "--tolerance"),
        (["--threads", "-1"], "--threads"),
        (["--memory", "lots"], "8GB"),
        (["--memory", "20kB"], "20 kB"),
        (["--speed", "3"], "--speed"),
    ],
)
def test_bad_option_is_refused(bench, options, word):
    assert word in bench.refusal(dipoles(4, 4), *options)


FINE = "theta = {start = 0, stop = 180, count = 3000}\nphi = {start = 0, stop = 90, count = 3000}"


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        (dipoles(200, 200), "40000 ports. Use fewer cells or ports"),
        (dipoles(30, 30, 'start = 2e9\nstop = 3e9\ncount = 99\nsweep = "adaptive"'), "sweep's"),
        (dipoles(30, 30) + 9000 * "[[excitation]]\nport = 1\n", "fewer excitations"),
        (f"{ONE}[far_field]\n{FINE}", "under [far_field]"),
        (f"{ONE}[[scan]]\n{FINE}", "for the scans"),
        (f"{ONE}[monostatic]\n{FINE}", "under [monostatic]"),
        (dipoles(30, 30) + '[solver]\nmethod = "dense"', "the dense solver"),
    ],
    ids=["ports", "sweep", "excitations", "far_field", "scan", "monostatic", "solver"],
)
def test_refusal_for_memory_names_the_largest_cause(bench, case, cause):
    message = bench.refusal(case, "--memory", "0.5GB")
    assert "500 MB" in message and cause in message


def test_need_just_above_the_limit_reads_larger_and_is_enough(bench):
    case = f"{ONE}[far_field]\n{FINE}"
    limit = bench.check(case)["memory_bytes"] - 1
    message = bench.refusal(case, "--memory", limit)
    assert "about 901 MB of memory, and the limit is 900 MB" in message
    bench.command("check", "bad.toml", "--memory", "901MB")


def test_results_larger_than_the_disk_are_refused(bench):
    grid = "{start = 0, stop = 180, count = 1000}"
    case = dipoles(2, 1, "start = 2e9\nstop = 3e9\ncount = 100000")
    case += f"[far_field]\ntheta = {grid}\nphi = {grid}\n"
    case += "".join(excitation(f"e{i}", "port = 1") for i in range(1000))
    message = bench.refusal(case)
    assert "disk space" in message and "under [far_field]" in message


def test_disk_forecast_has_what_is_kept_of_the_ports_twice(bench):
    """Once in results.h5, and once in the checkpoints."""

    def disk(patterns, currents):
        store = f"[store]\nport_patterns = {patterns}\nport_currents = {currents}\n"
        return bench.check(dipoles(32, 32, "values = [2.9e9, 3e9, 3.1e9]") + store)["disk_bytes"]

    # Of one number for each port and dipole, at each frequency. A dipole has 11 functions.
    number_bytes = 2 * 8 * 1024 * 1024 * 3
    bare = disk("false", "false")
    assert disk("false", "true") - bare == 11 * number_bytes
    assert (disk("true", "false") - bare) / number_bytes in range(3, 12)


def test_tolerance_out_of_reach_ends_with_status_1(bench):
    bench.write("case.toml", dipoles(2, 2, "values = [1e3]"))
    message = bench.command("run", "case.toml", "--out", "out", "--tolerance", "1e-8", status=1)
    assert "reached" in message
    assert not (bench.path / "out").exists()


def test_summary_shows_iterations_and_residual(bench):
    def solve(tolerance):
        out = bench.run(dipoles(5, 4), "--solver", "gmres", "--tolerance", tolerance)
        assert bench.post("").summary["solves"] == out.summary["solves"]
        return out.summary["solves"][0]

    loose, tight = solve(1e-2), solve(1e-7)
    assert 0 < loose["iterations"] < tight["iterations"]
    assert 0 < tight["residual"] < min(1e-6, loose["residual"])


def test_solves_of_format_version_1_have_no_iterations(bench):
    with h5py.File(bench.run(ONE).path / "results.h5", "r+") as file:
        del file["solutions/0"].attrs["iterations"], file["solutions/0"].attrs["residual"]
    solve = bench.post("").summary["solves"][0]
    assert (solve["iterations"], solve["residual"]) == (None, None)


def test_the_estimate_covers_a_plane_wave_on_a_tuned_loop(bench):
    def solve(tolerance):
        case = CASES / "resonant-loop.toml"
        bench.command("run", case, "--out", tolerance, "--tolerance", tolerance)
        out = Output(bench.path / tolerance)
        return out.table("far_field").fields(), out.summary["error_estimate"]

    (fields, estimate), (exact, _) = solve("1e-4"), solve("1e-7")
    assert abs(fields - exact).max() <= 10 * estimate * abs(exact).max()
    assert estimate <= 1e-4
