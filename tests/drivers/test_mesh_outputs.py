"""What a mesh tolerance adds to the outputs of run, post and check."""

import shutil

import h5py
import meshio
import pytest
from sheets import rectangle
from workbench import Output, dipoles, excitation

MESH = "[mesh]\ntolerance = 0.01\n"
CASE = dipoles(2, 1) + MESH
SAVED = "out/refined_templates"


@pytest.fixture(scope="module")
def out(shared_bench):
    return shared_bench.run(CASE)


def test_the_estimate_is_told_and_kept_through_post(shared_bench, out):
    estimate = out.summary["mesh_error_estimate"]
    assert f"error is about {estimate:.2g} in S (tolerance 0.01)" in out.messages
    assert out.summary["tolerance"] == 5e-4
    with h5py.File(out.path / "results.h5") as file:
        assert file["mesh_convergence"].attrs["error_estimate"] == estimate
    posted = shared_bench.post(excitation("one", "port = 2"))
    for key in ("mesh_error_estimate", "mesh", "unknowns"):
        assert posted.summary[key] == out.summary[key]
    assert (posted.network().s == out.network().s).all()


def test_without_a_tolerance_one_note_says_how_to_ask(bench, out):
    shutil.copytree(out.path, bench.path / "out")
    plain = bench.run(dipoles(2, 1))
    (line,) = [line for line in plain.messages.splitlines() if "[mesh]" in line]
    assert "not measured" in line and plain.summary["warnings"] == []
    assert plain.summary["mesh_error_estimate"] is None and "mesh" not in plain.summary
    assert not (bench.path / SAVED).exists()


def test_saved_templates_give_the_same_answer_and_have_no_flaw(shared_bench, out):
    shared_bench.command("run", f"{SAVED}/case.toml", "--out", "again")
    again = Output(shared_bench.path / "again")
    assert again.summary["unknowns"] == out.summary["unknowns"]
    assert again.summary["warnings"] == []
    assert again.network().s == pytest.approx(out.network().s, abs=1e-6)


def test_saved_templates_keep_their_ground_and_layers(bench):
    case = 'ground = "infinite"\n' + dipoles(1, 1, extra="position = [0, 0, 20]")
    out = bench.run(case + "[mesh]\ntolerance = 0.1\n[[layer]]\nthickness = 10\npermittivity = 3\n")
    bench.command("run", f"{SAVED}/case.toml", "--out", "again")
    assert Output(bench.path / "again").network().s == pytest.approx(out.network().s, abs=1e-6)


def test_a_run_does_not_replace_the_saved_templates_that_it_reads(shared_bench, out):
    shared_bench.write("reuse.toml", dipoles(1, 1).replace("strip.stl", f"{SAVED}/dipoles.msh"))
    before = shared_bench.contents("out")
    for case in ("reuse.toml", f"{SAVED}/case.toml"):
        assert "would replace" in shared_bench.command("run", case, "--out", "out", status=2)
    assert shared_bench.contents("out") == before


def test_check_forecasts_and_previews_the_refined_case(bench, out):
    report = bench.check(CASE)
    assert 0.4 < report["unknowns"] / out.summary["unknowns"] < 2.5
    assert 3 * report["mesh"]["first_unknowns"] < report["unknowns"]
    assert report["findings"] == []
    messages = bench.command("check", "case.toml", "--preview", "p.vtu", "--tolerance", 0.05)
    assert "looser than the mesh's" in messages
    triangles = meshio.read(bench.path / "p.vtu").cells_dict["triangle"]
    assert len(triangles) == report["arrays"][0]["triangles"]
    assert bench.check(dipoles(2, 1))["mesh"] is None


def test_a_mesh_that_only_gives_the_shape_may_have_slivers(bench):
    bench.stl("strip.stl", rectangle(2, 48, 24, 26, 1, 1))
    assert bench.check(CASE)["findings"] == []


def test_gaps_are_cut_unless_the_case_says_that_they_have_been(bench):
    case = dipoles(1, 1) + "gap = 1\n"
    assert (
        bench.check("cut_gaps = false\n" + case)["unknowns"] == 11 < bench.check(case)["unknowns"]
    )
    assert "Remove this line" in bench.refusal("cut_gaps = false\n" + CASE)
