// S and TARC against frequency, and the Smith chart. Ports count from 0 here, and from 1 on the page.

const sDiagonal = network && phasors(network.diagonal);
const sEntries = network && phasors(network.entries);

/** S[to, from] as a function of the frequency's index, or null if it was thinned out. */
function sEntry(to, from) {
  if (to === from) return (index) => sDiagonal(index * ports.length + to);
  // S is symmetric, so a column stands for its row too.
  for (const [row, port] of [[to, from], [from, to]]) {
    const column = network.columns.indexOf(port);
    if (column < 0) continue;
    return (index) => sEntries((index * network.columns.length + column) * ports.length + row);
  }
  return null;
}

/** The lists of port numbers in a box, such as "1,1 2,1", and a complaint about the rest. */
function typedPorts(id, separator, most) {
  const words = byId(id).value.replace(/\s*,\s*/g, ",").split(separator).filter(Boolean);
  const parse = (word) => word.replace(/^S?\(?|\)$/gi, "").split(",").map((part) => part - 1);
  const fits = (word) => parse(word).length <= most && parse(word).every((port) => port in ports);
  const wrong = words.filter((word) => !fits(word));
  return {
    lists: words.filter(fits).map(parse),
    complaint: wrong.length ? `Not understood: ${wrong.join(" ")}. Ports are 1 to ${ports.length}.` : "",
  };
}

/** The other ports, the most strongly coupled first. */
function strongestNeighbours(from) {
  const index = Math.floor(network.frequencies.length / 2);
  const levels = ports.map((_, to) => sEntry(to, from)(index).db);
  return [...ports.keys()].filter((to) => to !== from).sort((a, b) => levels[b] - levels[a]);
}

/** A line with a dot at each solved frequency, unless the dots would hide it. */
function sweepStyle(number) {
  const dots = network.solved.filter(Boolean).length <= 60;
  return {
    mode: dots ? "lines+markers" : "lines",
    line: { color: colour(number), width: 2 },
    marker: { size: network.solved.map((solved) => 7 * solved), opacity: 1, line: { width: 0 } },
  };
}

const sweepTrace = (name, y, number) => ({
  ...sweepStyle(number), name, y, x: network.frequencies.map((hz) => hz / hertz.size),
});

function frequencyAxis() {
  const [only, second] = network.frequencies.map((hz) => hz / hertz.size);
  return axis(`Frequency (${hertz.name})`, second ? {} : { tickvals: [only] });
}

function modelRemark() {
  if (data.cell) return "This is the cell's S in the first direction of the first scan.";
  return summary.sweep ? "Dots are solved frequencies; between them is the sweep's model." : "";
}

/** (Z + jX) / R, for a reflection against the reference R + jX. */
function normalisedImpedance(reflection) {
  const [re, im] = cartesian(reflection);
  const distance = Math.max((1 - re) ** 2 + im ** 2, 1e-12);
  return [(1 - re * re - im * im) / distance, (2 * im) / distance];
}

/** R and X [ohm]. */
function impedanceOf(port, reflection) {
  const [r, x] = normalisedImpedance(reflection);
  return [r * ports[port].ohms, x * ports[port].ohms - ports[port].reactance];
}

/** VSWR, or R and X, of the ports that are typed with themselves. */
function matchFigure(lists, part) {
  const traces = lists.filter(([to, from = to]) => to === from).flatMap(([port], number) => {
    const reflections = network.frequencies.map((_, index) => sEntry(port, port)(index));
    if (part === "vswr") {
      const sizes = reflections.map(({ db }) => Math.min(10 ** (db / 20), 0.999));
      return [sweepTrace(`Port ${port + 1}`, sizes.map((size) => (1 + size) / (1 - size)), number)];
    }
    return ["R", "X"].map((name, side) => {
      const trace = sweepTrace(`${name} of port ${port + 1}`, reflections.map((own) => impedanceOf(port, own)[side]), number);
      return { ...trace, line: { ...trace.line, dash: side ? "dot" : "solid" } };
    });
  });
  const values = traces.flatMap((trace) => trace.y);
  const yaxis = part === "vswr" ? axis("VSWR", { range: [1, 1.05 * Math.min(Math.max(10, 2 * least(values)), Math.max(3, greatest(values)))] })
    : axis("Impedance (Ω)", { zeroline: true });
  return { traces, layout: { xaxis: frequencyAxis(), yaxis, showlegend: true } };
}

panels.sweep = {
  shown: network,
  start() {
    const from = network.central_port;
    const pairs = [from, ...strongestNeighbours(from).slice(0, 2)].map((to) => [to + 1, from + 1]);
    byId("sweep-pairs").value = [...pairs, ...(from > 0 ? [[1, 1]] : [])].join(" ");
  },
  figure() {
    const { lists, complaint } = typedPorts("sweep-pairs", /[\s;]+/, 2);
    const part = byId("sweep-part").value;
    if (part === "vswr" || part === "ohm") {
      const remark = complaint || `With the other ports terminated. ${modelRemark()}`;
      return { ...matchFigure(lists, part), remark, fault: Boolean(complaint) };
    }
    const traces = [];
    const absent = [];
    for (const [to, from = to] of lists) {
      const [name, entry] = [`S(${to + 1},${from + 1})`, sEntry(to, from)];
      if (!entry) absent.push(name);
      else traces.push(sweepTrace(name, network.frequencies.map((_, i) => entry(i)[part]), traces.length));
    }
    const thinned = absent.length ? `This page lacks ${absent.join(", ")}. It has the coupling ` +
      `from ports ${network.columns.map((port) => port + 1).join(", ")}.` : "";
    const yaxis = part === "db" ? reflectionAxis("|S| (dB)", traces, -140)
      : axis("Phase of S (°)", { range: [-180, 180], dtick: 90 });
    return {
      traces,
      layout: { xaxis: frequencyAxis(), yaxis, showlegend: true, shapes: part === "db" ? [MATCH_LINE] : [] },
      remark: complaint || thinned || `Type pairs of a receiving and a driven port. ${modelRemark()}`,
      fault: Boolean(complaint || thinned),
    };
  },
};

function smithTrace(port, number) {
  const z = network.frequencies.map((_, index) => normalisedImpedance(sEntry(port, port)(index)));
  const { ohms, reactance } = ports[port];
  const impedance = (r, x) => `${rounded(r, 3)} ${x < 0 ? "−" : "+"} j${rounded(Math.abs(x), 3)}`;
  const trace = {
    ...sweepStyle(number),
    type: "scattersmith",
    name: `S(${port + 1},${port + 1}), ${reactance ? impedance(ohms, reactance) : rounded(ohms)} Ω`,
    real: z.map(([r]) => r),
    imag: z.map(([, x]) => x),
    text: z.map(([r, x], index) => `${frequencyText(network.frequencies[index])}<br>` +
      `${impedance(r * ohms, x * ohms - reactance)} Ω`),
    hoverinfo: "text+name",
  };
  if (z.length > 1) {
    trace.mode = "lines+markers";
    trace.marker.symbol = z.map((_, index) => (index === z.length - 1 ? "square" : "circle"));
    trace.marker.size = network.solved.map((solved, index) =>
      index === z.length - 1 ? 10 : sweepStyle(number).mode === "lines" ? 0 : 7 * solved);
  }
  return trace;
}

/** In the chosen excitation, at the frequencies of the bar at the top. */
function activeSmithTrace(port, number) {
  const reflections = viewsOverFrequency().map((view) => activeReflection(view, port)).filter(Boolean);
  const z = reflections.map(normalisedImpedance);
  return {
    type: "scattersmith", mode: "lines+markers", name: `Port ${port + 1}, active`, line: { color: colour(number) },
    real: z.map(([r]) => r), imag: z.map(([, x]) => x), text: data.frequencies.map(frequencyText), hoverinfo: "text+name",
  };
}

panels.matrix = {
  shown: ports.length > 2 && !data.cell,
  followsView: true,
  figure() {
    const distances = network.frequencies.map((hz) => Math.abs(hz - data.frequencies[chosen("frequency")]));
    const index = distances.indexOf(least(distances));
    const numbers = sequence(Math.min(ports.length, 256), (port) => port + 1);
    const z = numbers.map((to) => numbers.map((from) => sEntry(to - 1, from - 1)?.(index).db ?? null));
    const side = (title, more) => axis(title, { constrain: "domain", showgrid: false, ...(numbers.length <= 12 ? { dtick: 1 } : {}), ...more });
    return {
      traces: [{
        type: "heatmap", x: numbers, y: numbers, z, zmax: 0, zmin: Math.max(-60, least(z.flat())), colorscale: "Viridis",
        colorbar: colourBar("|S| (dB)"), hoverongaps: false, hovertemplate: "S(%{y},%{x}) = %{z:.2f} dB<extra></extra>",
      }],
      layout: { xaxis: side("Driven port"), yaxis: side("Receiving port", { autorange: "reversed", scaleanchor: "x" }) },
      remark: `At ${frequencyText(network.frequencies[index])}.${numbers.length < ports.length ? ` The first ${numbers.length} ports.` : ""}`,
    };
  },
};

panels.smith = {
  shown: network,
  followsView: !data.cell,
  start() {
    byId("smith-active").parentElement.hidden = Boolean(data.cell);
    byId("smith-ports").value = [...new Set([network.central_port + 1, 1])].join(" ");
  },
  figure() {
    const { lists, complaint } = typedPorts("smith-ports", /[\s;,]+/, 1);
    const grid = { gridcolor: "#d9dee5", linecolor: "#8993a0", tickfont: { size: 10 } };
    const isActive = byId("smith-active").checked;
    const traces = lists.map(([port], number) => (isActive ? activeSmithTrace : smithTrace)(port, number));
    const end = network.frequencies.length > 1
      ? ` The square is at ${frequencyText(network.frequencies.at(-1))}.` : "";
    return {
      traces: traces.length ? traces : [{ type: "scattersmith", real: [], imag: [] }],
      layout: {
        smith: { realaxis: grid, imaginaryaxis: grid }, showlegend: true,
        legend: { x: 0, y: 1 }, margin: { l: 30, r: 30, t: 30, b: 25 },
      },
      remark: complaint || `Impedance over each port's reference, ${isActive
        ? `in ${data.excitations[chosen("excitation")]}.` : `with the other ports terminated.${end}`}`,
      fault: Boolean(complaint),
    };
  },
};

const drivenExcitations = [...data.excitations.keys()].filter((i) => !data.is_plane_wave[i]);

panels.tarc = {
  shown: !data.cell && network?.frequencies.length > 1 && drivenExcitations.length > 0,
  figure() {
    const tarc = phasors(network.tarc);
    const traces = drivenExcitations.map((excitation, number) => sweepTrace(
      plain(data.excitations[excitation]),
      network.frequencies.map((_, index) => tarc(index * data.excitations.length + excitation).db),
      number));
    return {
      traces,
      layout: {
        xaxis: frequencyAxis(), yaxis: reflectionAxis("TARC (dB)", traces), showlegend: true,
        shapes: [MATCH_LINE],
      },
      remark: `The power that leaves all ports, over the incident power. ${modelRemark()}`,
    };
  },
};
