"""`ninefold new`, and the elements and examples as users run them."""

import re

import numpy as np
import pytest
from element_runs import check, ninefold, solve
from project import ROOT

MATCHED_GHZ = {
    "dipole": 3.3,
    "monopole": 3.2,
    "patch": 3.15,
    "bowtie": 2.75,
    "vivaldi": 7,
    "tslot": 7,
    "bor": 10,
    "printed-patch": 5.8,
    "inset-patch": 5.8,
    "coupled-dipole": 7,
    "printed-vivaldi": 7,
    "resonator": 5.4,
}


def element_case(folder, element, array, gigahertz):
    case = folder / "case.toml"
    case.write_text(
        f'unit = "mm"\nfrequency.values = [{gigahertz}e9]\n'
        f"[[array]]\nelement = {{{element}}}\n{array}\n"
    )
    return case


@pytest.mark.parametrize("name", MATCHED_GHZ)
def test_every_port_of_a_new_case_is_matched(tmp_path, name):
    ninefold("new", name, tmp_path / "made")
    case = tmp_path / "made" / "case.toml"
    text = case.read_text()
    band = re.search(r'start = "(.*) GHz"\nstop = "(.*) GHz"\ncount = (\d+)', text)
    start, stop, count = map(float, band.groups())
    assert np.isclose(np.linspace(start, stop, int(count)), MATCHED_GHZ[name]).any()
    # The highest frequency stays, since the mesh follows it.
    fewer = [f"{value} GHz" for value in {float(MATCHED_GHZ[name]), stop}]
    # For speed the mesh is left unrefined; `make bench BENCH=starters` runs them as they are.
    # A printed patch's band is too narrow for that, so it is refined a little.
    mesh = "[mesh]\ntolerance = 0.1" if name.endswith("-patch") else ""
    text, tables = re.subn(r"\[mesh\]\ntolerance = 0.02 .*", mesh, text)
    assert tables == 1
    case.write_text(text.replace(band[0], f"values = {fewer}"))
    assert 20 * np.log10(abs(solve(case)[0].diagonal()).max()) < -10


def test_new_keeps_what_is_there_and_names_the_types(tmp_path):
    (tmp_path / "case.toml").write_text("mine")
    assert "exists" in ninefold("new", "patch", tmp_path, status=2).stderr
    assert (tmp_path / "case.toml").read_text() == "mine"
    assert "cannot be made" in ninefold("new", "patch", tmp_path / "case.toml", status=2).stderr
    message = ninefold("new", "vivaldy", tmp_path / "other", status=2).stderr
    assert all(name in message for name in MATCHED_GHZ)
    assert not (tmp_path / "other").exists()


def test_a_lone_dipole_has_the_impedance_that_feko_gives(tmp_path):
    # Feko's value is for another mesh of this strip, tests/cases/dipole.msh.
    element = 'type = "dipole", length = 450, width = 20, ground = false, edges_per_wavelength = 40'
    s = solve(element_case(tmp_path, element, "", 0.299792458))[0, 0, 0]
    assert abs(50 * (1 + s) / (1 - s) - (62.64 - 22.73j)) < 2


@pytest.mark.parametrize(("name", "ports"), [("vivaldi", 8), ("bor", 4)])
def test_dual_polarizations_are_mirror_images(tmp_path, name, ports):
    element = f'type = "{name}", polarization = "dual", edges_per_wavelength = 8'
    case = element_case(tmp_path, element, "count = [2, 2]\npitch = [15, 15]", 7)
    table = [(*port["cell"], port["name"]) for port in check(case)["port_table"]]
    assert len(table) == ports
    mirror = [table.index((y, x, "x" if axis == "y" else "y")) for x, y, axis in table]
    s = solve(case)[0]
    # The geometry is symmetric about x = y, and the mesh is not.
    assert abs(s - s[np.ix_(mirror, mirror)]).max() < 0.05
    assert abs(s.diagonal()).max() < 0.9


@pytest.mark.parametrize("name", ["patch", "bor", "vivaldi"])
def test_bare_cells_join_their_neighbours(tmp_path, name):
    bare = f'cell.g.element = {{type = "{name}", bare = true}}'
    case = element_case(
        tmp_path, f'type = "{name}"', f'pitch = [15, 15]\nmap = ["gXX", "XXg"]\n{bare}', 8
    )
    report = check(case)
    assert report["findings"] == []
    assert report["ports"] == (2 if name == "bor" else 4)


@pytest.mark.parametrize(
    ("kind", "element", "mended"),
    [
        ("sliver", 'type = "dipole", width = 0.1', 'type = "dipole", width = 2'),
        ("open_seam", 'type = "dipole", width = 20, length = 49.94', 'type = "dipole", width = 20'),
    ],
)
def test_the_remedy_for_a_flaw_of_an_element_is_one_of_its_keys(tmp_path, kind, element, mended):
    def findings(keys):
        case = element_case(
            tmp_path, f"{keys}, ground = false", "count = [2, 1]\npitch = [50, 50]", 3
        )
        return {finding["kind"]: finding["message"] for finding in check(case)["findings"]}

    message = findings(element)[kind]
    assert "edges_per_wavelength" in message and "element" in message
    assert "again" not in message and "weld_distance" not in message
    assert findings(mended) == findings(f"{element}, edges_per_wavelength = 60") == {}


@pytest.mark.parametrize(
    ("path", "ports", "least", "most"),
    [
        ("bowtie/case", 24, 1000, 5000),
        ("paper/current-2x3", 6, 1000, 10_000),
        ("paper/bor-32x32", 992, 350_000, 420_000),
        ("paper/twin-9x9", 162, 20_000, 60_000),
    ],
)
def test_examples_are_sound(path, ports, least, most):
    # A limit that no case meets makes the outcome the same on every machine.
    report = check(ROOT / "examples" / f"{path}.toml", "--memory", "20kB", status=2)
    assert "of memory" in report["refusal"]
    assert report["findings"] == []
    assert report["ports"] == ports and report["mesh"]["tolerance"] == 0.02
    assert least <= report["unknowns"] <= most
