"""The compiler, libraries and Pythons that the wheel is built with, none of them the system's."""

import asyncio
import re
import shutil
import subprocess
import sys
from pathlib import Path

import rattler

GLIBC = "2.28"
GMSH = "gmsh==4.15.2"  # its makers' build, from PyPI, which holds Open CASCADE
PIP_INSTALL = ["-m", "pip", "--disable-pip-version-check", "install", "--quiet"]
FROM_CONDA_FORGE = [
    *("gxx_impl_linux-64 14.*", f"sysroot_linux-64 {GLIBC}.*", "ccache", "cmake", "ninja"),
    *("openblas >=0.3.30 openmp_*", "fftw 3.* nompi_*", "hdf5 2.* nompi_*", "libhwy 1.*"),
    *("fmt 12.*", "tomlplusplus 3.*", "cli11 2.*", "nlohmann_json 3.*", "nlopt 2.*", "geos 3.*"),
    # Gmsh's library links these, though it opens no window here.
    *("freetype", "libgl", "libglu", "xorg-libxcursor", "xorg-libxft", "xorg-libxinerama"),
]


def run(*words: str | Path, env: dict[str, str] | None = None) -> None:
    subprocess.run(words, env=env, check=True)


def conda_environment(prefix: Path, specs: list[str]) -> bool:
    """Makes `prefix` hold `specs`, and returns whether that changed it."""
    stamp = prefix / "specs.txt"
    if stamp.exists() and stamp.read_text().splitlines() == specs:
        return False

    async def install() -> None:
        system = rattler.VirtualPackage.detect()
        records = await rattler.solve(["conda-forge"], specs, virtual_packages=system)
        await rattler.install(records, prefix, show_progress=False)

    print(f"Installing {', '.join(specs)}", flush=True)
    shutil.rmtree(prefix, ignore_errors=True)
    asyncio.run(install())
    stamp.write_text("\n".join(specs))
    return True


def patchelf(file: Path, *options: str) -> None:
    """Writes a new file, as the old one may be a hard link into conda's cache."""
    patched = file.with_name("patched")
    run(Path(sys.executable).with_name("patchelf"), *options, "--output", patched, file)
    patched.chmod(0o755)
    patched.replace(file)


def give_highway_its_own_libgcc(lib: Path) -> None:
    """Highway calls one function of GCC 12's libgcc_s, which is newer than older systems have."""
    libgcc, highway = lib / "libgcc_s_highway.so.1", (lib / "libhwy.so").resolve()
    shutil.copy(lib / "libgcc_s.so.1", libgcc)
    patchelf(libgcc, "--set-soname", libgcc.name)
    patchelf(highway, "--replace-needed", "libgcc_s.so.1", libgcc.name)
    # auditwheel takes any symbol version named GCC_* for a demand on the system.
    for file in (libgcc, highway):
        file.write_bytes(re.sub(rb"GCC_(?=1\d\.0\.0\0)", b"HWY_", file.read_bytes()))


def install_libraries(prefix: Path) -> None:
    lib = prefix / "lib"
    if conda_environment(prefix, FROM_CONDA_FORGE):
        # conda-forge puts LLVM's OpenMP under this name; the source build uses GCC's.
        (lib / "libgomp.so.1").unlink()
        (lib / "libgomp.so.1").symlink_to("libgomp.so.1.0.0")
        give_highway_its_own_libgcc(lib)


def install_gmsh(python: Path, folder: Path) -> Path:
    """Returns its library."""
    if not folder.exists():
        run(python, *PIP_INSTALL, "--no-compile", "--prefix", folder, GMSH)
    (library,) = folder.glob("lib/libgmsh.so.*")
    return library


def install_python(prefix: Path, version: str, requirements: list[str]) -> Path:
    conda_environment(prefix, [f"python {version}.*", "pip"])
    python = prefix / "bin/python"
    run(python, *PIP_INSTALL, *requirements)
    return python
