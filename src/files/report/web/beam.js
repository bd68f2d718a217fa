// The chosen excitation against frequency, and its pattern in 3D.

/** From the levels [dB] of the two circular parts. */
function axialRatio(level, index, phi) {
  const [right, left] = ["RHCP", "LHCP"].map((hand) => 10 ** (level(hand, index, phi) / 20));
  return Math.min(60, 20 * Math.log10((right + left) / Math.abs(right - left)));
}

/** At the highest point of the cuts. */
function peakAxialRatio(view) {
  const level = patternOf(view);
  const phiOf = (index) => data.planes[index % data.planes.length];
  const totals = sequence(data.theta.length * data.planes.length, (i) => level("Total", i, phiOf(i)));
  const peak = totals.indexOf(greatest(totals));
  return axialRatio(level, peak, phiOf(peak));
}

const viewsOverFrequency = () => data.views.map((views) => views[chosen("excitation")]);

/** b / a of a port in a view, or null if it is not driven. */
function activeReflection(view, port) {
  const [a, b] = [phasors(view.incident)(port), phasors(view.reflected)(port)];
  return a.db > -300 ? { db: b.db - a.db, deg: b.deg - a.deg } : null;
}

/** The central port if the excitation drives it, and else the first that it does. */
const activePort = () => [network.central_port, ...ports.keys()].find((port) => activeReflection(currentView(), port));

panels.beam = {
  shown: !data.cell && data.frequencies.length > 1 && drivenExcitations.length > 0,
  followsView: true,
  figure() {
    const views = viewsOverFrequency();
    const port = activePort();
    if (port === undefined) return { traces: [], layout: {}, remark: "A plane wave drives no port." };
    const figure = (name) => views.map((view) => view.figures[name]);
    const ohms = () => views.map((view) => impedanceOf(port, activeReflection(view, port)));
    const [title, curves, remark] = {
      gain: () => ["At the peak (dBi)",
        { "Realised gain": figure("realized_gain"), Gain: figure("gain"), Directivity: figure("directivity") }, ""],
      ratio: () => ["Axial ratio (dB)", { "Axial ratio": views.map(peakAxialRatio) }, "At the highest point of the cuts."],
      impedance: () => ["Active impedance (Ω)", { R: ohms().map(([r]) => r), X: ohms().map(([, x]) => x) }, `Of port ${port + 1}.`],
    }[byId("beam-part").value]();
    const x = data.frequencies.map((hz) => hz / hertz.size);
    return {
      traces: Object.entries(curves).map(([name, y], number) => ({ name, x, y, mode: "lines+markers", line: { color: colour(number) } })),
      layout: { xaxis: frequencyAxis(), yaxis: axis(title), showlegend: true },
      remark: `${data.excitations[chosen("excitation")]}, at the frequencies of the bar above. ${remark}`,
    };
  },
};

/** The level at u and v, between the visible points of the grid. */
function levelBetween(levels, u, v) {
  const step = data.uv[1] - data.uv[0];
  const at = [u, v].map((value) => (value - data.uv[0]) / step);
  let [sum, weights] = [0, 0];
  for (const [i, j] of [[0, 0], [0, 1], [1, 0], [1, 1]]) {
    const [column, row] = [Math.floor(at[0]) + i, Math.floor(at[1]) + j];
    const level = levels[row]?.[column] ?? null;
    const weight = level === null ? 0 : 1e-9 + (1 - Math.abs(at[0] - column)) * (1 - Math.abs(at[1] - row));
    sum += weight * 10 ** (level / 10);
    weights += weight;
  }
  return weights > 0 ? 10 * Math.log10(sum / weights) : null;
}

panels.lobes = {
  shown: !data.cell,
  followsView: true,
  figure() {
    if (!hasWebGl) return NO_WEBGL;
    const view = currentView();
    const levels = uvLevels(view, "Total");
    const cmax = greatest(levels.flat());
    const cmin = cmax - 30;
    const directions = sequence(61, (i) => sequence(121, (j) => {
      const [theta, phi] = [1.5 * i * RADIAN, 3 * j * RADIAN];
      const [u, v] = [Math.cos(phi), Math.sin(phi)].map((part) => part * Math.sin(theta));
      // Just inside the rim, some point of the grid is always visible.
      const inside = Math.min(1, (1 - (data.uv[1] - data.uv[0]) / 2) / Math.sin(theta));
      return { unit: [u, v, Math.cos(theta)], level: Math.max(cmin, levelBetween(levels, inside * u, inside * v) ?? cmin) };
    }));
    const [x, y, z] = sequence(3, (side) => directions.map((row) => row.map(({ unit, level }) => unit[side] * (level - cmin))));
    const bare = (name) => ({ title: { text: name }, showticklabels: false, showspikes: false });
    return {
      traces: [{
        type: "surface", x, y, z, surfacecolor: directions.map((row) => row.map(({ level }) => level)), cmin, cmax,
        colorscale: "Viridis", colorbar: { ...colourBar(patternTitle(view)), len: 0.85 }, hoverinfo: "skip",
      }],
      layout: {
        scene: { aspectmode: "data", xaxis: bare("x"), yaxis: bare("y"), zaxis: bare("z"), camera: { eye: { x: -1, y: -1.8, z: 1 } } },
        uirevision: 1, margin: { l: 0, r: 0, t: 0, b: 0 },
      },
      remark: `${view.label}. The upper half space, down to 30 dB below its peak.`,
    };
  },
};
