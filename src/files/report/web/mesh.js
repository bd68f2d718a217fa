// The passes that refined the templates, and the templates as they were solved.

const meshErrorUnit = ports.length > 0 || data.cell ? "in S" : "of the pattern's peak";

panels.passes = {
  shown: Boolean(summary.mesh),
  figure() {
    const { passes, tolerance, seconds } = summary.mesh;
    const x = passes.map((pass) => pass.triangles);
    const curve = (name, key, number) => ({
      name, x, y: passes.map((pass) => pass[key] || null), mode: "lines+markers",
      line: { color: colour(number), width: 2 }, marker: { size: 8 },
      text: passes.map((_, i) => `Pass ${i + 1}`),
    });
    const traces = [
      curve("Estimated error", "error_estimate", 0),
      curve("Change from the pass before", "change", 1),
      {
        name: "Whole array", x: [x[summary.mesh.chosen_pass - 1]], y: [summary.mesh_error_estimate], mode: "markers",
        marker: { color: colour(2), size: 12, symbol: "diamond" },
      },
    ];
    const levels = [tolerance, ...traces.flatMap((trace) => trace.y)].filter(Boolean).map(Math.log10);
    const logarithmic = { type: "log", dtick: "D2", minorloglabels: "complete", exponentformat: "none" };
    return {
      traces,
      layout: {
        xaxis: axis("Triangles of the templates", { rangemode: "tozero" }),
        yaxis: axis(`Error ${meshErrorUnit}`, { ...logarithmic, range: [least(levels) - 0.3, greatest(levels) + 0.2] }),
        shapes: [{ ...MATCH_LINE, y0: tolerance, y1: tolerance, layer: "above", line: { color: "#444", width: 1.5, dash: "dash" } }],
      },
      remark: `The passes solve a few ${data.cell ? "directions" : "cells"}, and took ${secondsText(seconds)}. The dashed line is the tolerance.`,
    };
  },
};

/** Each kind of cell, as rows for `assembleScene`. The first of an array has its margins. */
const templates = data.scene.components.flatMap(({ array, side }, cell, all) => {
  const isCell = (step) => step.every((value) => value === 0);
  if (!isCell(side)) return [];
  const earlier = all.slice(0, cell).filter((other) => other.array === array && isCell(other.side)).length;
  const margins = all.flatMap((other, index) =>
    (earlier === 0 && other.array === array && !isCell(other.side) ? [index, ...other.side] : []));
  return [{ label: data.arrays[array] + (earlier ? `, mesh ${earlier + 1}` : ""), rows: [cell, 0, 0, ...margins] }];
});

/** Each edge once, as the points of a line that breaks after every second one. */
function edgeTrace({ x, y, z, i, j, k }) {
  const ends = [];
  const seen = new Set();
  i.forEach((_, t) => {
    for (const [from, to] of [[i[t], j[t]], [j[t], k[t]], [k[t], i[t]]]) {
      const key = Math.min(from, to) * x.length + Math.max(from, to);
      if (!seen.has(key)) ends.push(from, to, null);
      seen.add(key);
    }
  });
  const along = (values) => ends.map((vertex) => (vertex === null ? null : values[vertex]));
  return {
    type: "scatter3d", mode: "lines", x: along(x), y: along(y), z: along(z), hoverinfo: "skip", showlegend: false,
    line: { color: "#1c2530", width: 2 },
  };
}

panels.template = {
  shown: Boolean(summary.mesh),
  start() {
    offer("template-name", templates.map(({ label }) => label));
    byId("template-name").parentElement.hidden = templates.length === 1;
  },
  figure() {
    if (!hasWebGl) return NO_WEBGL;
    const view = assembleScene(templates[chosen("template-name")].rows, []);
    return {
      traces: [
        { type: "mesh3d", ...facesOf(view, (body) => body === 0).mesh, color: "#f0c987", hoverinfo: "skip", flatshading: true, lighting: { ambient: 0.85, specular: 0 } },
        ...bodyTraces(view),
        edgeTrace(view.mesh),
      ],
      layout: { ...sceneLayout(view, 0.85), ...BODY_LEGEND },
      remark: `${counted(view.meshedTriangles, "triangle")}, as they were solved. Drag to turn, and scroll to zoom.`,
    };
  },
};
