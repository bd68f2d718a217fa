// Maps over the aperture: a value for each port, drawn in its cell.

/** The ports that one map can hold, since no two share a cell: one of each cell of one array. */
const layers = (() => {
  const groups = new Map();
  ports.forEach((port, number) => {
    const key = `${port.array} ${port.index}`;
    if (!groups.has(key)) groups.set(key, { array: port.array, index: port.index, members: [] });
    groups.get(key).members.push(number);
  });
  const all = [...groups.values()];
  return all.map((layer) => {
    const several = all.filter((other) => other.array === layer.array).length > 1;
    const name = ports[layer.members[0]].name || `port ${layer.index + 1} of each cell`;
    return { ...layer, label: data.arrays[layer.array] + (several ? `: ${name}` : "") };
  });
})();

const layerOf = (port) => layers.findIndex((layer) => layer.members.includes(port));

function offerLayers(id) {
  offer(id, layers.map((layer) => layer.label), layerOf(network.central_port));
  byId(id).parentElement.hidden = layers.length === 1;
}

/** `level(port)` is in dB, or null. The colours span at most `span` dB, and at least 3. */
function apertureMap(layer, level, title, span) {
  const size = [0, 1].map((side) => greatest(layer.members.map((port) => ports[port].cell[side])));
  const grid = () => sequence(size[1], () => Array(size[0]).fill(null));
  const [z, text] = [grid(), grid()];
  for (const port of layer.members) {
    const [x, y] = ports[port].cell;
    z[y - 1][x - 1] = level(port);
    text[y - 1][x - 1] = portText(port);
  }
  const levels = z.flat().filter((value) => value !== null);
  const zmax = levels.length ? Math.ceil(greatest(levels)) : 0;
  const zmin = Math.min(zmax - 3, Math.max(zmax - span, Math.floor(least(levels))));
  const [a, b] = [data.scene.a, data.scene.b].map((vector) => Math.hypot(...vector));
  const upright = data.scene.a[1] === 0 && data.scene.b[0] === 0;
  const cells = (name, count, more) => axis(`Cell along ${name}`, {
    range: [0.5, count + 0.5], constrain: "domain", showgrid: false, tick0: 0,
    dtick: [1, 2, 4, 8, 16, 32].find((step) => count <= 12 * step) ?? 64, ...more,
  });
  // A single long row would be a hairline if it were to scale.
  const aspect = (size[0] * a) / (size[1] * b);
  const toScale = aspect > 1 / 8 && aspect < 8 ? { scaleanchor: "x", scaleratio: b / a } : {};
  const gap = greatest(size) <= 40 ? 1 : 0;
  return {
    traces: [{
      type: "heatmap", x: sequence(size[0], (i) => i + 1), y: sequence(size[1], (i) => i + 1), z,
      text, zmin, zmax, xgap: gap, ygap: gap, colorscale: "Viridis", colorbar: colourBar(title),
      hoverongaps: false, hovertemplate: "%{text}<br>%{z:.2f} dB<extra></extra>",
      texttemplate: greatest(size) <= 9 ? "%{z:.1f}" : "",
    }],
    layout: {
      xaxis: cells(upright ? "x" : "the first lattice vector", size[0]),
      yaxis: cells(upright ? "y" : "the second lattice vector", size[1], toScale),
    },
  };
}

/** Sets the map's frequency to the one at the top, or the nearest that S has. */
function followFrequency() {
  const distances = network.frequencies.map((hz) => Math.abs(hz - data.frequencies[chosen("frequency")]));
  byId("coupling-frequency").value = distances.indexOf(least(distances));
}

panels.coupling = {
  shown: ports.length > 1 && !data.cell,
  followsView: true,
  start() {
    offer("coupling-port", network.columns.map((port) => port + 1),
      network.columns.indexOf(network.central_port));
    offer("coupling-frequency", network.frequencies.map(frequencyText));
    offerLayers("coupling-layer");
    followFrequency();
    byId("frequency").addEventListener("change", followFrequency);
  },
  onClick({ x, y }) {
    const { members } = layers[chosen("coupling-layer")];
    const port = members.find((number) => String(ports[number].cell) === String([x, y]));
    if (network.columns.includes(port)) byId("coupling-port").value = network.columns.indexOf(port);
  },
  figure() {
    const from = network.columns[chosen("coupling-port")];
    const index = chosen("coupling-frequency");
    const layer = layers[chosen("coupling-layer")];
    const map = apertureMap(layer, (to) => sEntry(to, from)(index).db, `|S(n,${from + 1})| (dB)`, 80);
    const [x, y] = ports[from].cell;
    map.layout.shapes = layer.array !== ports[from].array ? [] : [{
      type: "rect", x0: x - 0.5, x1: x + 0.5, y0: y - 0.5, y1: y + 0.5, line: { color: "#e0202a", width: 2.5 },
    }];
    return { ...map, remark: "The driven port's cell is framed. Click a cell to drive its port." };
  },
};

panels.active = {
  shown: ports.length > 1 && !data.cell,
  followsView: true,
  start: () => offerLayers("active-layer"),
  figure() {
    const view = currentView();
    const [incident, reflected] = [phasors(view.incident), phasors(view.reflected)];
    const isDriven = (port) => incident(port).db > -300;
    const layer = layers[chosen("active-layer")];
    const noneDriven = !layer.members.some(isDriven);
    const part = noneDriven ? "reflected" : byId("active-part").value;
    const reflection = (port) => (isDriven(port) ? reflected(port).db - incident(port).db : null);
    const [level, title] = {
      reflection: [reflection, "Active reflection |b / a| (dB)"],
      incident: [(port) => (isDriven(port) ? incident(port).db : null), "Incident power (dBW)"],
      reflected: [(port) => reflected(port).db, "Outgoing power (dBW)"],
    }[part];
    const levels = layer.members.map(reflection);
    const worst = greatest(levels);
    const finding = noneDriven ? "None of these ports is driven, so this is what they receive."
      : `The worst active reflection is ${worst.toFixed(1)} dB, at port ` +
        `${layer.members[levels.indexOf(worst)] + 1}.` +
        (levels.includes(null) ? " A port that is not driven has none." : "");
    return { ...apertureMap(layer, level, title, 50), remark: `${view.label}. ${finding}` };
  },
};
