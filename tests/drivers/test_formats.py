"""Patterns and currents, read back by programs that others wrote or by their published layout."""

import io

import meshio
import numpy as np
import pytest
from graspfile.cut import GraspCut
from project import CASES
from py4cst.ffs import Parser
from workbench import ETA, LIGHT, dipoles, excitation, sphere_power

THETA, PHI = np.arange(0, 181, 3), np.arange(0, 361, 20)
FREQUENCIES = [2.5e9, 3e9]


@pytest.fixture(scope="module")
def out(shared_bench):
    return shared_bench.run(
        dipoles(2, 1, f"values = {FREQUENCIES}")
        + excitation("beam", "steer = {theta = 25, phi = 10}")
        + excitation("second", "port = 2")
        + "[far_field]\ntheta = {start = 0, stop = 180, step = 3}\n"
        + "phi = {start = 0, stop = 360, step = 20}\n"
        + 'element_patterns = true\nformats = ["ffe", "ffd", "ffs", "cut"]\n'
    )


def pairs(numbers):
    return numbers[..., 0::2] + 1j * numbers[..., 1::2]


def read_ffe(text, accepted):
    head, *blocks = text.strip().split("\n\n")
    assert head.startswith("##File Type: Far field\n##File Format: 4")
    for block, frequency, power in zip(blocks, FREQUENCIES, accepted, strict=True):
        lines = block.splitlines()
        keys = dict(line[1:].split(": ") for line in lines[:8])
        assert float(keys["Frequency"]) == frequency
        shape = int(keys["No. of Phi Samples"]), int(keys["No. of Theta Samples"])
        rows = np.loadtxt(lines[9:]).reshape(*shape, 9).swapaxes(0, 1)
        assert (rows[:, 0, 0] == THETA).all() and (rows[0, :, 1] == PHI).all()
        fields = pairs(rows[..., 2:6])
        gains = 2 * np.pi * abs(fields) ** 2 / (ETA * power)
        assert 10 ** (rows[..., 6:8] / 10) == pytest.approx(gains, abs=1e-5)
        assert 10 ** (rows[..., 8] / 10) == pytest.approx(gains.sum(axis=-1), abs=1e-5)
        yield fields


def read_ffd(text, _):
    head, *blocks = text.split("Frequency ")
    assert head == f"0 180 {len(THETA)}\n0 360 {len(PHI)}\nFrequencies 2\n"
    for block, frequency in zip(blocks, FREQUENCIES, strict=True):
        lines = block.splitlines()
        assert float(lines[0]) == frequency
        yield pairs(np.loadtxt(lines[1:]).reshape(len(THETA), len(PHI), 4))


def read_ffs(text, accepted):
    parser = Parser()
    parser.parse_string(text)
    for field, frequency, power in zip(parser.get_farfields(), FREQUENCIES, accepted, strict=True):
        assert (field.frequency, field.stimulated_power) == (frequency, 1)
        assert [field.radiated_power, field.accepted_power] == pytest.approx([power, power])
        yield field.samples


def read_cut(text, accepted):
    file = GraspCut()
    file.read(io.StringIO(text))
    for cuts, power in zip(file.cut_sets, accepted, strict=True):
        assert [cut.constant for cut in cuts.cuts] == list(PHI)
        assert {(cut.polarization, cut.icut) for cut in cuts.cuts} == {(1, 1)}
        assert cuts.cuts[0].positions == pytest.approx(THETA)
        yield np.stack([cut.data for cut in cuts.cuts], axis=1) * np.sqrt(ETA * power / (2 * np.pi))


@pytest.mark.parametrize("read", [read_ffe, read_ffd, read_ffs, read_cut])
@pytest.mark.parametrize(("stem", "name"), [("beam", "beam"), ("ports/port_2", "second")])
def test_pattern_file_holds_the_field_and_the_accepted_power(out, read, stem, name):
    text = (out.path / f"patterns/{stem}.{read.__name__[-3:]}").read_text()
    accepted = out.table("excitations").where(excitation=name)["accepted_power_w"]
    expected = out.table("far_field").where(excitation=name).fields()
    fields = np.array(list(read(text, accepted)))
    assert abs(fields.reshape(-1, 2) - expected).max() < 1e-5 * abs(expected).max()
    assert [sphere_power(THETA, PHI, one) for one in fields] == pytest.approx(accepted, rel=2e-3)


def test_currents_are_welded_and_radiate_the_far_field(bench):
    case = (CASES / "bowtie-2x3.toml").read_text().replace("[1.5e9, 3e9]", "[1.5e9]")
    out = bench.run(case + "currents = true\n")
    mesh = meshio.read(out.path / "currents/one_1500MHz.vtu")
    triangles = mesh.cells_dict["triangle"]
    cells = {name: values[0] for name, values in mesh.cell_data.items()}
    assert set(cells["component"].ravel()) == set(range(1, 10))
    assert len(set(cells["part"].ravel())) == (2 + 2) * (3 + 2)
    edges = np.sort(triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2))
    assert len(edges) - len(np.unique(edges, axis=0)) == out.summary["unknowns"]

    corners = mesh.points[triangles]
    spans = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas = np.linalg.norm(spans, axis=1) / 2
    on_cells = cells["J_re"] + 1j * cells["J_im"]
    k = 2 * np.pi * 1.5e9 / LIGHT
    moment = (areas * np.exp(1j * k * corners[..., 2].mean(axis=1))) @ on_cells
    up = out.table("far_field").where(theta_deg=0.0, phi_deg=0.0).fields()[0]
    assert abs(-1j * k * ETA / (4 * np.pi) * moment[:2] - up).max() < 0.01 * abs(up).max()

    # Each vertex, on a wall or not, has the mean of all triangles round it.
    on_points = mesh.point_data["J_re"] + 1j * mesh.point_data["J_im"]
    for vertex, value in enumerate(on_points):
        round_it = (triangles == vertex).any(axis=1)
        mean = np.average(on_cells[round_it], axis=0, weights=areas[round_it])
        assert abs(value - mean).max() < 1e-6 * abs(on_cells).max()


def test_post_gives_each_excitation_its_own_currents(bench):
    beams = excitation("a", "port = 3\ncurrents = true") + excitation("b", "port = 2")
    beams += excitation("c", "steer = {theta = 40}\ncurrents = true")
    run, post = bench.run(dipoles(3, 1) + beams), bench.post(beams)
    assert post.summary["files"] == run.summary["files"]
    for name in "ac":
        direct, summed = (
            meshio.read(one.path / f"currents/{name}_3000MHz.vtu").cell_data["J_re"][0]
            for one in (run, post)
        )
        # Both come from currents of single precision.
        assert abs(summed - direct).max() < 1e-5 * abs(direct).max()


def test_names_stay_text(bench):
    names = ["=1+1", "@SUM(A1)", "../../up", "/abs", 'a,"b"\nc', "</script><b>", "a/b", "a_b", "Å"]
    array = "-<x>&\"'"
    out = bench.run(
        dipoles(1, 1, name=array)
        + "".join(excitation(name, "port = 1\ncurrents = true") for name in names)
        + '[far_field]\ntheta = 0\nphi = 0\nformats = "ffe"\n[[scan]]\nname = "+1"\ntheta = 0\n',
        out="deep/er/out",
    )
    for table in ["far_field", "excitations", "active"]:
        assert out.table(table).texts("excitation") == ["'=1+1", "'@SUM(A1)", *names[2:]]
    assert out.table("scan").texts("scan") == ["'+1"]
    assert out.table("ports").texts("array") == ["'" + array]
    assert out.network().s.shape == (1, 1, 1)
    for folder, pattern in [("patterns", "*.ffe"), ("currents", "*.vtu")]:
        files = list(bench.path.rglob(pattern))
        assert len(files) == len(names)
        assert all(file.parent == out.path / folder and file.name[0] not in ".-" for file in files)
    assert all(len(meshio.read(file).points) == 14 for file in files)
