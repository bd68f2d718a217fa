"""CMake refuses libraries that are too old, and names both versions."""

import subprocess

from project import ROOT

# CMake's name of a package: ours, an old version, and the least.
PACKAGES = {
    "fmt": ("fmt", "7.1.3", "8.1"),
    "tomlplusplus": ("toml++", "3.0.1", "3.3"),
    "nlohmann_json": ("nlohmann/json", "3.7.3", "3.10"),
    "CLI11": ("CLI11", "1.9.1", "2.1"),
}


def write(file, text):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text)


def test_old_libraries_are_refused_together_and_then_looked_for_again(tmp_path):
    old = tmp_path / "old"
    write(
        old / "include/hwy/highway.h",
        "#define HWY_MAJOR 0\n#define HWY_MINOR 16\n#define HWY_PATCH 0\n",
    )
    for package, (_, version, _) in PACKAGES.items():
        write(old / f"lib/cmake/{package}/{package}Config.cmake", "")
        write(
            old / f"lib/cmake/{package}/{package}ConfigVersion.cmake",
            f"set(PACKAGE_VERSION {version})",
        )

    def configure(prefix):
        line = ["cmake", "-GNinja", "-S", ROOT, "-B", tmp_path / "build", "-DNINEFOLD_MPI=OFF"]
        line += [f"-DCMAKE_PREFIX_PATH={prefix}", f"-DNINEFOLD_PLOTLY_JS={__file__}"]
        done = subprocess.run(line, capture_output=True, text=True)
        return done.returncode, " ".join(done.stderr.split())

    status, errors = configure(old)
    assert status != 0
    for name, version, least in [("Highway", "0.16.0", "1.0"), *PACKAGES.values()]:
        assert f"needs {name} {least} or later, but version {version} was found" in errors
    status, errors = configure("")
    assert status == 0, errors
