// The data, and what all plots share. The files of this folder are joined into one script.
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("plot-data").textContent);
const summary = JSON.parse(byId("summary-data").textContent);
const network = data.network;
const ports = network?.ports ?? [];

const RADIAN = Math.PI / 180;
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444", "#8c6d31"];
const LOSSES = ["Surface waves", "Dielectric loss", "Metal loss", "Loss in loads"];
const colour = (number) => COLOURS[number % COLOURS.length];
const sequence = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const greatest = (values) => values.reduce((a, b) => (b !== null && b > a ? b : a), -Infinity);
const least = (values) => values.reduce((a, b) => (b !== null && b < a ? b : a), Infinity);
const rounded = (value, digits = 4) => String(Number(value.toPrecision(digits)));
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** Plotly reads some tags in its labels. Through this, a user's name stays text. */
const plain = (text) => text.replace(/[&<>%]/g, (letter) => `&#${letter.charCodeAt(0)};`);

const bodies = summary.bodies ?? [];
const BODY_COLOURS = ["#8c6d31", "#7b4fa3", "#b22222", "#17a2b8", "#9acd32", "#777"];
const bodyColour = (number) => BODY_COLOURS[number % BODY_COLOURS.length];
/** What a body's share of the power is. A lossless one takes only what its mesh leaks. */
const bodyLoss = (body) =>
  `${body.loss_tangent + body.magnetic_loss_tangent > 0 ? "Loss in" : "Mesh's leak in"} ${body.name}`;

function unpack(base64, Type) {
  const letters = atob(base64);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; ++i) bytes[i] = letters.charCodeAt(i);
  return new Type(bytes.buffer);
}

/** A function from an index to its complex number, as {db, deg}. */
function phasors(base64) {
  const hundredths = unpack(base64, Int16Array);
  return (i) => ({ db: hundredths[2 * i] / 100, deg: hundredths[2 * i + 1] / 100 });
}

function cartesian({ db, deg }) {
  const size = 10 ** (db / 20);
  return [size * Math.cos(deg * RADIAN), size * Math.sin(deg * RADIAN)];
}

/** The largest of the units, each 1000 times the one before, that is no more than the value. */
function unitFor(value, names, first = 1) {
  const power = Math.max(0, Math.min(names.length - 1, Math.floor(Math.log10(value / first) / 3)));
  return { name: names[power], size: first * 1000 ** power };
}

const hertz = unitFor((network ?? data).frequencies.at(-1), ["Hz", "kHz", "MHz", "GHz", "THz"]);
const frequencyText = (hz) => `${rounded(hz / hertz.size, 7)} ${hertz.name}`;

/** The unit in which something of this size [m] reads well. */
const lengthUnit = (size) => unitFor(size / 3, ["µm", "mm", "m"], 1e-6);

function portText(number) {
  const port = ports[number];
  const name = port.name ? ` (${port.name})` : "";
  return plain(`Port ${number + 1}${name}: ${data.arrays[port.array]}, cell ${port.cell.join(", ")}`);
}

function offer(id, labels, chosen = 0) {
  byId(id).replaceChildren(...labels.map((label, i) => new Option(label, i, false, i === chosen)));
}

const chosen = (id) => Number(byId(id).value);

/** The excitation and frequency of the bar at the top. */
function currentView() {
  const excitation = chosen("excitation");
  const index = chosen("frequency");
  return {
    ...data.views[index][excitation],
    isPlaneWave: data.is_plane_wave[excitation] === 1,
    label: `${data.excitations[excitation]} at ${frequencyText(data.frequencies[index])}`,
  };
}

/** Fills a <dl> with the pairs of a term and a value that have the value. */
function listFacts(id, facts) {
  const known = facts.filter(([, value]) => value);
  byId(id).replaceChildren(...known.map(([term, value]) => {
    const pair = document.createElement("div");
    pair.appendChild(document.createElement("dt")).textContent = term;
    pair.appendChild(document.createElement("dd")).textContent = value;
    return pair;
  }));
}

const axis = (text, more = {}) => ({
  title: { text, standoff: 8 }, gridcolor: "#e6e9ee", linecolor: "#8993a0", mirror: true,
  showline: true, ticks: "outside", zeroline: false, automargin: true, ...more,
});
const colourBar = (text) => ({ title: { text, side: "right" }, thickness: 14, outlinewidth: 0 });

/** For levels that cannot pass 0 dB: from there down, with -10 dB in sight. */
function reflectionAxis(text, traces, floor = -60) {
  const levels = traces.flatMap((trace) => trace.y);
  const low = Math.max(floor, Math.min(-15, 5 * Math.floor(least(levels) / 5 - 0.1)));
  return axis(text, { range: [low, Math.max(0, greatest(levels))] });
}

const MOST_AXIAL_RATIO = 20; // dB: any more is as good as linear
const ratioAxis = (text) => axis(text, { range: [0, MOST_AXIAL_RATIO] });

const MATCH_LINE = {
  type: "line", xref: "paper", x0: 0, x1: 1, y0: -10, y1: -10, layer: "below",
  line: { color: "#8993a0", width: 1, dash: "dash" },
};

/**
 * The sections of the page, by id. Each has `shown`, `start()` to fill its controls, `followsView`
 * if the bar at the top bears on it, and `figure()`, which gives {traces, layout, remark, fault}.
 */
const panels = {};

async function draw(id) {
  const { traces, layout, remark = "", fault = false } = panels[id].figure();
  const line = byId(id).querySelector(".remark");
  line.textContent = remark;
  line.classList.toggle("fault", fault);
  await Plotly.react(byId(id).querySelector(".plot"), traces, {
    margin: { l: 55, r: 15, t: 30, b: 45 },
    font: { family: "system-ui, sans-serif", size: 12, color: "#1c2530" },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom" },
    hoverlabel: { namelength: -1 },
    ...layout,
  }, {
    responsive: true, displaylogo: false, showSendToCloud: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d"], toImageButtonOptions: { filename: id, scale: 2 },
  });
}
