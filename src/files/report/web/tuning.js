// Overlays the runs of `ninefold tune`, and lists them.
"use strict";

const tuning = JSON.parse(document.getElementById("trial-data").textContent);
const hasRatio = tuning.axial_ratio_db !== null;
const label = (trial) => trial.values.map((value, i) => `${tuning.names[i]} = ${value}`).join(", ");

/** An optimiser's first and best run stand out; a sweep's runs each have a colour. */
function curve(trial, number, levels) {
  const isBest = number === tuning.best;
  const standsOut = tuning.is_sweep || isBest || number === 0;
  const color = tuning.is_sweep ? undefined : isBest ? "#d55e00" : standsOut ? "#0072b2" : "#ccd2da";
  return {
    x: trial.frequencies.map((hz) => hz / 1e9), y: levels(trial), name: label(trial), connectgaps: true,
    mode: trial.frequencies.length > 25 ? "lines" : "lines+markers", showlegend: standsOut,
    line: { color, width: isBest ? 3 : 1.5 }, zorder: standsOut ? 1 : 0,
  };
}

function overlay(id, title, goal, levels) {
  Plotly.newPlot(id, tuning.trials.map((trial, number) => curve(trial, number, levels)), {
    height: 420, margin: { t: 20 }, hoverlabel: { namelength: -1 },
    xaxis: { title: { text: "Frequency, GHz" } }, yaxis: { title: { text: title } },
    shapes: [{ type: "line", xref: "paper", x0: 0, x1: 1, y0: goal, y1: goal, line: { width: 1, dash: "dash" } }],
  }, { responsive: true, displaylogo: false, showSendToCloud: false });
}

function addRow(kind, texts) {
  const row = document.getElementById("trials").insertRow();
  for (const text of texts) row.appendChild(document.createElement(kind)).append(text);
  return row;
}

document.getElementById("title").textContent = `${tuning.is_sweep ? "Sweep" : "Tuning"} of ${tuning.case}`;
overlay("reflection", "Worst reflection, dB", tuning.match_db, (trial) => trial.reflections.map((x) => 20 * Math.log10(x)));
if (hasRatio) {
  overlay("axial-ratio", "Worst axial ratio, dB", tuning.axial_ratio_db,
    (trial) => trial.cross_ratios.map((x) => (x === null ? null : 20 * Math.log10((1 + x) / (1 - x)))));
}
addRow("th", ["Run", ...tuning.names, "Reflection, dB", ...(hasRatio ? ["Axial ratio, dB"] : []), ""]);
tuning.trials.forEach((trial, number) => {
  const link = Object.assign(document.createElement("a"), { href: `${trial.folder}/report.html`, textContent: "report" });
  const figures = [trial.match_db, ...(hasRatio ? [trial.axial_ratio_db] : [])].map((db) => db?.toFixed(2) ?? "");
  const row = addRow("td", [number + 1, ...trial.values, ...figures, trial.frequencies.length ? link : "refused"]);
  row.classList.toggle("best", number === tuning.best);
});
