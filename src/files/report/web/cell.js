// An infinite array. A sheet is a scan; its values run over frequency, theta and phi, the last fastest.

const LIGHT = 299792458;
const sheets = data.cell?.sheets ?? [];

const PORT_PARTS = [
  { key: "active", label: "Active reflection" }, { key: "ports", label: "TARC" },
  { key: "co", label: "Element gain, co-polar", isGain: true },
  { key: "cross", label: "Element gain, cross-polar", isGain: true },
  { key: "rhcp", label: "Element gain, right-handed", isGain: true },
  { key: "lhcp", label: "Element gain, left-handed", isGain: true },
  { key: "ratio", label: "Axial ratio", isRatio: true },
  { key: "active", label: "Phase of the active reflection", isPhase: true },
];
const WAVE_PARTS = ["reflected", "passed"].flatMap((way) => {
  const name = way === "reflected" ? "Reflection" : "Transmission";
  return [
    ...[["tm", "TM"], ["te", "TE"], ["cross", "TM to TE"]].map(([key, label]) => ({ key: `${way}_${key}`, label: `${name}, ${label}` })),
    ...["tm", "te"].map((key) => ({ key: `${way}_${key}`, label: `${name} phase, ${key.toUpperCase()}`, isPhase: true })),
  ];
});
const partsOf = (sheet) => (sheet.is_wave ? WAVE_PARTS : PORT_PARTS).filter(({ key }) => key in sheet.values);
const partTitle = ({ label, isGain, isPhase }) => `${label} (${isPhase ? "°" : isGain ? "dBi" : "dB"})`;

/** A function from the indices of a frequency, a theta and a phi to the value. */
function sheetValues(sheet, { key, isPhase }) {
  const value = phasors(sheet.values[key]);
  return (f, t, p) => value((f * sheet.theta.length + t) * sheet.phi.length + p)[isPhase ? "deg" : "db"];
}

/** Of the frequency at the top, among those of the sheets. */
const cellFrequency = () => data.cell.frequencies.indexOf(data.frequencies[chosen("frequency")]);
const cellHertz = () => data.cell.frequencies.map((hz) => hz / hertz.size);

function partAxis(part, levels) {
  if (part.isPhase) return axis(partTitle(part), { range: [-180, 180], dtick: 90 });
  if (part.isRatio) return ratioAxis(partTitle(part));
  const top = 5 * Math.ceil(greatest(levels) / 5 + 0.1);
  return part.isGain ? axis(partTitle(part), { range: [Math.max(top - 50, least(levels) - 1), top] })
    : reflectionAxis(partTitle(part), [{ y: levels }]);
}

function partColours(part, z) {
  const levels = z.flat();
  const top = part.isGain ? Math.ceil(greatest(levels)) : 0;
  const [zmin, zmax] = part.isPhase ? [-180, 180] : part.isRatio ? [0, MOST_AXIAL_RATIO]
    : [Math.min(top - 3, Math.max(top - 30, Math.floor(least(levels)))), top];
  return { type: "heatmap", z, zmin, zmax, colorscale: "Viridis", colorbar: colourBar(partTitle(part)), hoverongaps: false };
}

/** Where a Floquet mode grazes the array or meets a surface wave: circles in u and v, at a frequency. */
function onsetCircles(f) {
  const { a, b } = data.scene;
  const scale = LIGHT / data.cell.frequencies[f] / (a[0] * b[1] - a[1] * b[0]);
  const radii = [1, ...data.cell.surface_waves[f]];
  const orders = (side) => {
    const most = Math.ceil(((1 + greatest(radii)) * Math.hypot(...side) * data.cell.frequencies[f]) / LIGHT);
    return sequence(2 * most + 1, (i) => i - most);
  };
  return orders(a).flatMap((m) => orders(b).flatMap((n) => radii.map((radius, wave) => ({
    u: scale * (m * b[1] - n * a[1]), v: scale * (n * a[0] - m * b[0]), radius, isGuided: wave > 0, key: `${m} ${n} ${wave}`,
  })))).filter(({ u, v, radius }) => (u !== 0 || v !== 0) && Math.abs(Math.hypot(u, v) - radius) <= 1);
}

/** The thetas [deg] at which the plane phi crosses those circles, each with a key for its branch. */
function onsetAngles(f, phi) {
  const [cosine, sine] = [Math.cos(phi * RADIAN), Math.sin(phi * RADIAN)];
  return onsetCircles(f).flatMap(({ u, v, radius, isGuided, key }) => [-1, 1].map((side) => ({
    theta: Math.asin(u * cosine + v * sine + side * Math.sqrt(radius ** 2 - (u * sine - v * cosine) ** 2)) / RADIAN,
    isGuided, key: `${key} ${side}`,
  }))).filter(({ theta }) => !Number.isNaN(theta));
}

/** Two traces, from runs of [x, y] that have `isGuided`. */
function onsetTraces(runs) {
  return [false, true].flatMap((isGuided) => {
    const points = runs.filter((run) => run.isGuided === isGuided).flatMap((run) => [...run.points, [null, null]]);
    return points.length === 0 ? [] : [{
      name: isGuided ? "Surface wave" : "Grating lobe's onset", mode: "lines", hoverinfo: "name", showlegend: true,
      x: points.map(([x]) => x), y: points.map(([, y]) => y),
      line: { color: isGuided ? "#e0202a" : "#f08c00", width: 2, dash: isGuided ? "dot" : "dash" },
    }];
  });
}

/** Blind angles are rows of a frequency, theta, phi and the TARC. */
const blindText = ([, theta, phi]) => `θ = ${rounded(theta)}°, φ = ${rounded(phi)}°`;
const blindAt = (sheet, f) => sheet.blind.filter(([hz]) => hz === data.cell.frequencies[f]);
const blindTrace = (rows, place) => (rows.length === 0 ? [] : [{
  name: "Blind", mode: "markers", x: rows.map((row) => place(row)[0]), y: rows.map((row) => place(row)[1]),
  text: rows.map(blindText), hoverinfo: "text", marker: { symbol: "x", color: "#1c2530", size: 9 }, showlegend: true,
}]);

function describeCell() {
  const f = cellFrequency();
  const wavelength = LIGHT / data.cell.frequencies[f];
  const blind = sheets.flatMap((sheet) => blindAt(sheet, f));
  const nearest = (isGuided) => {
    const circles = onsetCircles(f).filter((circle) => circle.isGuided === isGuided);
    const sine = least(circles.map(({ u, v, radius }) => (isGuided ? Math.abs(Math.hypot(u, v) - radius) : Math.hypot(u, v) - radius)));
    return sine < 1 && `from θ = ${(Math.asin(Math.max(sine, 0)) / RADIAN).toFixed(1)}°`;
  };
  listFacts("figures", [
    ["Pitch", `${[data.scene.a, data.scene.b].map((side) => rounded(Math.hypot(...side) / wavelength, 3)).join(" by ")} wavelengths`],
    ["Grating lobes", nearest(false) || "none"],
    ["A mode meets a surface wave", nearest(true)],
    ["Blind angles", ports.length > 0 && (blind.slice(0, 8).map(blindText).join("; ") + (blind.length > 8 ? "; and more" : "") || "none in the scans")],
  ]);
}

/** A panel of the sheets for which `suits` holds. `figure` takes the sheet, the part and phi's index. */
function cellPanel(id, suits, figure, parts = partsOf) {
  const own = sheets.filter(suits);
  const sheet = () => own[chosen(`${id}-sheet`)];
  const offerIn = (name, labels) => {
    if (!byId(`${id}-${name}`)) return;
    offer(`${id}-${name}`, labels);
    byId(`${id}-${name}`).parentElement.hidden = labels.length === 1;
  };
  const follow = () => {
    offerIn("part", parts(sheet()).map(({ label }) => label));
    offerIn("phi", sheet().phi.map((phi) => `φ = ${rounded(phi)}°`));
  };
  panels[id] = {
    shown: own.length > 0,
    followsView: true,
    start() {
      offerIn("sheet", own.map(({ name }) => name));
      follow();
      byId(`${id}-sheet`).addEventListener("change", follow);
    },
    figure: () => figure(sheet(), parts(sheet())[chosen(`${id}-part`)], byId(`${id}-phi`) ? chosen(`${id}-phi`) : 0),
  };
}

/** At most so many indices of a list, evenly spread. */
function few(list, most) {
  const count = Math.min(most, list.length);
  return sequence(count, (i) => Math.round((i * (list.length - 1)) / Math.max(count - 1, 1)));
}

const curve = (name, x, y, number) => ({
  name, x, y, mode: x.length > 30 ? "lines" : "lines+markers", line: { color: colour(number), width: 2 },
});
const hasBand = data.cell?.frequencies.length > 1;

cellPanel("cell-angle", (sheet) => sheet.theta.length > 1 || !hasBand, (sheet, part) => {
  const [value, f] = [sheetValues(sheet, part), cellFrequency()];
  const traces = few(sheet.phi, 8).map((p, number) =>
    curve(`φ = ${rounded(sheet.phi[p])}°`, sheet.theta, sheet.theta.map((_, t) => value(f, t, p)), number));
  const place = ([, theta, phi]) => [theta, value(f, sheet.theta.indexOf(theta), Math.max(0, sheet.phi.indexOf(phi)))];
  return {
    traces: [...traces, ...blindTrace(blindAt(sheet, f), place)],
    layout: { xaxis: axis("θ (°)"), yaxis: partAxis(part, traces.flatMap(({ y }) => y)), showlegend: true },
    remark: atFrequency() + (part.isGain ? " The realised gain of one embedded cell." : ""),
  };
});

cellPanel("cell-frequency", () => hasBand, (sheet, part, p) => {
  const value = sheetValues(sheet, part);
  const traces = few(sheet.theta, 5).map((t, number) =>
    curve(`θ = ${rounded(sheet.theta[t])}°`, cellHertz(), cellHertz().map((_, f) => value(f, t, p)), number));
  return {
    traces,
    layout: { xaxis: axis(`Frequency (${hertz.name})`), yaxis: partAxis(part, traces.flatMap(({ y }) => y)), showlegend: true },
    remark: `In the plane φ = ${rounded(sheet.phi[p])}°.${part.isPhase && sheet.is_wave ? " Phases refer to z = 0." : ""}`,
  };
});

/** The index of the value that is nearest to x, or -1 if x lies more than half a step outside. */
function nearestIndex(values, x) {
  const step = values.length > 1 ? (values.at(-1) - values[0]) / (values.length - 1) : 0;
  const slack = Math.max(1.5, values.length > 3 ? step / 2 : Math.min(step / 2, 8));
  if (x < values[0] - slack || x > values.at(-1) + slack) return -1;
  const distances = values.map((value) => Math.abs(value - x));
  return values.length > 3 || least(distances) <= slack ? distances.indexOf(least(distances)) : -1;
}

cellPanel("cell-uv", (sheet) => sheet.theta.length > 3, (sheet, part) => {
  const [value, f] = [sheetValues(sheet, part), cellFrequency()];
  const steps = sequence(121, (i) => i / 60 - 1);
  const z = steps.map((v) => steps.map((u) => {
    const [theta, phi] = [Math.asin(Math.hypot(u, v)) / RADIAN, Math.atan2(v, u) / RADIAN];
    // A negative theta lies half a turn on.
    for (const turns of Number.isNaN(theta) ? [] : [0, 2, -2, 1, -1]) {
      const p = nearestIndex(sheet.phi, phi + 180 * turns);
      const t = p < 0 ? -1 : nearestIndex(sheet.theta, turns % 2 === 0 ? theta : -theta);
      if (t >= 0) return value(f, t, p);
    }
    return null;
  }));
  const runs = onsetCircles(f).map(({ u, v, radius, isGuided }) => ({
    isGuided,
    points: sequence(721, (i) => [u + radius * Math.cos(i * RADIAN / 2), v + radius * Math.sin(i * RADIAN / 2)])
      .map((point) => (Math.hypot(...point) <= 1 ? point : [null, null])),
  }));
  const place = ([, theta, phi]) => [Math.cos, Math.sin].map((turn) => Math.sin(theta * RADIAN) * turn(phi * RADIAN));
  const side = { range: [-1.03, 1.03], constrain: "domain", showgrid: false, dtick: 0.5 };
  return {
    traces: [
      { ...partColours(part, z), x: steps, y: steps, hovertemplate: "u = %{x:.3f}, v = %{y:.3f}<br>%{z:.2f}<extra></extra>" },
      ...onsetTraces(runs), ...blindTrace(blindAt(sheet, f), place),
    ],
    layout: {
      xaxis: axis("u = sin θ cos φ", side), yaxis: axis("v = sin θ sin φ", { ...side, scaleanchor: "x" }),
      shapes: [{ type: "circle", x0: -1, x1: 1, y0: -1, y1: 1, line: { color: "#1c2530", width: 1.5 } }],
    },
    remark: `${atFrequency()} Each point has the nearest scanned direction; scan more of φ to fill the disc.`,
  };
});

cellPanel("cell-map", (sheet) => hasBand && sheet.theta.length > 1, (sheet, part, p) => {
  const value = sheetValues(sheet, part);
  const y = cellHertz();
  const branches = new Map();
  y.forEach((frequency, f) => onsetAngles(f, sheet.phi[p]).forEach(({ theta, isGuided, key }) => {
    if (!branches.has(key)) branches.set(key, { isGuided, points: y.map(() => [null, null]) });
    branches.get(key).points[f] = [theta, frequency];
  }));
  const blind = sheet.blind.filter(([, , phi]) => phi === sheet.phi[p]);
  return {
    traces: [
      { ...partColours(part, y.map((_, f) => sheet.theta.map((__, t) => value(f, t, p)))), x: sheet.theta, y,
        hovertemplate: `θ = %{x}°, %{y} ${hertz.name}<br>%{z:.2f}<extra></extra>` },
      ...onsetTraces([...branches.values()]), ...blindTrace(blind, ([hz, theta]) => [theta, hz / hertz.size]),
    ],
    layout: {
      xaxis: axis("θ (°)", { range: [sheet.theta[0], sheet.theta.at(-1)] }),
      yaxis: axis(`Frequency (${hertz.name})`, { range: [y[0], y.at(-1)] }),
    },
    remark: `In the plane φ = ${rounded(sheet.phi[p])}°.`,
  };
});

cellPanel("cell-power", (sheet) => hasBand || sheet.theta.length > 1, (sheet, { prefix }, p) => {
  const byAngle = sheet.theta.length > 1;
  const x = byAngle ? sheet.theta : cellHertz();
  const shares = [
    ["up", "Main mode, up"], ["down", "Main mode, down"], ["lobes", "Grating lobes"], ["ports", "Into the ports"],
    ...["guided", "dielectric", "metal", "loads"].map((key, i) => [key, LOSSES[i]]),
    ...bodies.map((body, i) => [`body${i}`, plain(bodyLoss(body)), bodyColour(i)]),
  ].filter(([key]) => key !== "dielectric" || bodies.length === 0);
  const traces = shares.map(([key, name, own], number) => {
    const value = sheetValues(sheet, { key: prefix + key });
    const y = x.map((_, i) => 100 * 10 ** ((byAngle ? value(cellFrequency(), i, p) : value(i, 0, p)) / 10));
    return { name, x, y, mode: "lines", stackgroup: "all", line: { color: own ?? colour(number), width: 1 } };
  });
  return {
    traces: traces.filter(({ y }) => greatest(y) > 1e-3),
    layout: {
      xaxis: axis(byAngle ? "θ (°)" : `Frequency (${hertz.name})`), showlegend: true,
      yaxis: axis("Share of the incident power (%)", { range: [0, 100], hoverformat: ".2f" }),
    },
    remark: `${byAngle ? atFrequency() : ""} In the plane φ = ${rounded(sheet.phi[p])}°.`,
  };
}, (sheet) => ("te_up" in sheet.values ? [{ prefix: "", label: "TM" }, { prefix: "te_", label: "TE" }] : [{ prefix: "", label: "" }]));
