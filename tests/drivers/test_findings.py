"""The lines with which a run ends."""

import numpy as np
import pytest
from workbench import dipoles


def test_the_last_lines_give_the_figures_of_the_files(bench):
    out = bench.run(dipoles(2, 1, "start = 2.6e9\nstop = 3.6e9\ncount = 11"))
    network, figures = out.network(), out.table("excitations")
    worst = np.diagonal(network.s_db, axis1=1, axis2=2).max(axis=1)
    matched = network.f[worst <= -10] / 1e9
    assert (
        f"reflects {worst.min():.1f} dB at {network.f[worst.argmin()] / 1e9:g} GHz" in out.messages
    )
    assert f"from {matched[0]:g} GHz to {matched[-1]:g} GHz" in out.messages
    assert f"realized gain {figures['realized_gain_dbi'].max():.1f} dBi" in out.messages
    assert f"solver's error is about {out.summary['error_estimate']:.1e}" in out.messages
    assert "warning" not in out.messages


@pytest.mark.parametrize(
    ("values", "impedance", "advice"),
    [
        ("1.5e9, 2e9", 70, "lies above the band"),
        ("4e9, 4.5e9", 70, "lies below the band"),
        ("2e9", 70, "dipole's resonance lies at a higher"),
        ("3.05e9", 5, "change the feed"),
    ],
)
def test_a_mismatch_is_told_with_the_way_to_the_resonance(bench, values, impedance, advice):
    messages = bench.run(dipoles(1, 1, f"values = [{values}]", impedance=impedance)).messages
    assert "warning: nothing is matched" in messages
    assert advice in messages
