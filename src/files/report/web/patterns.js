// Pattern cuts and the u-v map. A view's pattern has the co- and cross-polar part in each direction:
// first the cuts, with the plane running fastest, then the visible points of u and v.

/** Each part's power, from Ludwig's two and the angle [rad] from the co-polar axis. */
const PARTS = (() => {
  const power = (co, cross, a, b) => (a * co[0] + b * cross[0]) ** 2 + (a * co[1] + b * cross[1]) ** 2;
  const circular = (co, cross, hand) =>
    ((co[0] - hand * cross[1]) ** 2 + (co[1] + hand * cross[0]) ** 2) / 2;
  return {
    Total: (co, cross) => power(co, cross, 1, 0) + power(co, cross, 0, 1),
    "Co-polar": (co, cross) => power(co, cross, 1, 0),
    "Cross-polar": (co, cross) => power(co, cross, 0, 1),
    "θ part": (co, cross, angle) => power(co, cross, Math.cos(angle), Math.sin(angle)),
    "φ part": (co, cross, angle) => power(co, cross, -Math.sin(angle), Math.cos(angle)),
    RHCP: (co, cross) => circular(co, cross, 1),
    LHCP: (co, cross) => circular(co, cross, -1),
  };
})();
const BASES = [
  ["Total", ["Total"]],
  ["Co and cross", ["Co-polar", "Cross-polar"]],
  ["θ and φ", ["θ part", "φ part"]],
  ["Circular", ["RHCP", "LHCP"]],
  ["Axial ratio", ["Axial ratio"]],
];

/** A function from a part, a direction's index and its phi [deg] to the level [dB]. */
function patternOf(view) {
  const field = phasors(view.pattern);
  return (part, index, phi) => 10 * Math.log10(1e-30 + PARTS[part](
    cartesian(field(2 * index)), cartesian(field(2 * index + 1)), (phi - data.co_polar) * RADIAN));
}

const patternTitle = (view) => (view.isPlaneWave ? "Bistatic RCS (dBsm)" : "Realised gain (dBi)");
const ludwigRemark = (part) => (/-polar/.test(part)
  ? ` Ludwig's third definition, with the co-polar axis at φ = ${data.co_polar}°.` : "");

/** Marks a cut's half-power points and its highest side lobe, where it has them. */
function beamMarks({ levels, line }) {
  // Of equal peaks, the one nearest the zenith.
  const favoured = levels.map((level, at) => level - 2e-4 * Math.abs(data.theta[at]));
  const peak = favoured.indexOf(greatest(favoured));
  const half = levels[peak] - 10 * Math.log10(2);
  const walk = (from, step, goesOn) => {
    let at = from;
    while (at + step in levels && goesOn(at)) at += step;
    return at;
  };
  const ends = [-1, 1].map((step) => walk(peak, step, (at) => levels[at] > half));
  if (ends.some((at) => levels[at] > half)) return [];
  const [low, high] = ends.map((at, side) => {
    const inner = at + (side ? -1 : 1);
    return data.theta[at] + ((data.theta[inner] - data.theta[at]) * (half - levels[at])) / (levels[inner] - levels[at]);
  });
  const style = { mode: "markers+text", marker: { color: line.color }, textfont: { color: line.color }, showlegend: false };
  const marks = [{ ...style, mode: "lines+markers+text", line: { ...line, width: 1 }, x: [low, high], y: [half, half],
    text: ["", `${rounded(high - low, 3)}°`], textposition: "middle right" }];
  const nulls = ends.map((end, side) => walk(end, side ? 1 : -1, (at) => levels[at + (side ? 1 : -1)] < levels[at]));
  const others = levels.map((level, at) => ((at < nulls[0] || at > nulls[1]) && Math.abs(data.theta[at] - data.theta[peak]) <= 90 ? level : null));
  const lobe = others.indexOf(greatest(others));
  if (lobe < 0 || levels[lobe] < levels[peak] - 50) return marks;
  return [...marks, { ...style, x: [data.theta[lobe]], y: [levels[lobe]],
    text: [`${(levels[lobe] - levels[peak]).toFixed(1)} dB`], textposition: "top center" }];
}

/** A row for each v and a column for each u; null outside the circle. */
function uvLevels(view, part) {
  const level = patternOf(view);
  const z = data.uv.map(() => data.uv.map(() => null));
  let index = data.theta.length * data.planes.length;
  data.uv.forEach((u, column) => data.uv.forEach((v, row) => {
    if (u * u + v * v <= 1 + 1e-9) z[row][column] = level(part, index++, Math.atan2(v, u) / RADIAN);
  }));
  return z;
}

panels.cuts = {
  shown: !data.cell,
  followsView: true,
  start() {
    offer("cuts-plane", ["φ = 0° and 90°", "All planes", ...data.planes.map((phi) => `φ = ${phi}°`)]);
    offer("cuts-basis", BASES.map(([name]) => name));
  },
  figure() {
    const view = currentView();
    const parts = BASES[chosen("cuts-basis")][1];
    const isRatio = parts[0] === "Axial ratio";
    const power = patternOf(view);
    const level = isRatio ? (_, index, phi) => axialRatio(power, index, phi) : power;
    const planes = [[0, 90], data.planes, ...data.planes.map((phi) => [phi])][chosen("cuts-plane")];
    const curves = planes.flatMap((phi, number) => parts.map((part, second) => ({
      name: `φ = ${phi}°${parts.length > 1 ? `, ${part}` : ""}`,
      mode: "lines",
      line: { color: colour(number), width: second ? 1.5 : 2, dash: second ? "dot" : "solid" },
      levels: data.theta.map((_, i) => level(part, i * data.planes.length + data.planes.indexOf(phi), phi)),
    })));
    const isNormalised = byId("cuts-normalised").checked && !isRatio;
    const peak = greatest(curves.flatMap((curve) => curve.levels));
    if (isNormalised) curves.forEach((curve) => { curve.levels = curve.levels.map((db) => db - peak); });
    const top = isNormalised ? 3 : 5 * Math.ceil(peak / 5 + 0.1);
    const range = isRatio ? [0, 20] : [top - (top > 25 ? 70 : 50), top];
    const title = isRatio ? "Axial ratio (dB)" : isNormalised ? "Against the peak (dB)" : patternTitle(view);
    const marks = isNormalised ? curves.filter((curve) => greatest(curve.levels) > -3).flatMap(beamMarks) : [];
    const remark = `${view.label}. A negative θ lies at φ + 180°.${ludwigRemark(parts[0])}`;
    if (!byId("cuts-polar").checked) {
      return {
        traces: [...curves.map(({ levels, ...curve }) => ({ ...curve, x: data.theta, y: levels })), ...marks],
        layout: {
          xaxis: axis("θ (°)", { range: [-180, 180], tick0: 0, nticks: 13, hoverformat: ".2f" }),
          yaxis: axis(title, { range, hoverformat: ".2f" }), showlegend: true,
        },
        remark,
      };
    }
    const ticks = sequence(12, (i) => 30 * i - 150);
    return {
      traces: curves.map(({ levels, ...curve }) => ({
        ...curve, type: "scatterpolar", theta: data.theta, r: levels.map((db) => Math.max(db, range[0])),
      })),
      layout: {
        polar: {
          radialaxis: { range, dtick: 10, angle: 180, tickangle: 180, tickfont: { size: 10 } },
          angularaxis: {
            rotation: 90, direction: "clockwise",
            tickvals: ticks.map((angle) => (angle + 360) % 360), ticktext: ticks.map((angle) => `${angle}°`),
          },
        },
        showlegend: true, legend: { x: 0, y: 1 }, margin: { l: 30, r: 30, t: 30, b: 25 },
      },
      remark: `${title} against θ: ${remark}`,
    };
  },
};

panels.uv = {
  shown: !data.cell,
  followsView: true,
  start: () => offer("uv-part", Object.keys(PARTS)),
  figure() {
    const view = currentView();
    const part = Object.keys(PARTS)[chosen("uv-part")];
    const z = uvLevels(view, part);
    const zmax = Math.ceil(greatest(z.flat()));
    const ring = (radius, line) => ({ type: "circle", x0: -radius, x1: radius, y0: -radius, y1: radius, line });
    const faint = { color: "rgba(255,255,255,0.55)", width: 1, dash: "dot" };
    const side = { range: [-1.03, 1.03], constrain: "domain", showgrid: false, dtick: 0.5 };
    return {
      traces: [{
        type: "heatmap", x: data.uv, y: data.uv, z, zmin: zmax - chosen("uv-range"), zmax,
        colorscale: "Viridis", colorbar: colourBar(patternTitle(view)), hoverongaps: false,
        hovertemplate: "u = %{x:.3f}, v = %{y:.3f}<br>%{z:.2f} dB<extra></extra>",
      }],
      layout: {
        xaxis: axis("u = sin θ cos φ", side),
        yaxis: axis("v = sin θ sin φ", { ...side, scaleanchor: "x" }),
        shapes: [ring(0.5, faint), ring(Math.sin(60 * RADIAN), faint), ring(1, { color: "#1c2530", width: 1.5 })],
      },
      remark: `${view.label}. The upper half space; rings at θ = 30°, 60° and 90°.${ludwigRemark(part)}`,
    };
  },
};
