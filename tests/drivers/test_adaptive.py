"""Adaptive sweeps of real arrays against point-by-point ones; bench/sweep_bench.py has larger."""

import numpy as np
import pytest
from workbench import dipoles

BAND = 'unit = "mm"\n[frequency]\nstart = 1.5e9\nstop = 4.5e9\ncount = 41\n{sweep}\n'
ELEMENT = "[[array]]\ncount = {}\npitch = [40, 40]\nelement = {{type = {}, {}}}\n"
COARSE = "edges_per_wavelength = 6"
ARRAYS = {
    "dipoles": dipoles(3, 3, None),
    "far apart": dipoles(2, 2, None) + dipoles(1, 2, None, "far", "position = [700, 0, 30]"),
    "bow-ties": ELEMENT.format([2, 2], '"bowtie"', COARSE),
}


@pytest.mark.parametrize("name", ARRAYS)
def test_true_error_is_within_the_tolerance_from_30_solves(bench, name):
    exact = bench.run(BAND.format(sweep="") + ARRAYS[name]).network().s
    for tolerance in (1e-2, 1e-3):
        sweep = f'sweep = "adaptive"\ntolerance = {tolerance}'
        out = bench.run(BAND.format(sweep=sweep) + ARRAYS[name])
        assert np.abs(out.network().s - exact).max() <= tolerance
        assert out.summary["frequencies_solved"] <= 30
