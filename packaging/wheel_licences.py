"""The licences of all that the wheel holds of other projects."""

import json
import shutil
from pathlib import Path

COMPILED_IN = {"cli11", "libgcc", "libstdcxx", "nlohmann_json", "tomlplusplus"}
TEXT_OWNERS = {"libfreetype6": "freetype"}  # where another package has the text
HEADING = """This wheel holds the following. The folder of each name has its licence.
The source of a conda-forge package is named by its recipe, in conda-forge's feedstock.
GCC's libraries are under the GPL, version 3 (../LICENSE), with the exception given here.
"""


def copy_texts(texts: list[Path], folder: Path) -> None:
    if not texts:
        raise SystemExit(f"No licence was found for {folder.name}, so it cannot go into the wheel.")
    folder.mkdir(parents=True)
    for text in texts:
        # Several texts of one project may share a name.
        clashes = (folder / text.name).exists()
        shutil.copyfile(
            text, folder / (f"{text.parent.name}-{text.name}" if clashes else text.name)
        )


def conda_licences(prefix: Path, libraries: set[Path], target: Path) -> list[str]:
    """Of the packages that own `libraries` or are compiled in. Returns a line on each."""
    lines = []
    records = (json.loads(entry.read_text()) for entry in prefix.glob("conda-meta/*.json"))
    packages = {record["name"]: record for record in records}
    for name, package in packages.items():
        files = {prefix / file for file in package["files"]}
        if name not in COMPILED_IN and not files & libraries:
            continue
        info = Path(packages[TEXT_OWNERS.get(name, name)]["extracted_package_dir"]) / "info"
        texts = [file for file in info.glob("licenses/**/*") if file.is_file()]
        if "GCC-exception" in package["license"]:
            texts = [prefix / "share/licenses/gcc-libs/RUNTIME.LIBRARY.EXCEPTION"]
        elif name == "libglu":
            texts = [prefix / "include/GL/glu.h"]  # its only text is at the head of this
        copy_texts(texts, target / name)
        lines.append(
            f"{name} {package['version']} (conda-forge, {package['build']}): {package['license']}"
        )
    return lines


def write_licences(
    target: Path, prefix: Path, libraries: set[Path], gmsh: Path, python: Path
) -> None:
    lines = conda_licences(prefix, libraries, target)
    (packages,) = python.glob("lib/python3.??/site-packages")
    for name, terms, texts in (
        ("gmsh", "GPL-2.0-or-later; CREDITS.txt names its parts", gmsh.glob("share/doc/*/*.txt")),
        ("nanobind", "BSD-3-Clause", packages.glob("nanobind-*/licenses/*")),
        ("robin-map", "MIT", packages.glob("nanobind/ext/robin_map/include/tsl/robin_map.h")),
        ("plotly", "MIT", packages.glob("plotly-*/licenses/*")),
    ):
        copy_texts(list(texts), target / name)
        lines.append(f"{name} (PyPI): {terms}")
    (target / "README.txt").write_text("\n".join([HEADING, *sorted(lines), ""]))
