"""Named parameters, and `ninefold tune`."""

import ninefold
import numpy as np
import pytest
from workbench import LIGHT, dipoles

LOADED = """
[[array.port]]
from = [25, 24, 0]
to = [25, 26, 0]
direction = [1, 0, 0]
load = {inductance = "coil * 1e-9"}
"""


def short_dipole(tune):
    """Below its resonance, with a coil in series and a reference impedance that are both wrong."""
    case = dipoles(1, 1, "values = [2.2e9]", impedance='"ohm"') + LOADED
    return case + f"[parameters]\ncoil = 4  # nH\nohm = 60\n[tune]\n{tune}\n"


def test_formulas_give_the_case_that_their_values_do(bench):
    plain = bench.run(dipoles(2, 1, "values = [3e9]", impedance=72)).network()
    text = dipoles(2, 1, 'values = ["design_frequency / 2"]', impedance='"2 * -(a - 8^2) + 44"')
    text = text.replace("[50, 50]", f'["{50 * 6e6 / LIGHT} wavelengths", "b * sin(30)"]')
    text = f'design_frequency = "6 GHz"\n{text}[parameters]\na = 50\nb = "sqrt(4e-0) * a"\n'
    assert bench.run(text).network().s == pytest.approx(plain.s, abs=1e-9)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("lenght / 2", 'Did you mean "length"'),
        ("length +", "missing at the end"),
        ("2 length", 'before "length"'),
        ("1 / (length - 4)", "no finite value"),
        ("0.5 wavelength", "design_frequency"),
        ("__import__('os')", "no parameter"),
        ("(" * 2000, "limit of 1000"),
    ],
)
def test_a_wrong_formula_is_refused_at_its_place(bench, formula, words):
    case = dipoles(1, 1).replace("[50, 50]", f'[50, "{formula}"]') + "[parameters]\nlength = 4\n"
    message = bench.refusal(case)
    assert "bad.toml:9: array[1].pitch[2]" in message
    assert words in message


def test_tuning_finds_the_conjugate_match_and_resumes(bench):
    z = bench.run(dipoles(1, 1, "values = [2.2e9]")).network().z.item()
    case = short_dipole("vary = {coil = [1, 30], ohm = [10, 80]}\nmatch_db = -30")
    bench.write("case.toml", case)
    messages = bench.command("tune", "case.toml")
    tuned = (bench.path / "case_tuned.toml").read_text()
    changed = dict(
        line.split(" = ") for line in tuned.splitlines() if line not in case.splitlines()
    )
    assert changed["coil"].endswith("  # nH")
    coil_ohm = 2 * np.pi * 2.2 * float(changed["coil"].split()[0])
    assert complex(float(changed["ohm"]), -coil_ohm) == pytest.approx(z, abs=0.07 * z.real)

    written = bench.contents("case_tuning/runs")
    assert bench.command("tune", "case.toml").count("Run ") == messages.count("Run ")
    assert bench.contents("case_tuning/runs") == written
    assert not (bench.path / "case_tuned2.toml").exists()


def test_a_missed_goal_fails_and_replaces_no_file(bench):
    bench.write("case.toml", short_dipole("vary = {coil = [1, 6]}\nmost_runs = 3"))
    bench.write("case_tuned.toml", "mine")
    assert "goal was missed in 3 runs" in bench.command("tune", "case.toml", status=1)
    assert (bench.path / "case_tuned.toml").read_text() == "mine"
    assert "coil = 4 " not in (bench.path / "case_tuned2.toml").read_text()


def test_a_sweep_runs_every_combination_in_python(bench):
    bench.write("case.toml", short_dipole("sweep = {coil = [2, 12], ohm = [30, 0]}"))
    tuning = ninefold.tune(bench.path / "case.toml", bench.path / "sweep")
    assert [tuple(trial.values.values()) for trial in tuning.trials] == [
        (2, 30),
        (2, 0),
        (12, 30),
        (12, 0),
    ]
    assert np.isnan(tuning.trials[1].match_db)
    assert tuning.best is tuning.trials[2]
    assert ninefold.load(tuning.best.folder).network.s_db.item() == pytest.approx(
        tuning.best.match_db
    )
    assert (bench.path / "sweep/tuning.html").exists()


@pytest.mark.parametrize(
    ("tune", "words"),
    [
        ("vary = {coils = [1, 9]}", 'Did you mean "coil"'),
        ("vary = {coil = [5, 9]}", "do not hold"),
        ("vary = {coil = [1, 9]}\naxial_ratio_db = 3", "[[scan]]"),
        ("sweep = {coil = {start = 1, stop = 9, count = 5000}}", "limit of 1000 runs"),
    ],
)
def test_a_wrong_table_is_refused_by_run_too(bench, tune, words):
    assert words in bench.refusal(short_dipole(tune))
