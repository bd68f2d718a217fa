"""The folders of src/ use one another in one order only."""

import re

import pytest
from project import ROOT

# The flow of a run. Each folder may include only itself and those before it.
ORDER = [
    *("core", "tuning", "mesh", "basis", "lattice", "elements", "mesher", "case"),
    *("quadrature", "physics", "toeplitz", "solvers", "strategy"),
    *("analysis", "files", "drivers", "mpi", "cli"),
]
# What a folder must not reach, directly or through a header, although it comes earlier.
UNKNOWN_TO = {
    "case": ("basis/", "lattice/structure"),
    "toeplitz": ("quadrature/", "physics/", "case/"),
    "solvers": ("quadrature/", "physics/", "case/"),
    "analysis": ("core/atomic_file", "toeplitz/block_store"),
    "files": ("solvers/", "strategy/strategy"),
}
SOURCES = {
    path.relative_to(ROOT / "src").as_posix(): re.findall(r'#include "(.+)"', path.read_text())
    for path in (ROOT / "src").rglob("*.[ch]pp")
}


def reached_from(folder):
    found = {name for name in SOURCES if name.startswith(f"{folder}/")}
    while new := {header for name in found for header in SOURCES.get(name, ())} - found:
        found |= new
    return found & set(SOURCES)


def test_every_folder_has_its_rank_and_its_row_in_the_manual():
    assert {name.split("/")[0] for name in SOURCES} == set(ORDER)
    table = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/architecture.md").read_text(), re.M)
    assert table == ORDER


@pytest.mark.parametrize("folder", ORDER)
def test_a_folder_uses_only_what_it_may(folder):
    later = tuple(f"{other}/" for other in ORDER[ORDER.index(folder) + 1 :])
    barred = later + UNKNOWN_TO.get(folder, ())
    assert sorted(name for name in reached_from(folder) if name.startswith(barred)) == []
