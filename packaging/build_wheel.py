"""`make wheel`: a manylinux wheel in dist/ that needs only Python and the C and C++ runtimes."""

import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

import wheel_toolchain as toolchain
from wheel_licences import write_licences
from wheel_toolchain import run

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / "build/wheel"
LIBRARIES, GMSH, STAGE = WORK / "libraries", WORK / "gmsh", WORK / "stage"
PLATFORM = f"manylinux_{toolchain.GLIBC.replace('.', '_')}_x86_64"
# The last gives a module for the stable ABI, which nanobind has from Python 3.12. Each earlier
# Python has a module of its own beside that, and prefers it.
PYTHONS = ["3.10", "3.11", "3.12"]
RUNTIMES = {"libgcc_s.so.1", "libstdc++.so.6"}


def build_requirements() -> list[str]:
    line = re.findall(r"(?m)^requires = (.*)", (ROOT / "pyproject.toml").read_text())[0]
    return re.findall(r'"(.*?)"', line)


def compile_wheel(python: Path, gmsh_library: Path, plotly: Path, *, stable_abi: bool) -> Path:
    """Returns it unpacked. With ccache, each further Python compiles only the bindings."""
    compiler = f"{LIBRARIES}/bin/x86_64-conda-linux-gnu-"
    # C++20's library is newer than the systems'. It is linked in, and hidden from theirs.
    linking = "-static-libstdc++ -Wl,--as-needed"
    exports = WORK / "exports.map"
    exports.write_text("{ global: PyInit_*; local: *; };\n")
    options = {
        "CMAKE_C_COMPILER": f"{compiler}gcc",
        "CMAKE_CXX_COMPILER": f"{compiler}g++",
        "CMAKE_PREFIX_PATH": LIBRARIES,
        "CMAKE_FIND_USE_CMAKE_SYSTEM_PATH": "OFF",
        "CMAKE_EXE_LINKER_FLAGS": f"{linking},--exclude-libs,ALL",
        "CMAKE_MODULE_LINKER_FLAGS": f"{linking},--version-script={exports}",
        "GMSH_LIBRARY": gmsh_library,
        "HDF5_ROOT": LIBRARIES,
        "NINEFOLD_MPI": "OFF",
        "NINEFOLD_PLOTLY_JS": plotly,
    }
    settings = [f"cmake.define.{name}={value}" for name, value in options.items()]
    settings += [f"build-dir={WORK}/cmake", f"wheel.py-api={'cp312' if stable_abi else ''}"]
    (WORK / "cmake/CMakeCache.txt").unlink(missing_ok=True)  # it names the last Python
    # Flags such as -march=native, or the libraries of an active environment, must stay out.
    foreign = r"(C|CXX|CPP|LD)FLAGS|.*(LIBRARY|INCLUDE|PREFIX|PYTHON)_?PATH|CPATH|CMAKE_ARGS"
    env = {name: value for name, value in os.environ.items() if not re.fullmatch(foreign, name)}
    env["PATH"] = f"{LIBRARIES}/bin:{env['PATH']}"
    out = STAGE / python.parents[1].name
    pip = ["-m", "pip", "wheel", "--verbose", "--no-build-isolation", "--no-deps"]
    run(python, *pip, *(f"-C{setting}" for setting in settings), "-w", out, ROOT, env=env)
    (wheel,) = out.glob("*.whl")
    run(sys.executable, "-m", "wheel", "unpack", "--dest", out, wheel)
    return next(out.glob("*/ninefold")).parent


def needed_by(file: Path) -> dict[str, Path]:
    """All that `file` loads from LIBRARIES, by the name that it asks for."""
    env = {**os.environ, "LD_LIBRARY_PATH": str(LIBRARIES / "lib")}
    listing = subprocess.check_output(["ldd", file], env=env, text=True)
    found = {name: Path(path).resolve() for name, path in re.findall(r"(\S+) => (/.*) \(", listing)}
    return {
        name: path
        for name, path in found.items()
        if path.is_relative_to(LIBRARIES.resolve()) and name not in RUNTIMES
    }


def add_gmsh(library: Path, folder: Path) -> None:
    """With all that it links: auditwheel would count on the system's libGL and X11."""
    folder.mkdir()
    for name, file in {library.name: library, **needed_by(library)}.items():
        shutil.copy(file, folder / name)
        toolchain.patchelf(folder / name, "--force-rpath", "--set-rpath", "$ORIGIN")


def main() -> None:
    if platform.machine() != "x86_64":
        raise SystemExit("The wheel is for x86-64. On this machine, use `pip install .`.")
    shutil.rmtree(STAGE, ignore_errors=True)
    toolchain.install_libraries(LIBRARIES)
    pythons = [
        toolchain.install_python(WORK / f"python{version}", version, build_requirements())
        for version in PYTHONS
    ]
    newest = pythons[-1].parents[1]
    gmsh = toolchain.install_gmsh(pythons[-1], GMSH)
    plotly = next(newest.glob("lib/*/site-packages/plotly/package_data/plotly.min.js"))
    *older, tree = [
        compile_wheel(python, gmsh, plotly, stable_abi=python == pythons[-1]) for python in pythons
    ]

    package = tree / "ninefold"
    for other in older:
        shutil.copy(next(other.glob("ninefold/_core.*.so")), package)
    add_gmsh(gmsh, package / "gmsh")
    (info,) = tree.glob("*.dist-info")
    bundled = {*needed_by(package / "ninefold").values(), *needed_by(gmsh).values()}
    write_licences(info / "licenses/bundled", LIBRARIES.resolve(), bundled, GMSH, newest)
    tags = info / "WHEEL"
    tags.write_text(tags.read_text().replace("cp312-", f"cp{PYTHONS[0].replace('.', '')}-"))
    run(sys.executable, "-m", "wheel", "pack", "--dest-dir", STAGE, tree)

    # auditwheel adds the other libraries, and fails if anything needs a newer system.
    for old in ROOT.glob("dist/ninefold-*manylinux*.whl"):
        old.unlink()
    env = {**os.environ, "AUDITWHEEL_LD_LIBRARY_PATH": str(LIBRARIES / "lib")}
    env["PATH"] = f"{Path(sys.executable).parent}:{env['PATH']}"
    repair = ["-m", "auditwheel", "repair", "--plat", PLATFORM, "--only-plat"]
    run(sys.executable, *repair, "--wheel-dir", ROOT / "dist", *STAGE.glob("*.whl"), env=env)


if __name__ == "__main__":
    main()
