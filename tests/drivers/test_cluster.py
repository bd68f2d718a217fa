"""Runs that mpirun shares among ranks on this machine."""

import contextlib
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from body_meshes import resonators
from project import CASES, COMMAND
from workbench import Output, dipoles, excitation

BAND = "start = 1.5e9\nstop = 4.5e9\ncount = 25\n"
BEAM = excitation("beam", "steer = {theta = 20, phi = 0}")
MPIRUN = "mpirun --allow-run-as-root --oversubscribe --mca pml ob1"
MPIRUN += " --mca btl self,vader --mca odls_base_sigkill_timeout 0 -x OMP_NUM_THREADS=1"


def launch(bench, case, ranks=2, command=COMMAND):
    bench.write("case.toml", case)
    line = [*MPIRUN.split(), "-n", str(ranks), command, "run", "case.toml", "--out", "out"]
    return subprocess.Popen(line, cwd=bench.path, stderr=subprocess.PIPE, text=True)


def messages_of(job, status=0):
    try:
        messages = job.communicate(timeout=300)[1]
    finally:
        job.terminate()
    assert job.returncode == status, messages
    return messages


def assert_same(shared, alone, limit):
    assert np.abs(shared.network().s - alone.network().s).max() <= limit
    ours, theirs = shared.table("far_field").fields(), alone.table("far_field").fields()
    assert np.abs(ours - theirs).max() <= 10 * limit * np.abs(theirs).max()
    assert shared.summary["frequencies_solved"] == alone.summary["frequencies_solved"]


@pytest.mark.parametrize(
    ("frequency", "ranks", "limit"),
    [
        ("values = [2e9, 2.5e9, 3e9]", 2, 1e-9),
        (BAND + 'sweep = "adaptive"', 2, 1e-9),
        # Ports in other batches round differently.
        ("values = [3e9]", 2, 1e-6),
        ("values = [2e9, 3e9]", 3, 1e-9),
    ],
)
def test_ranks_give_the_answer_of_one(bench, frequency, ranks, limit):
    case = dipoles(3, 2, frequency) + BEAM
    alone = bench.run(case, "--threads", 1, out="alone")
    messages = messages_of(launch(bench, case, ranks))
    shared = Output(bench.path / "out")
    assert (alone.summary["ranks"], shared.summary["ranks"]) == (1, ranks)
    assert messages.count("Done in") == 1
    assert_same(shared, alone, limit)


def bowties(frequency):
    """Enough ports for a reduced basis, and boxes that are worth sharing."""
    text = (CASES / "bowtie-2x3.toml").read_text().replace("[2, 3]", "[8, 8]")
    return text.replace("values = [1.5e9, 3e9]", frequency)


def test_a_sweep_lends_its_samples_alike_on_one_rank_and_on_two(bench):
    case = bowties("start = 2e9\nstop = 2.4e9\ncount = 4")
    loose = case + "[solver]\ntolerance = 1e-3\n"
    alone = bench.run(loose, "--threads", 1, out="alone")
    assert alone.messages.count("in its neighbours' basis") == 2
    assert messages_of(launch(bench, loose)).count("in its neighbours' basis") == 2
    assert_same(Output(bench.path / "out"), alone, 1e-9)

    plain = bench.run(case, "--tolerance", 1e-5, out="plain")
    assert "neighbours" not in plain.messages
    assert_same(alone, plain, alone.summary["error_estimate"])


def test_ranks_share_the_factors_of_one_frequency(bench):
    case = bowties("values = [3e9]") + '[solver]\nmethod = "direct"\ntolerance = 1e-7\n'
    job, shared = launch(bench, case), set()
    while job.poll() is None:
        with contextlib.suppress(FileNotFoundError):
            shared.update(os.listdir(bench.path / "out/.ninefold/scratch/factors"))
        time.sleep(0.01)
    messages_of(job)
    assert shared
    assert_same(Output(bench.path / "out"), bench.run(case, out="alone"), 1e-7)


@pytest.mark.parametrize(
    ("head", "count", "table", "column"),
    [
        ("", "[2, 2]", "scan", "active_reflection"),
        ("", '"infinite"', "scan", "active_reflection"),
        ("infinite_twin = true\n", "[2, 2]", "twin", "infinite_reflection"),
    ],
)
def test_ranks_share_layers_and_infinite_arrays(bench, head, count, table, column):
    case = head + 'ground = "infinite"\nlayer = [{thickness = 3, permittivity = 4}]\n'
    case += dipoles(2, 2, "values = [2e9, 2.5e9, 3e9]", extra="position = [0, 0, 3]")
    case = case.replace("[2, 2]", count) + "[[scan]]\ntheta = [0, 40]\n"
    alone = bench.run(case, "--threads", 1, out="alone")
    messages_of(launch(bench, case))
    shared = Output(bench.path / "out")
    assert shared.summary["ranks"] == 2
    assert shared.table(table)[column] == pytest.approx(alone.table(table)[column], abs=1e-5)


@pytest.mark.parametrize(("count", "table"), [("[2, 1]", "excitations"), ('"infinite"', "power")])
def test_ranks_share_bodies(bench, count, table):
    case = resonators(bench, "values = [8e9, 9e9]" if table == "power" else "values = [9e9]", count)
    alone = bench.run(case, "--threads", 1, out="alone")
    messages_of(launch(bench, case))
    shared = Output(bench.path / "out")
    assert shared.network().s == pytest.approx(alone.network().s, abs=1e-5)
    for column in "body_1_loss_w", "body_2_loss_w":
        assert shared.table(table)[column] == pytest.approx(alone.table(table)[column], abs=1e-5)


def test_warning_of_another_ranks_far_fields_reaches_the_results(bench):
    # 12 m is 120 wavelengths at the second frequency, which rank 1 analyses, and 40 at the first.
    case = dipoles(1, 1, "values = [1e9, 3e9]")
    case += dipoles(1, 1, None, "far", "position = [12000, 0, 0]")
    assert messages_of(launch(bench, case)).count("too many wavelengths") == 1
    warnings = Output(bench.path / "out").summary["warnings"]
    assert any("too many wavelengths" in warning for warning in warnings)


def ranks_of(job):
    tasks = Path(f"/proc/{job.pid}/task").iterdir()
    return sorted(int(pid) for task in tasks for pid in (task / "children").read_text().split())


@pytest.mark.parametrize("victim", [0, 1])
def test_dead_rank_ends_the_job_and_the_job_resumes(bench, victim):
    case = dipoles(3, 3, BAND) + BEAM
    job = launch(bench, case)
    while not list(bench.path.glob("out/.ninefold/checkpoints/*")):
        assert job.poll() is None, job.stderr.read()
        time.sleep(0.002)
    ranks = ranks_of(job)
    # The victim goes on in short spells, so that the job cannot end before it is killed.
    while len(list(bench.path.glob("out/.ninefold/checkpoints/*/*.h5"))) < 3:
        os.kill(ranks[victim], signal.SIGCONT)
        time.sleep(0.002)
        os.kill(ranks[victim], signal.SIGSTOP)
    os.kill(ranks[victim], signal.SIGKILL)
    messages_of(job, 128 + signal.SIGKILL)
    assert not (bench.path / "out/summary.json").exists()

    messages_of(launch(bench, case))
    resumed = Output(bench.path / "out")
    assert 3 <= resumed.summary["frequencies_resumed"] < 25
    assert_same(resumed, bench.run(case, "--threads", 1, out="alone"), 1e-9)


def test_bad_input_is_reported_once_with_its_status(bench):
    messages = messages_of(launch(bench, dipoles(2, 2, extra="colour = 1")), 2)
    assert messages.count("error: ") == 1 and "colour" in messages
    assert not (bench.path / "out").exists()


def test_build_without_mpi_gives_each_rank_its_own_case(bench):
    (bench.path / "bin").mkdir()
    copy = shutil.copy(COMMAND, bench.path / "bin")
    for rank in (0, 1):
        bench.write(f"{rank}.toml", dipoles(rank + 1, 1))
    line = [*MPIRUN.split(), "-n", "2", "sh", "-c", '"$0" run $OMPI_COMM_WORLD_RANK.toml', copy]
    job = subprocess.Popen(line, cwd=bench.path, stderr=subprocess.PIPE, text=True)
    assert "built without MPI" in messages_of(job)
    assert [Output(bench.path / f"{rank}_results").summary["ports"] for rank in (0, 1)] == [1, 2]
    assert "has taken this folder" in messages_of(launch(bench, dipoles(2, 2), command=copy), 1)


@pytest.mark.parametrize(
    "stray",
    ["PMIX_RANK=1", "PMI_SIZE=4", "OMPI_COMM_WORLD_SIZE=2", "SLURM_NTASKS=4 SLURM_PROCID=0"],
)
def test_lone_process_with_a_stray_variable_runs_even_without_mpi(bench, stray):
    bench.write("case.toml", dipoles(1, 1))
    line = ["env", *stray.split(), shutil.copy(COMMAND, bench.path), "run", "case.toml"]
    subprocess.run(line, cwd=bench.path, check=True)
    assert Output(bench.path / "case_results").summary["ranks"] == 1


SRUN = "SLURM_JOB_ID=7 SLURM_STEP_ID={launch} SLURM_STEP_NUM_TASKS=2 SLURM_PROCID={rank}"
MPICH = "MPI_LOCALNRANKS=2 PMI_SIZE=2 PMI_RANK={rank}"
INTEL = MPICH + " I_MPI_HYDRA_UUID={launch}"


def task(variables, rank, launch=0):
    """The environment of a rank that our MPI cannot connect to the others."""
    own = dict(pair.split("=") for pair in variables.format(rank=rank, launch=launch).split())
    local = {"OMPI_MCA_oob_tcp_if_include": "lo", "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self"}
    return os.environ | own | local


@pytest.mark.parametrize(
    ("variables", "remedy"), [(SRUN, "--mpi=pmix"), (MPICH, "the mpirun of that MPI")]
)
def test_ranks_that_mpi_cannot_connect_work_in_folders_of_their_own(bench, variables, remedy):
    bench.write("extra.toml", BEAM)
    for rank in (0, 1):
        bench.write(f"{rank}.toml", dipoles(rank + 1, 1))
        env = task(variables, rank)
        assert remedy in bench.command("run", f"{rank}.toml", "--out", f"out{rank}", env=env)
        bench.command("post", "out0", "extra.toml", "--out", f"post{rank}", env=env)
        (bench.path / f"out{rank}/report.html").unlink()
        bench.command("report", f"out{rank}", env=env)
        assert (bench.path / f"out{rank}/report.html").exists()
        assert Output(bench.path / f"out{rank}").summary["ports"] == rank + 1
        assert Output(bench.path / f"post{rank}").summary["command"] == "post"


@pytest.mark.parametrize(
    ("variables", "words"),
    [(SRUN, "run case.toml"), (INTEL, "run case.toml"), (SRUN, "post out extra.toml")],
)
def test_a_folder_belongs_to_the_first_rank_of_a_launch(bench, variables, words):
    bench.run(dipoles(1, 1))
    bench.write("extra.toml", BEAM)
    line, summary = [*words.split(), "--out", "shared"], bench.path / "shared/summary.json"
    bench.command(*line, env=task(variables, 1))
    first = summary.read_text()
    assert "rank 1 of this launch" in bench.command(*line, status=1, env=task(variables, 0))
    assert summary.read_text() == first

    bench.command(*line, env=task(variables, 1))
    bench.command(*line, env=task(variables, 0) | {"NINEFOLD_ALONE": "1"})
    bench.command(*line, env=task(variables, 0, launch=1))
    assert len(list(bench.path.glob("shared/.ninefold/*"))) == 1


def test_a_rank_with_bad_input_leaves_no_folder(bench):
    bench.write("case.toml", dipoles(1, 1, extra="colour = 1"))
    assert "colour" in bench.command("run", "case.toml", "-o", "a/b", status=2, env=task(SRUN, 0))
    assert not (bench.path / "a").exists()


def test_command_does_not_link_mpi():
    libraries = subprocess.check_output(["ldd", COMMAND], text=True)
    assert "libc." in libraries and "mpi" not in libraries
