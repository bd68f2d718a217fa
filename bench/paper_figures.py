"""usage: paper_figures.py [bor] [twin] [storage]

Draws the figures of docs/paper.md, or those that are named, from what paper_bench.py has kept.
"""

import io
import json
import sys
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image
from workloads import KEPT_RESULTS, ROOT, Rows, column, read_results, read_rows

IMAGES = ROOT / "docs/images"
BOR_RESULTS = KEPT_RESULTS / "paper-bor-32x32"
TWIN_RESULTS = KEPT_RESULTS / "paper-twin-9x9"
STORAGE_RESULTS = KEPT_RESULTS / "paper-storage/sizes.json"

PLANES = {"E": 0, "H": 90}  # phi [degrees]
TARC_LIMIT_DB = -10
PUBLISHED_SCAN_DEG = {"E": 52.9, "H": 52.5}
PUBLISHED_BYTES = {"full": (1.97e12, "1.97 TB"), "sparse": (3.97e9, "3.97 GB")}  # at 32 by 32
STORAGE_TITLES = {"full": "Full", "semi_sparse": "Semi-sparse", "sparse": "Sparse"}

# The excitations of examples/paper/bor-32x32.toml.
ELEMENTS = {"corner": "Corner", **{f"cell-{n}-{n}": f"Cell ({n}, {n})" for n in (6, 11, 16)}}
STEERED_DEG = (30, 50)
# Pairs of ports of examples/paper/twin-9x9.toml; 41 and 122 are the arrays' centres.
TWIN_ENTRIES = {
    "Reflection": {
        (41, 41): "T-slot, centre",
        (1, 1): "T-slot, corner",
        (122, 122): "Vivaldi, centre",
        (82, 82): "Vivaldi, corner",
    },
    "Coupling": {
        (50, 41): "T-slots, neighbours along y",
        (131, 122): "Vivaldis, neighbours along y",
        (118, 45): "the facing edges",
        (122, 41): "the two centres",
    },
}


def finish(axes: Axes, title: str, x_label: str, y_label: str, columns: int = 1) -> None:
    axes.set(title=title, xlabel=x_label, ylabel=y_label)
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small", ncols=columns)


def draw_cuts(axes: Axes, fields: Rows, labels: dict[str, str], phi_deg: float) -> None:
    """The upper half space. A negative theta lies at phi + 180 degrees."""
    for name, label in labels.items():
        rows = [row for row in fields if row["excitation"] == name]
        (far_theta, far_gain), (theta, gain) = (
            [column(rows, title, phi_deg=phi) for title in ("theta_deg", "co_realized_gain_dbi")]
            for phi in (phi_deg + 180, phi_deg)
        )
        axes.plot([*-far_theta[::-1], *theta], [*far_gain[::-1], *gain], label=label, linewidth=1)
    axes.set(xlim=(-90, 90), xticks=range(-90, 91, 30))


def bor_figure() -> Figure:
    fields, scan = (read_rows(BOR_RESULTS / name) for name in ("far_field.csv", "scan.csv"))
    figure = Figure(figsize=(11, 9), layout="constrained")
    panels = figure.subplots(3, 2, sharey="row", squeeze=False)
    theta_label, gain_label = "θ (degrees)", "Co-polar realised gain (dBi)"
    for (plane, phi_deg), (elements, beams, tarc) in zip(PLANES.items(), panels.T, strict=True):
        draw_cuts(elements, fields, ELEMENTS, phi_deg)
        elements.set_ylim(-20, 10)
        finish(elements, f"Embedded patterns, {plane} plane", theta_label, gain_label, 2)

        steered = {f"{plane.lower()}-plane-{angle}": f"{angle}°" for angle in STEERED_DEG}
        draw_cuts(beams, fields, {"broadside": "Broadside", **steered}, phi_deg)
        beams.set_ylim(-15, 40)
        finish(beams, f"Beams, {plane} plane", theta_label, gain_label)

        theta, decibels = (column(scan, key, phi_deg=phi_deg) for key in ("theta_deg", "tarc_db"))
        limit = PUBLISHED_SCAN_DEG[plane]
        tarc.plot(theta, decibels, label="ninefold")
        tarc.axhline(TARC_LIMIT_DB, color="grey", linestyle="--", linewidth=1)
        tarc.plot(limit, TARC_LIMIT_DB, "kD", label=f"Published limit, {limit}°")
        tarc.set_xlim(theta[0], theta[-1])
        finish(tarc, f"TARC, {plane} plane", "Scan angle (degrees)", "TARC (dB)")
    return figure


def twin_figure() -> Figure:
    results = read_results(TWIN_RESULTS)
    gigahertz, solved = results.frequencies_hz / 1e9, np.flatnonzero(results.solved).tolist()
    figure = Figure(figsize=(11, 4.5), layout="constrained")
    figure.suptitle(f"Dots mark the {len(solved)} solved frequencies of {len(gigahertz)}")
    for place, (title, entries) in enumerate(TWIN_ENTRIES.items(), 1):
        axes = figure.add_subplot(1, len(TWIN_ENTRIES), place)
        for (i, j), label in entries.items():
            decibels = 20 * np.log10(np.abs(results.s[:, i - 1, j - 1]))
            axes.plot(gigahertz, decibels, ".-", markevery=solved, label=f"S({i}, {j}): {label}")
        axes.set_xlim(gigahertz[0], gigahertz[-1])
        low, high = axes.get_ylim()
        axes.set_ylim(low - 0.25 * (high - low), high)  # room for the legend
        finish(axes, title, "Frequency (GHz)", "|S| (dB)")
    return figure


def storage_figure() -> Figure:
    table = json.loads(STORAGE_RESULTS.read_text())
    cells = [row["side"] ** 2 for row in table]
    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.add_subplot()
    for kind, title in STORAGE_TITLES.items():
        (curve,) = axes.loglog(cells, [row[kind] / 1e9 for row in table], ".-", label=title)
        if kind in PUBLISHED_BYTES:
            size, text = PUBLISHED_BYTES[kind]
            label = f"{title}, published: {text}"
            axes.plot(32**2, size / 1e9, "D", color=curve.get_color(), mfc="none", label=label)
    axes.set_xticks(cells, [f"{row['side']} × {row['side']}" for row in table])
    axes.minorticks_off()
    finish(axes, "The matrix of the bodies of revolution", "Cells", "Storage (GB)")
    return figure


def save(figure: Figure, name: str) -> None:
    """With a palette, which keeps the file small."""
    full_colour = io.BytesIO()
    figure.savefig(full_colour, format="png", dpi=100)
    image = Image.open(full_colour).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    image.save(IMAGES / name, optimize=True)
    print(f"Drew {IMAGES / name}, {(IMAGES / name).stat().st_size / 1e3:.0f} kB.")


def main(names: Sequence[str] = ()) -> None:
    figures = {
        "bor": (bor_figure, "bor-32x32.png"),
        "twin": (twin_figure, "twin-9x9.png"),
        "storage": (storage_figure, "storage.png"),
    }
    if not set(names) <= set(figures):
        raise SystemExit(f"The figures are: {' '.join(figures)}")
    for name in names or figures:
        draw, file_name = figures[name]
        try:
            figure = draw()
        except FileNotFoundError as error:
            raise SystemExit(f"{error}. First run paper_bench.py {name}.") from None
        save(figure, file_name)


if __name__ == "__main__":
    main(sys.argv[1:])
