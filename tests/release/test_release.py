"""Whatever worked with the release 0.1.0 still works, and what it stored keeps its meaning."""

import csv
import json
import re
import shutil
import tarfile

import h5py
import meshio
import ninefold
import numpy as np
import pytest
import skrf
from project import COMMAND
from recording import (
    ARCHIVE,
    CORRECTED_POSTS,
    HERE,
    POSTS,
    RUNS,
    build_program,
    call,
    plots_of,
    run_script,
)

BUILD = COMMAND.parent
# The release's default excitation, spelt out.
OLD_DEFAULT = '[[excitation]]\nname = "broadside"\nsteer = {theta = 0, phi = 0}\n'
# What describes the effort of a run, and not its answer.
EFFORT = re.compile(r"version|solver|estimate|bytes|seconds|threads|files|solve[sd]|disk|memory")
NUMBER = re.compile(r"(?<![\w.])[-+]?\d+\.?\d*(?:[eE][-+]?\d+)?")


@pytest.fixture
def folder(tmp_path):
    """Holds the inputs, and the release's outputs in `recorded`."""
    shutil.copytree(HERE / "inputs", tmp_path, dirs_exist_ok=True)
    with tarfile.open(ARCHIVE) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(tmp_path)
    return tmp_path


def read_json(file):
    return json.loads(file.read_text())


def read_table(file):
    with open(file, newline="", encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    return {name: [row[name] for row in rows] for name in rows[0]}


def assert_close(new, old, where, tolerance=1e-3, floor=0):
    """Relative to the largest value."""
    new, old = np.asarray(new), np.asarray(old)
    assert new.shape == old.shape, where
    new, old = np.atleast_1d(new, old)
    bound = max(floor, tolerance * np.abs(old[np.isfinite(old)]).max(initial=0))
    np.testing.assert_allclose(new, old, rtol=0, atol=bound + 1e-12, err_msg=str(where))


def assert_holds(new, old, where, tolerance=1e-3, exact=True):
    """JSON that has at least the old keys, with the old values unless they describe effort."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{where}.{key}"
            assert_holds(
                new[key], value, f"{where}.{key}", tolerance, exact and not EFFORT.search(key)
            )
    elif is_numeric(old) and exact:
        assert_close(new, old, where, tolerance)
    elif isinstance(old, list):
        assert len(new) == len(old) or not exact, where
        for i, (new_item, old_item) in enumerate(zip(new, old, strict=False)):
            assert_holds(new_item, old_item, f"{where}[{i}]", tolerance, exact)
    elif exact:
        assert new == old, where


def is_numeric(value):
    return all(map(is_numeric, value)) if isinstance(value, list) else type(value) in (int, float)


def assert_same_table(new_file, old_file):
    new, old = read_table(new_file), read_table(old_file)
    assert list(new)[: len(old)] == list(old), old_file.name
    for name in old:
        where = f"{old_file.name}: {name}"
        if name in ("excitation", "scan", "array", "name"):
            assert new[name] == old[name], where
            continue
        new_values, old_values = np.array(new[name], float), np.array(old[name], float)
        if name == "axial_ratio_db":
            # As the minor axis over the major: a linear field's ratio is one over its rounding.
            assert_close(10 ** (-new_values / 20), 10 ** (-old_values / 20), where, 5e-3)
        elif re.search("_db(i|sm)?$", name):
            assert_close(10 ** (new_values / 20), 10 ** (old_values / 20), where, 5e-3)
        elif name.startswith("peak_"):
            assert_close(
                np.exp(1j * np.radians(new_values)),
                np.exp(1j * np.radians(old_values)),
                where,
                0.02,
            )
        else:
            assert_close(new_values, old_values, where, floor=1e-4 * name.endswith(("_re", "_im")))


def assert_same_layout(new_file, old_file):
    """Every path and attribute of results.h5 is still there."""
    with h5py.File(new_file) as new, h5py.File(old_file) as old:
        paths = ["/"]
        old.visit(paths.append)
        # The solver chooses the number and the order of the modes and functions.
        for path in (path for path in paths if not re.search("modes/|components/", path)):
            assert path in new and set(old[path].attrs) <= set(new[path].attrs), path
            if re.fullmatch(r"[szy]|frequency_hz|analyses/.*/e_(theta|phi)", path):
                assert_close(new[path][()], old[path][()], path)


def assert_same_currents(new_file, old_file):
    new, old = meshio.read(new_file), meshio.read(old_file)
    assert set(old.point_data) <= set(new.point_data) and set(old.cell_data) <= set(new.cell_data)
    orders = [np.lexsort(m.points[m.cells[0].data].mean(axis=1).round(9).T) for m in (new, old)]
    for name in ["J_re", "J_im", "J_abs", "array", "component"]:
        assert_close(new.cell_data[name][0][orders[0]], old.cell_data[name][0][orders[1]], name)


def assert_same_outputs(new, old):
    summary = read_json(new / "summary.json")
    old_summary = read_json(old / "summary.json")
    assert_holds(
        summary, {**old_summary, "frequencies_resumed": summary["frequencies_resumed"]}, ""
    )
    assert set(old_summary["files"]) <= set(summary["files"])
    for name in old_summary["files"]:
        new_file, old_file = new / name, old / name
        assert new_file.stat().st_size > 0
        if name.endswith(".csv"):
            assert_same_table(new_file, old_file)
        elif name.endswith(".vtu"):
            assert_same_currents(new_file, old_file)
        elif name.endswith(".h5"):
            assert_same_layout(new_file, old_file)
        elif name.startswith("network."):
            networks = [skrf.Network(str(file)) for file in (new_file, old_file)]
            for member in ["f", "z0", "s"]:
                assert_close(*(getattr(network, member) for network in networks), name, 3e-4)
        elif name.endswith((".ffe", ".ffd", ".ffs", ".cut")):
            # Nulls in decibels are rounding noise.
            numbers = [np.array(NUMBER.findall(f.read_text()), float) for f in (new_file, old_file)]
            new_numbers, old_numbers = (np.maximum(values, -30) for values in numbers)
            np.testing.assert_allclose(new_numbers, old_numbers, 1e-3, 0.02, err_msg=name)


def remove_run_inputs(folder):
    for name in ["strips.msh", *(f"{run}.toml" for run in RUNS)]:
        (folder / name).unlink()


@pytest.mark.parametrize("name", RUNS)
def test_cases_give_every_file_column_and_key_with_the_same_values(folder, name):
    case = folder / f"{name}.toml"
    if name != "driven":
        case.write_text(case.read_text() + OLD_DEFAULT)
    call(folder, COMMAND, "run", case.name, "-o", "out", "-q", "--threads", "1", "--memory", "2GB")
    assert_same_outputs(folder / "out", folder / "recorded" / name)


def test_check_gives_every_key(folder):
    found = json.loads(call(folder, COMMAND, "check", "driven.toml", "--json").stdout)
    assert_holds(found, read_json(folder / "recorded/check.json"), "check")


@pytest.mark.parametrize(
    ("name", "source"), [*POSTS.items(), ("posted", "posted"), ("exported", "posted-default")]
)
def test_post_of_stored_results(folder, name, source):
    remove_run_inputs(folder)
    extra = folder / f"{name}.toml"
    call(folder, COMMAND, "post", f"recorded/{source}", extra.name, "--out", "out")
    assert_same_outputs(folder / "out", folder / "recorded" / name)


@pytest.mark.parametrize("source", ["default", "adaptive", "posted-default"])
def test_post_with_the_default_excitation_agrees_with_its_own_report(folder, source):
    call(folder, COMMAND, "post", f"recorded/{source}", "posted-default.toml", "--out", "out")
    call(folder, COMMAND, "report", "out")
    tarc = np.hypot(*np.transpose(plots_of(folder / "out/report.html")["network"]["tarc"]))
    assert_close(
        tarc, np.array(read_table(folder / "out/excitations.csv")["tarc"], float), "", 2e-3
    )


@pytest.mark.parametrize("name", [*RUNS, *POSTS, *CORRECTED_POSTS])
def test_report_of_stored_results(folder, name):
    remove_run_inputs(folder)
    (folder / "weights.csv").unlink()
    stored = folder / "recorded" / name
    assert "warning" not in call(folder, COMMAND, "report", stored).stderr.lower()
    assert_holds(plots_of(stored / "report.html"), read_json(stored / "plots.json"), name, 3e-3)


@pytest.mark.parametrize("name", [*RUNS, *POSTS, *CORRECTED_POSTS])
def test_load_of_stored_results(folder, name):
    stored = folder / "recorded" / name
    results = ninefold.load(stored)
    network = skrf.Network(str(next(stored.glob("network.s*p"))))
    for member in ["f", "z0", "s"]:
        assert_close(getattr(results.network, member), getattr(network, member), member, 1e-8)
    assert results.summary == read_json(stored / "summary.json")
    assert [port.name for port in results.ports] == read_table(stored / "ports.csv")["name"]

    def column(file, excitation, name):
        table = read_table(stored / file)
        rows = np.array(table["excitation"]) == excitation
        if name in table:
            return np.array(table[name], float)[rows]
        return column(file, excitation, f"{name}_re") + 1j * column(file, excitation, f"{name}_im")

    assert results.excitations == [*dict.fromkeys(read_table(stored / "active.csv")["excitation"])]
    for excitation in results.excitations:
        assert np.array_equal(results.solved, column("excitations.csv", excitation, "solved"))
        pattern = results.far_field(excitation)
        for member in ["e_theta", "e_phi", "directivity_dbi", "gain_dbi", "realized_gain_dbi"]:
            expected = column("far_field.csv", excitation, member)
            if member.startswith("e_") or name != "exported":  # which has nulls
                assert_close(getattr(pattern, member).ravel(), expected, member, 1e-6)
        if excitation != "lit":
            waves = column("active.csv", excitation, "incident")[: len(results.ports)]
            again = results.pattern(waves, frequency_hz=results.frequencies_hz[0])
            assert_close(again.e_theta, pattern.e_theta[0], excitation)


def test_the_stored_default_excitation_is_not_in_phase(folder):
    """Otherwise the tests above could not tell it from a later default."""
    assert float(read_table(folder / "recorded/default/active.csv")["incident_im"][1]) < -0.3


@pytest.mark.parametrize("name", ["default", "driven"])
def test_checkpoints_are_resumed_or_solved_again(folder, name):
    out = folder / f"recorded/interrupted-{name}"
    assert len([*out.glob(".ninefold/checkpoints/*/*.h5")]) == 1
    messages = call(folder, COMMAND, "run", f"{name}.toml", "--out", out).stderr
    assert read_json(out / "summary.json")["frequencies_resumed"] == 1 or "afresh" in messages
    assert not (out / ".ninefold").exists()
    call(folder, COMMAND, "run", f"{name}.toml", "--out", "unbroken")
    assert_same_outputs(out, folder / "unbroken")


def test_python_script_runs_unchanged(folder):
    found = json.loads(run_script(BUILD, folder))
    for name, value in read_json(folder / "recorded/script.json").items():
        assert_holds(found[name], value, name)


def test_cpp_program_runs_unchanged(folder):
    program = build_program(BUILD, folder)
    assert call(folder, program).stdout == (folder / "recorded/program.txt").read_text()
    for name in ["driven", "posted"]:
        assert_same_outputs(folder / name, folder / "recorded" / name)
    assert "interrupted" in call(folder, program, "default.toml", "stopped", status=1).stderr
