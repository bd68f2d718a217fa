"""Starters for a frequency, a board and a pitch, and the schema of the case file."""

import json
import re
import subprocess

import jsonschema
import ninefold
import numpy as np
import pytest
import tomllib
from project import CASES, COMMAND, ROOT


def at_design_frequency(bench, tolerance=0.02):
    text = (bench.path / "case.toml").read_text()
    text = re.sub(r"(?s)start = .*?pinned", "values", text, count=1)
    return bench.run(text.replace("tolerance = 0.02", f"tolerance = {tolerance}"))


@pytest.mark.parametrize(("typed", "hertz"), [("100MHz", 1e8), ("1e11", 1e11)])
def test_a_starter_is_matched_at_its_frequency(bench, typed, hertz):
    bench.command("new", "dipole", ".", "--frequency", typed, "--count", "2", "1")
    network = at_design_frequency(bench).network()
    assert network.f == pytest.approx([hertz])
    assert network.nports == 2
    assert np.diagonal(network.s_db[0]).max() < -10


def test_a_patch_is_matched_on_the_board_that_is_asked_for(bench):
    path = ninefold.new(
        "printed-patch",
        bench.path,
        frequency=10e9,
        count=[1, 1],
        pitch="0.5 wavelength",
        laminate="rt5880",
        thickness="62mil",
    )
    case = tomllib.loads(path.read_text())
    assert case["layer"] == [{"laminate": "RT5880", "thickness": 1.5748}]
    assert case["array"][0]["pitch"] == pytest.approx([14.9896] * 2)
    assert not list(bench.path.glob(".*"))
    assert at_design_frequency(bench, 0.05).network().s_db.item() < -10


@pytest.mark.parametrize("laminate", ["RT5870", "RO3010"])
@pytest.mark.parametrize(
    "name", ["printed-patch", "inset-patch", "coupled-dipole", "printed-vivaldi", "resonator"]
)
def test_the_guess_for_another_laminate_is_a_sound_case(tmp_path, name, laminate):
    path = ninefold.new(name, tmp_path, laminate=laminate, guess=True)
    assert f'laminate = "{laminate}"' in ninefold.Case.from_file(path).text


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["dipole", "--laminate", "FR4"], "no board"),
        (["resonator", "--thickness", "1"], "no board"),
        (["printed-patch", "--laminate", "RO4003"], "RO4003C"),
        (["printed-patch", "--thickness", "0"], "--thickness"),
        (["dipole", "--pitch", "half"], "0.5wavelength"),
        (["dipole", "--pitch", "0.3wavelength"], "length"),
        (["dipole", "--polarization", "rhcp"], "dual"),
        (["dipole", "--count", "300"], "65536"),
        (["dipole", "--frequency", "2.45"], "2.45GHz"),
    ],
)
def test_a_wrong_option_is_refused_and_leaves_nothing(bench, words, message):
    assert message in bench.command("new", words[0], "mine", *words[1:], status=2)
    assert not (bench.path / "mine").exists()


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(subprocess.check_output([COMMAND, "schema"]))
    assert schema == ninefold.case_schema()
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_the_schema_takes_every_starter_and_example(validator, tmp_path):
    paths = [*(ROOT / "examples").rglob("*.toml"), *CASES.glob("*.toml")]
    for name in validator.schema["definitions"]["element"]["properties"]["type"]["anyOf"][0][
        "enum"
    ]:
        paths.append(ninefold.new(name, tmp_path / name, frequency=2e9, count=[2, 2], guess=True))
        assert paths[-1].read_text().startswith("#:schema ./case.schema.json\n")
        assert json.loads(paths[-1].with_name("case.schema.json").read_text()) == validator.schema
        assert pytest.approx(2e9) in list(ninefold.Case.from_file(paths[-1]).frequencies_hz)
    assert len(paths) > 30
    for path in paths:
        validator.validate(tomllib.loads(path.read_text()))


@pytest.mark.parametrize(
    "line",
    [
        "units = 1",
        "solver.tolerence = 1e-3",
        "solver = true",
        "array = {pitch = 50}",
        "array = {element = {type = 'dipole', aperture = 3}}",
    ],
)
def test_the_schema_refuses_what_the_checks_refuse(validator, bench, line):
    text = f"unit = 'mm'\nfrequency.values = [1e9]\n{line}"
    assert not validator.is_valid(tomllib.loads(text))
    assert "bad.toml:3" in bench.refusal(text)
