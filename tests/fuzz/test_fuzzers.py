"""A short, seeded run of every libFuzzer target under the sanitizers."""

import subprocess

import pytest
from project import ROOT

RUNS = 2000


@pytest.mark.parametrize("seeds", sorted((ROOT / "fuzz/seeds").iterdir()), ids=lambda p: p.name)
def test_parser_survives_mutated_input(seeds, tmp_path):
    fuzzer = ROOT / "build/fuzz" / f"{seeds.name}_fuzzer"
    options = ["-seed=1", f"-runs={RUNS}", "-malloc_limit_mb=64", "-verbosity=1"]
    # Leak detection needs ptrace, which containers often forbid.
    run = subprocess.run(
        [fuzzer, *options, tmp_path, seeds],
        cwd=tmp_path,
        env={"ASAN_OPTIONS": "detect_leaks=0"},
        capture_output=True,
        text=True,
        errors="replace",
    )
    assert run.returncode == 0, run.stderr[-4000:]
    assert f"Done {RUNS} runs" in run.stderr
