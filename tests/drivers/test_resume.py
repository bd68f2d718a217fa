"""Runs that are killed, run out of disk, meet another run or follow a different one."""

import fcntl
import json
import resource
import signal
import time

import ninefold
import pytest
from body_meshes import resonators
from sheets import rectangle
from workbench import dipoles, excitation

BAND = "start = 1.5e9\nstop = 4.5e9\ncount = 24\n"
NARROW = "start = 2e9\nstop = 2.4e9\ncount = 8\n"
SWEEP = dipoles(4, 3, BAND)
RUN = ["run", "case.toml", "--out", "out"]


def saved(bench):
    return sorted(bench.path.glob("out/.ninefold/checkpoints/*/*.h5"))


def pause_when(bench, reached):
    """Lets a run go on in short spells until it has got somewhere, however slow this test is."""
    process = bench.start(*RUN)
    while True:
        time.sleep(0.002)
        process.send_signal(signal.SIGSTOP)
        assert process.poll() is None, process.stderr.read()
        if reached():
            return process
        process.send_signal(signal.SIGCONT)


def stop(process, how=signal.SIGKILL):
    process.send_signal(how)
    process.send_signal(signal.SIGCONT)
    messages = process.communicate()[1]
    assert process.returncode == -how
    return messages


def answers(out):
    return {name: (out.path / name).read_bytes() for name in ["network.s12p", "far_field.csv"]}


@pytest.mark.parametrize("sweep", ["", 'sweep = "adaptive"'])
def test_killed_sweep_resumes_to_the_same_answer(bench, sweep):
    case = dipoles(4, 3, BAND + sweep)
    unbroken = bench.run(case, out="unbroken")
    stop(pause_when(bench, (bench.path / "out/.ninefold/checkpoints").exists))
    stop(pause_when(bench, lambda: len(saved(bench)) >= 2))
    messages = stop(pause_when(bench, lambda: len(saved(bench)) >= 5), signal.SIGINT)
    assert "Resuming" in messages and "same command" in messages
    stop(pause_when(bench, (bench.path / "out/.ninefold/scratch/new/results.h5").exists))
    assert [path.name for path in (bench.path / "out").iterdir()] == [".ninefold"]

    cut, flipped = saved(bench)[:2]
    cut.write_bytes(cut.read_bytes()[:1000])
    whole = flipped.read_bytes()
    flipped.write_bytes(whole[:-9000] + bytes(byte ^ 1 for byte in whole[-9000:]))
    out = bench.run(case)
    assert out.summary["frequencies_resumed"] == unbroken.summary["frequencies_solved"] - 2
    assert answers(out) == answers(unbroken)
    assert not (out.path / ".ninefold").exists()


def test_killed_sweep_on_a_layer_resumes_to_the_same_answer(bench):
    case = "layer = [{thickness = 2, permittivity = 3}]\n" + dipoles(4, 3, NARROW)
    unbroken = bench.run(case, out="unbroken")
    stop(pause_when(bench, lambda: len(saved(bench)) >= 2))
    out = bench.run(case)
    assert out.summary["frequencies_resumed"] >= 2 and answers(out) == answers(unbroken)


def test_killed_sweep_with_bodies_resumes_to_the_same_answer(bench):
    case = resonators(bench, "start = 8e9\nstop = 9e9\ncount = 3", "[1, 1]")
    unbroken = bench.run(case, out="unbroken").table("excitations")
    stop(pause_when(bench, lambda: len(saved(bench)) >= 1))
    out = bench.run(case)
    assert out.summary["frequencies_resumed"] >= 1
    assert out.table("excitations").rows == unbroken.rows


def test_killed_sweep_of_an_infinite_array_resumes_within_its_estimate(bench):
    """The basis and the nodes of the sweep are not kept, so the last digits differ."""
    case = dipoles(1, 1, NARROW + 'sweep = "adaptive"').replace("[1, 1]", '"infinite"')
    case += "[[scan]]\ntheta = [0, 20, 40]\n"
    unbroken = bench.run(case, out="unbroken")
    stop(pause_when(bench, lambda: len(saved(bench)) >= 2))
    out = bench.run(case)
    assert out.summary["frequencies_resumed"] >= 2
    first, second = (ninefold.load(run.path).infinite().s for run in (unbroken, out))
    assert second == pytest.approx(first, abs=out.summary["error_estimate"])


@pytest.mark.parametrize("change", ["mesh", "case", "option"])
def test_changed_input_is_never_mixed_with_old_results(bench, change):
    bench.write("case.toml", SWEEP)
    stop(pause_when(bench, lambda: len(saved(bench)) >= 2))
    if change == "mesh":
        bench.stl("strip.stl", rectangle(3, 47, 24, 26, 6, 1))
    case = SWEEP.replace("= 70", "= 50") if change == "case" else SWEEP
    options = ["--tolerance", "1e-3"] if change == "option" else []
    out = bench.run(case, *options)
    assert "changed" in out.messages and out.summary["frequencies_resumed"] == 0
    assert answers(out) == answers(bench.run(case, *options, out="fresh"))


def test_two_runs_cannot_share_a_folder(bench):
    bench.write("case.toml", SWEEP)
    first = pause_when(bench, lambda: saved(bench))
    try:
        assert "another run" in bench.command(*RUN, status=1)
    finally:
        first.send_signal(signal.SIGCONT)
    first.communicate()
    assert first.returncode == 0


def test_report_in_a_busy_folder_offers_no_option_that_it_lacks(bench):
    work = bench.run(dipoles(1, 1)).path / ".ninefold"
    work.mkdir()
    with open(work / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        message = bench.command("report", "out", status=1)
    assert "another run" in message and "--out" not in message


def test_full_disk_leaves_earlier_results_and_loses_no_frequency(bench):
    case = dipoles(4, 3, "values = [2e9, 3e9]")
    unbroken = bench.run(case, out="unbroken")
    bench.run(dipoles(1, 1))
    earlier = bench.contents("out")
    bench.write("case.toml", case)
    size = (unbroken.path / "results.h5").stat().st_size
    for limit in [0, 3000, *range(20_000, size, size // 12), size - 1]:
        messages = bench.command(
            *RUN,
            status=1,
            preexec_fn=lambda n=limit: resource.setrlimit(resource.RLIMIT_FSIZE, (n, n)),
        )
        assert "cannot write" in messages and "File too large" in messages
        now = bench.contents("out")
        assert {path: now[path] for path in now if ".ninefold" not in path.parts} == earlier
    out = bench.run(case)
    assert out.summary["frequencies_resumed"] == 2
    assert answers(out) == answers(unbroken)


def test_new_results_replace_the_old_and_nothing_else(bench):
    old = bench.run(dipoles(1, 1) + excitation("a", "port = 1\ncurrents = true"))
    bench.write("out/notes.txt", "mine")
    old.summary["files"] += ["../strip.stl", str(bench.path / "bowtie.msh")]
    bench.write("out/summary.json", json.dumps(old.summary))
    new = bench.run(dipoles(2, 1))
    assert {path.name for path in new.path.iterdir()} == {"notes.txt", *new.summary["files"]}
    assert (bench.path / "strip.stl").exists() and (bench.path / "bowtie.msh").exists()


def test_failure_to_publish_puts_the_earlier_results_back(bench):
    bench.run(dipoles(1, 1))
    (bench.path / "out/network.s2p").mkdir()
    earlier = bench.contents("out")
    bench.write("case.toml", dipoles(2, 1))
    assert "network.s2p" in bench.command(*RUN, status=1)
    assert earlier.items() <= bench.contents("out").items()


def test_unusable_folder_and_inputs_in_the_way_are_refused(bench):
    bench.write("ports.csv", "re,im\n1,0\n")
    bench.write("case.toml", dipoles(1, 1) + excitation("a", 'weights = "ports.csv"'))
    before = bench.contents()
    assert "--out" in bench.command("run", "case.toml", "--out", "strip.stl", status=2)
    assert "ports.csv" in bench.command("run", "case.toml", "--out", ".", status=2)
    assert bench.contents() == before
