"""Cases with a mesh tolerance, against answers that no mesh of ours has given."""

import json
import shutil

import numpy as np
import pytest
from project import CASES
from sheets import rectangle
from workbench import dipoles, excitation


def strips(bench, tolerance):
    shutil.copy(CASES / "converge-strips.msh", bench.path)
    case = (CASES / "converge-strips.toml").read_text()
    return case.replace("tolerance = 0.01", f"tolerance = {tolerance}")


@pytest.mark.parametrize("tolerance", [0.03, 0.01])
def test_strips_reach_the_limit_of_another_code(bench, tolerance):
    out = bench.run(strips(bench, tolerance))
    limit = json.loads((CASES / "converge-strips.expected.json").read_text())
    s = out.network().s[0]
    error = max(
        abs(s[i - 1, j - 1] - complex(*parts)) for i, j, *parts in limit["frequencies"][0]["s"]
    )
    assert error < tolerance
    assert error / 2 < out.summary["mesh_error_estimate"] <= tolerance
    mesh = out.summary["mesh"]
    assert mesh["passes"][mesh["chosen_pass"] - 1]["error_estimate"] <= tolerance
    assert mesh["passes"][0]["error_estimate"] > tolerance


def test_two_triangles_give_the_pattern_of_a_fine_plate(bench):
    """A plate 1.2 wavelengths long, which no port feeds."""
    rest = "[far_field]\ntheta = [0, 30, 60, 90, 150]\nphi = [0, 45, 180]\n"
    rest += excitation("wave", "plane_wave = {theta = 50, phi = 20}")
    head = 'unit = "mm"\nfrequency.values = [3e9]\n[[array]]\nmesh = "plate.stl"\n'
    fields = []
    for squares in [12, 24]:
        bench.stl("plate.stl", rectangle(0, 120, 0, 40, 3 * squares // 2, squares // 2))
        fields.append(bench.run(head + rest).table("far_field").fields())
    limit = 2 * fields[1] - fields[0]  # uniform meshes converge to the first order

    bench.stl("plate.stl", rectangle(0, 120, 0, 40, 1, 1))
    assert "[mesh]" in bench.refusal(head + rest)
    out = bench.run(head + rest + "[mesh]\ntolerance = 0.02\n")
    peak = np.linalg.norm(limit, axis=-1).max()
    error = abs(out.table("far_field").fields() - limit).max() / peak
    assert error / 2 < out.summary["mesh_error_estimate"] <= 0.02
    assert error < 0.02 < abs(fields[0] - limit).max() / peak


def test_a_resonance_between_the_sampled_frequencies_is_held_too(bench):
    """The passes try 7 of the 13, but not the twelfth, which alone lies at the resonance."""
    hertz = [0.5e9 + 1e7 * i for i in range(11)] + [3e9, 3.9e9]
    case = dipoles(1, 1, f"values = {hertz}", impedance=30) + "[mesh]\ntolerance = 0.02\n"
    out = bench.run(case)
    assert "refining further" in out.messages and "afresh" not in out.messages
    assert out.summary["mesh_error_estimate"] <= 0.02
    alone = dipoles(1, 1, impedance=30) + "gap = 1\n[mesh]\ntolerance = 0.005\n"
    assert out.network().s[-2] == pytest.approx(
        bench.run(alone, out="alone").network().s[0], abs=0.02
    )


def test_a_tolerance_beyond_the_memory_says_what_was_reached(bench):
    bench.write("case.toml", strips(bench, 0.001))
    messages = bench.command("run", "case.toml", "--out", "out", "--memory", "100MB", status=1)
    assert "reached an error of about 0.0" in messages and "more memory" in messages
    assert not (bench.path / "out").exists()
