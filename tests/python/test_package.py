"""The Python package against the reference answers and the command."""

import ast
import gc
import json
import runpy
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import meshio
import ninefold
import numpy as np
import pytest
import skrf
from project import CASES, COMMAND, ROOT
from scipy.sparse.linalg import LinearOperator, gmres

GAP = {"from": [25, 24, 0], "to": [25, 26, 0], "direction": [1, 0, 0]}


def strip(x):
    """A strip of the plane z = 0, cut across at each x."""
    vertices = [[at, y, 0] for at in x for y in (24, 26)]
    first = 2 * np.arange(len(x) - 1)[:, None]
    return ninefold.Mesh(vertices, np.vstack([first + [0, 2, 3], first + [0, 3, 1]]))


def dipoles(count=(3, 2), frequency=3e9, x=(2, 10, 18, 25, 32, 40, 48), port=GAP, **more):
    array = {"mesh": strip(x), "count": count, "pitch": np.array([50.0, 50.0]), "port": port}
    return ninefold.Case(unit="mm", frequency=frequency, array=array, **more)


def command(*words):
    return subprocess.run([COMMAND, *words], capture_output=True, text=True)


@pytest.fixture(scope="module")
def bowties():
    return ninefold.run(CASES / "bowtie-2x3.toml")


def test_file_gives_the_answer_of_the_command(bowties, tmp_path):
    assert command("run", CASES / "bowtie-2x3.toml", "--out", tmp_path).returncode == 0
    written = skrf.Network(str(tmp_path / "network.s6p"))
    for results in (bowties, ninefold.load(tmp_path), ninefold.load(tmp_path / "results.h5")):
        np.testing.assert_allclose(results.s, written.s, atol=1e-7)
        assert results.network == written
        assert results.summary["ports"] == 6 and results.solved.all()
        assert results.ports[3][:3] == ("bowtie", results.ports[0].name, (1, 1))
        np.testing.assert_allclose(results.ports[3].position_m, [0.075, 0.06, 0.025])

    table = np.genfromtxt(tmp_path / "far_field.csv", delimiter=",", names=True)
    for pattern in (bowties.far_field("one"), bowties.pattern([0, 5, 0, 0, 0, 0])):
        assert pattern.e_theta.shape == (2, 7, 4)
        for part in ("e_theta", "e_phi"):
            expected = table[part + "_re"] + 1j * table[part + "_im"]
            np.testing.assert_allclose(getattr(pattern, part).ravel(), expected, atol=5e-3)
        strong = table["directivity_dbi"] > -10
        for name in ("directivity_dbi", "gain_dbi", "realized_gain_dbi"):
            ours = getattr(pattern, name).ravel()
            np.testing.assert_allclose(ours[strong], table[name][strong], atol=0.02)


def test_arrays_and_keywords_give_the_answer_of_the_file(bowties):
    source = meshio.read(CASES / "bowtie.msh")
    gap = {"from": (25, 18.4, 25), "to": (25, 21.6, 25), "direction": (1, 0, 0), "impedance": 200}
    mesh = ninefold.Mesh(source.points, source.cells_dict["triangle"])
    case = ninefold.Case(
        unit="mm",
        frequency="3 GHz",
        array={"mesh": mesh, "count": np.array([2, 3]), "pitch": (50, 40), "port": [gap]},
    )
    np.testing.assert_allclose(ninefold.run(case).s[0], bowties.s[1], atol=1e-4)


def test_surface_groups_of_a_mesh_give_the_body_of_the_file():
    file = meshio.read(CASES / "ground-blocks.msh")
    triangles, tags = file.cells_dict["triangle"], file.cell_data_dict["gmsh:physical"]["triangle"]
    # The lid is in two groups, and the probe in none.
    groups = {"skin": tags < 3, 'the "lid"': np.flatnonzero(tags == 2)}

    def solve(mesh, surfaces):
        port = {"from": [9, 9, 0], "to": [9, 11, 0], "direction": [0, 0, 1]}
        body = {"surfaces": surfaces, "permittivity": 10}
        array = {"mesh": mesh, "port": port, "dielectric": body}
        return ninefold.run(ninefold.Case(unit="mm", ground="infinite", frequency=4e9, array=array))

    own = solve(ninefold.Mesh(file.points, triangles, groups), list(groups))
    assert abs(own.s - solve(CASES / "ground-blocks.msh", ["block", "lid"]).s).max() < 1e-3


def test_pattern_of_any_weights_equals_a_solve_and_conserves_power():
    weights = np.random.default_rng(1).normal(size=(2, 6, 2)) @ [1, 1j]
    angles = {"theta": np.arange(0, 181, 3), "phi": range(0, 361, 6)}
    solved = {"name": "any", "weights": weights[1]}
    results = ninefold.run(dipoles(frequency=[2e9, 3e9], far_field=angles, excitation=solved))
    both, stored = results.pattern(weights), results.far_field("any", 3e9)
    assert both.e_phi.shape == (2, 2, 61, 61) and stored.e_phi.shape == (61, 61)
    np.testing.assert_allclose(both.e_phi[1, 1], stored.e_phi, atol=1e-3)
    gain = 10 ** (both.gain_dbi / 10) * np.sin(np.radians(both.theta_deg))[:, None]
    total = np.trapezoid(np.trapezoid(gain, dx=np.radians(6)), dx=np.radians(3))
    np.testing.assert_allclose(total, 4 * np.pi, rtol=2e-3)
    np.testing.assert_allclose(both.radiated_w, both.accepted_w, rtol=2e-3)
    one = results.pattern(weights[1], 30, [0, 90], frequency_hz=3e9)
    np.testing.assert_allclose(one.e_theta, stored.e_theta[10:11, [0, 15]], atol=1e-3)


def test_many_beams_pass_in_batches_and_keep_their_rows(bowties):
    # On 65,341 directions a batch holds about 60 beams.
    angles, ports = (np.arange(181), np.arange(361)), np.arange(70) % 6
    few = bowties.pattern(np.eye(6), *angles, frequency_hz=3e9)
    many = bowties.pattern(np.eye(6)[ports], *angles, frequency_hz=3e9)
    assert abs(many.e_phi - few.e_phi[ports]).max() < 1e-9
    np.testing.assert_allclose(many.radiated_w, few.accepted_w[ports], rtol=2e-3)


def test_threads_read_the_same_results(bowties):
    weights = np.tile(np.eye(6), (4, 1))
    with ThreadPoolExecutor(4) as pool:
        fields = list(pool.map(lambda row: bowties.pattern(row, frequency_hz=3e9).e_phi, weights))
    np.testing.assert_allclose(fields, bowties.pattern(weights, frequency_hz=3e9).e_phi, atol=1e-9)


def test_adaptive_sweep_has_patterns_where_it_solved():
    band = {"start": 2e9, "stop": 4e9, "count": 41, "sweep": "adaptive", "pinned": [2.55e9]}
    results = ninefold.run(dipoles((2, 1), band))
    assert results.s.shape == (41, 2, 2) and results.solved[11] and not results.solved.all()
    assert len(results.pattern([1, 1]).e_theta) == results.solved.sum()
    with pytest.raises(ninefold.InputError, match="not solved"):
        results.pattern([1, 1], frequency_hz=results.frequencies_hz[~results.solved][0])


def test_operator_of_a_connected_array_gives_its_s():
    on_wall = {"from": [50, 24, 0], "to": [50, 26, 0], "direction": [1, 0, 0], "impedance": 90}
    case = dipoles(x=np.linspace(0, 50, 7), port=[GAP, on_wall])
    results, z = ninefold.run(case), ninefold.ImpedanceOperator(case)
    assert isinstance(z, LinearOperator) and z.shape == (results.summary["unknowns"],) * 2
    matrix, gaps = z @ np.eye(z.shape[0]), z.port_voltages.toarray()
    np.testing.assert_allclose(matrix, matrix.T, atol=1e-6 * np.abs(matrix).max())
    admittance = gaps.T @ np.linalg.solve(matrix, gaps)
    np.testing.assert_allclose(
        skrf.network.y2s(admittance[None], z.port_impedances_ohm), results.s, atol=1e-4
    )
    vector = np.exp(1j * np.arange(z.shape[0]))
    np.testing.assert_allclose(z.H @ vector, matrix.conj().T @ vector, rtol=1e-5)

    terminated = ninefold.ImpedanceOperator(case, terminated=True)
    currents, failed = gmres(terminated, gaps[:, 0], rtol=1e-8, restart=100)
    assert not failed and abs(1 - 2 * 50 * gaps[:, 0] @ currents - results.s[0, 0, 0]) < 1e-4


def test_errors_are_those_of_the_command(tmp_path):
    (tmp_path / "bad.toml").write_text('unit = "mm"\nfrequncy = 3\n')
    with pytest.raises(ninefold.InputError) as caught:
        ninefold.run(tmp_path / "bad.toml")
    assert command("run", tmp_path / "bad.toml").stderr == f"error: {caught.value}\n"
    assert isinstance(caught.value, ValueError)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda _: dipoles(colour=1), "colour"),
        (lambda _: dipoles(solver={"method": object()}), "solver.method"),
        (lambda _: dipoles(frequency=float("nan")), "frequency"),
        (lambda _: ninefold.run(dipoles(), solver="guess"), "guess"),
        (lambda _: ninefold.run(dipoles(), memory_bytes=1000), "memory"),
        (lambda _: ninefold.run(dipoles(excitation={"name": "a", "weights": [1, 2]})), "6 ports"),
        (lambda _: ninefold.Mesh(np.zeros((3, 2)), [[0, 1, 2]]), "vertices"),
        (lambda _: ninefold.Mesh(np.eye(3), [[1, 2, 3]]), "no vertex 3"),
        (lambda _: ninefold.Mesh(np.eye(3), [[0, 1, 2]], {"lid": [1]}), "from 0 to 0"),
        (lambda _: ninefold.Mesh(np.eye(3), [[0, 1, 2]], {"a\nb": [0]}), "name"),
        (lambda _: ninefold.Mesh(np.eye(3) * np.nan, [[0, 1, 2]]), "finite"),
        (lambda _: ninefold.ImpedanceOperator(dipoles(), 9e9), "highest"),
        (lambda _: ninefold.load(CASES), "results.h5"),
        (lambda _: ninefold.load(CASES / "dipole.msh"), "dipole.msh"),
        (lambda results: results.pattern([1, 1]), "6 ports"),
        (lambda results: results.pattern(np.zeros(6)), "zero"),
        (lambda results: results.pattern(np.ones(6), np.nan), "theta_deg"),
        (lambda results: results.far_field("two"), "one"),
    ],
)
def test_mistakes_are_named(bowties, mistake, words):
    with pytest.raises(ninefold.InputError, match=words):
        mistake(bowties)


def test_damaged_summary_is_named_and_a_missing_one_is_empty(tmp_path):
    ninefold.run(dipoles((1, 1)), tmp_path)
    for content in (b'{"ports": ', b"\xff\x00\xfe", b"[]"):
        (tmp_path / "summary.json").write_bytes(content)
        with pytest.raises(ninefold.InputError, match="summary.json: the file is damaged"):
            ninefold.load(tmp_path)
    (tmp_path / "summary.json").unlink()
    assert ninefold.load(tmp_path).summary == {}


def test_warnings_reach_the_caller_and_the_results():
    with pytest.warns(ninefold.NinefoldWarning, match="rough") as caught:
        results = ninefold.run(dipoles((1, 1), 10e9))
    assert [warning.filename for warning in caught] == [__file__]
    assert results.warnings == [str(caught[0].message)]


def test_far_fields_of_several_frequencies_are_one_phase_that_ends():
    calls = []
    ninefold.run(dipoles((1, 1), [2e9, 3e9]), progress=lambda *call: calls.append(call))
    fractions = [fraction for phase, fraction in calls if phase == "Far fields"]
    assert fractions == sorted(fractions) and (fractions[0], fractions[-1]) == (0, 1)


def test_temporary_folder_lasts_as_long_as_the_results():
    results = ninefold.run(dipoles())
    folder = results.folder
    assert json.loads((folder / "summary.json").read_text()) == results.summary
    del results
    gc.collect()
    assert not folder.exists()


def test_ctrl_c_from_another_thread_stops_a_run_that_then_resumes(tmp_path):
    case = dipoles((3, 3), np.linspace(2e9, 3e9, 40))
    over = threading.Event()

    def interrupt():
        while not over.wait(0.001):
            if list(tmp_path.glob(".ninefold/checkpoints/*/*.h5")):
                return signal.raise_signal(signal.SIGINT)

    # With no forced switches, the thread runs only if the library lets go of the GIL.
    interval, thread = sys.getswitchinterval(), threading.Thread(target=interrupt)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.setswitchinterval(1000)
    thread.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            ninefold.run(case, tmp_path)
    finally:
        over.set()
        thread.join()
        sys.setswitchinterval(interval)
        signal.signal(signal.SIGINT, handler)
    phases = []
    results = ninefold.run(case, tmp_path, progress=lambda phase, _: phases.append(phase))
    assert 0 < results.summary["frequencies_resumed"] < 40 and phases


def test_stub_names_what_the_module_holds():
    def public(names):
        return {name for name in names if not name.startswith("_")}

    stub = ast.parse((ROOT / "python/ninefold/_core.pyi").read_text()).body
    named = {node.name: node for node in stub if hasattr(node, "name")}
    values = {node.target.id for node in stub if isinstance(node, ast.AnnAssign)}
    assert public(dir(ninefold._core)) == {*named, *values}
    for name in ("Case", "Results", "Impedance"):
        members = public(member.name for member in named[name].body)
        assert public(dir(getattr(ninefold._core, name))) == members


def test_example_tunes_its_dipoles():
    example = runpy.run_path(ROOT / "examples/python/tune_dipoles.py")
    assert example["reflection_db"](example["START_MM"], converged=False) > -10
    assert example["reflection_db"](example["tune"](converged=False), converged=False) < -20


def test_a_mesh_tolerance_gives_an_estimate_that_is_stored(tmp_path):
    array = {"element": {"type": "dipole", "length": 46, "ground": False}}
    keys = {"unit": "mm", "frequency": 3e9, "array": array}
    assert ninefold.run(ninefold.Case(**keys)).mesh_error_estimate is None
    results = ninefold.run(ninefold.Case(**keys, mesh={"tolerance": 0.05}), tmp_path)
    assert 0 < results.mesh_error_estimate == results.summary["mesh_error_estimate"] <= 0.05
    (tmp_path / "summary.json").unlink()
    assert ninefold.load(tmp_path).mesh_error_estimate == results.mesh_error_estimate
