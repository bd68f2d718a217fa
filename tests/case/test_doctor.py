"""What `check` says of a mesh, and its preview."""

import meshio
import numpy as np
import pytest
from case_folder import HEAD, CaseFolder, bowtie_case
from project import CASES
from sheets import plate

GROUND = plate([0, 0, 0], [20, 0, 0], [0, 20, 0], 4, 4)
PORT = "port = {from = [5, 0, 0], to = [5, 5, 0], direction = [1, 0, 0]}\n"
BODY = f'{HEAD}[[array]]\nmesh = "m.stl"\n{PORT}'


def fin(x=10, y=5, z=0, length=10, rows=2):
    return plate([x, y, z], [0, length, 0], [0, 0, 10], 2, rows)


# A plate with a thin strip of triangles along one rim.
LAYER = np.concatenate(
    [plate([0, y, 7], [10, 0, 0], [0, width, 0], 2) for y, width in [(0, 0.05), (0.05, 5)]]
)
FLAWS = {
    "fin on edges": (fin(), None, None),
    "fin through edges": (fin(z=-5), None, None),
    "slot": (plate([20.5, 0, 0], [5, 0, 0], [0, 20, 0], 1, 3), None, None),
    "fin between edges": (fin(x=12), "open_seam", (0, 12)),
    "hanging vertices": (plate([20, 0, 0], [5, 0, 0], [0, 20, 0], 1, 3), "open_seam", (0, 20)),
    "hairline": (plate([20.02, 0, 0], [5, 0, 0], [0, 20, 0], 1, 4), "open_seam", (0, 20)),
    "fin through faces": (fin(x=12, z=-3), "crossing_triangles", (0, 12)),
    "fin along edges": (fin(z=-3), "crossing_triangles", (0, 10)),
    "patch": (plate([11, 11, 0], [3, 0, 0], [0, 3, 0]), "doubled_surface", (2, 0)),
    "layer": (LAYER, None, None),
    "needle": (plate([0, 0, 7], [10, 0, 0], [0, 0.2, 0]), "sliver", (2, 7)),
}


@pytest.mark.parametrize("name", FLAWS)
def test_flaw_is_named_and_placed_however_the_body_is_turned(tmp_path, name):
    extra, kind, plane = FLAWS[name]
    turn = np.linalg.qr(np.random.default_rng(2).normal(size=(3, 3)))[0]
    ends = [(point @ turn).tolist() for point in np.array([[5, 0, 0], [5, 5, 0], [1, 0, 0]])]
    port = "port = {{from = {}, to = {}, direction = {}}}".format(*ends)
    folder = CaseFolder(tmp_path)
    folder.stl("m.stl", GROUND @ turn, extra @ turn)
    findings = folder.check(BODY.replace(PORT, port), status=2 if name == "patch" else 0)[
        "findings"
    ]
    assert [finding["kind"] for finding in findings] == ([kind] if kind else [])
    if kind:
        axis, millimetres = plane
        assert (turn @ findings[0]["position_m"])[axis] * 1e3 == pytest.approx(
            millimetres, abs=0.03
        )


def test_weld_distance_closes_the_seam_that_run_warns_of(tmp_path):
    folder = CaseFolder(tmp_path)
    folder.stl("m.stl", GROUND, FLAWS["hairline"][0])
    assert "open seam" in folder.command("run", BODY).stderr
    report = folder.check(BODY + "weld_distance = 0.05")
    assert (report["findings"], report["arrays"][0]["free_edges"]) == ([], 18)


def test_pitch_that_is_slightly_off_is_an_open_seam(tmp_path):
    folder = CaseFolder(tmp_path)
    folder.stl("m.stl", GROUND)
    (finding,) = folder.check(BODY + "count = [3, 1]\npitch = [20.05, 20]")["findings"]
    assert finding["kind"] == "open_seam"


def test_arrays_that_overlap_are_refused_but_may_stand_above_one_another(tmp_path):
    folder = CaseFolder(tmp_path)
    folder.stl("m.stl", GROUND)
    folder.stl("fin.stl", fin())
    case = BODY + 'count = [3, 2]\npitch = [20, 20]\n[[array]]\nmesh = "fin.stl"\nposition = '
    assert folder.check(case + "[42, 21, 1]")["findings"] == []
    assert '"array1" and "array2": the two overlap' in folder.refusal(case + "[42, 21, -3]")
    (finding,) = folder.check(case + "[42, 21, -3]", "--preview", "p.vtu", status=2)["findings"]
    assert finding["position_m"][0] == pytest.approx(0.052)
    assert not (tmp_path / "p.vtu").exists()


@pytest.mark.parametrize("name", ["dipole", "bowtie-2x3", "bor-3x3", "twin-1x2"])
def test_reference_case_is_sound_and_the_report_agrees_with_the_preview(tmp_path, name):
    case = (CASES / f"{name}.toml").read_text().replace('mesh = "', f'mesh = "{CASES}/')
    report = CaseFolder(tmp_path).check(case, "--preview", "p.vtu")
    assert report["findings"] == []

    preview = meshio.read(tmp_path / "p.vtu")
    triangles = preview.cells_dict["triangle"]
    welded = np.unique(np.round(preview.points * 1e6 + 0.123), axis=0, return_inverse=True)[
        1
    ].ravel()
    edges = np.sort(welded[triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)], axis=1)
    sharers = np.unique(edges, axis=0, return_counts=True)[1]
    assert report["unknowns"] == (sharers - 1).sum()
    assert report["storage_bytes"]["full"] == 16 * report["unknowns"] ** 2
    for key, count in {
        "triangles": len(triangles),
        "free_edges": (sharers == 1).sum(),
        "junction_edges": (sharers > 2).sum(),
    }.items():
        assert sum(array[key] for array in report["arrays"]) == count
    for port in report["port_table"]:
        corners = preview.points[triangles[preview.cell_data["port"][0] == port["port"]]]
        assert (
            np.linalg.norm(corners.mean((0, 1)) - port["position_m"]) < 0.1 * report["wavelength_m"]
        )


def test_preview_numbers_the_components_as_the_paper_does(tmp_path):
    done = CaseFolder(tmp_path).command("check", bowtie_case(), "--preview", "p.vtu")
    assert "cell (2, 3): " in done.stdout and "at (75, 100, 25) mm, 200 ohm" in done.stdout
    preview = meshio.read(tmp_path / "p.vtu")
    x, y, _ = preview.points[preview.cells_dict["triangle"]].mean(axis=1).T
    expected = 1 + 3 * np.digitize(x, [0, 0.1]) + np.digitize(y, [0, 0.12])
    np.testing.assert_array_equal(preview.cell_data["component"][0], expected)
