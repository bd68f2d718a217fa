// The arrays in 3D, coloured by their surface current, with their ports.

/**
 * All triangles: those of the meshed parts, then two for each tile. A part is three numbers, its
 * component and its site. `bodyOf` is the number from 1 of the body that each bare face shows, or 0.
 */
function assembleScene(meshed, tiles) {
  const { a, b, components } = data.scene;
  const points = [[], [], []];
  const corners = [[], [], []];
  const bodyOf = [];
  const addParts = (rows, shapeOf) => {
    for (let row = 0; row < rows.length; row += 3) {
      const { vertices, triangles, faces } = shapeOf[rows[row]];
      const first = points[0].length;
      const offset = a.map((_, side) => rows[row + 1] * a[side] + rows[row + 2] * b[side]);
      vertices.forEach((value, i) => points[i % 3].push(value + offset[i % 3]));
      triangles.forEach((vertex, i) => corners[i % 3].push(first + vertex));
      for (let t = 0; t < triangles.length / 3; ++t) bodyOf.push(faces?.[t] ?? 0);
    }
  };
  addParts(meshed, components.map((own) => ({
    vertices: unpack(own.vertices, Float32Array), triangles: unpack(own.triangles, Int32Array),
    faces: unpack(own.bodies, Int32Array),
  })));
  const meshedTriangles = corners[0].length;
  addParts(tiles, components.map(({ foot }) => ({
    vertices: [[-1, -1], [1, -1], [1, 1], [-1, 1]].flatMap(([s, t]) =>
      foot.map((value, side) => value + 0.47 * (s * a[side] + t * b[side]))),
    triangles: [0, 1, 2, 0, 2, 3],
  })));
  const low = points.map(least);
  const size = points.map((values, side) => greatest(values) - low[side]);
  const unit = lengthUnit(greatest(size));
  const [x, y, z] = points.map((values) => Float32Array.from(values, (value) => value / unit.size));
  const [i, j, k] = corners.map((values) => Uint32Array.from(values));
  return { mesh: { x, y, z, i, j, k }, bodyOf, meshedTriangles, low, size, unit };
}

/** The indices of a scene's triangles whose body passes a test, and their mesh. */
function facesOf({ mesh, bodyOf }, passes) {
  const indices = sequence(bodyOf.length, (t) => t).filter((t) => passes(bodyOf[t]));
  const [i, j, k] = [mesh.i, mesh.j, mesh.k].map((values) => Uint32Array.from(indices, (t) => values[t]));
  return { indices, mesh: { ...mesh, i, j, k } };
}

function bodyText({ name, permittivity, loss_tangent: tangent, permeability, magnetic_loss_tangent: magnetic }) {
  const material = (noun, value, loss) => `${noun} ${rounded(value)}${loss > 0 ? `, loss tangent ${rounded(loss, 3)}` : ""}`;
  const isMagnetic = permeability !== 1 || magnetic > 0;
  return plain(`${name}: ${material("permittivity", permittivity, tangent)}${isMagnetic ? `; ${material("permeability", permeability, magnetic)}` : ""}`);
}

const BODY_LEGEND = { showlegend: bodies.length > 0, legend: { x: 0, y: 1, orientation: "v", bgcolor: "rgba(255,255,255,0.7)" } };

/** The bare faces of each body, which the metal shows through. */
function bodyTraces(view) {
  return bodies.map((body, number) => ({
    type: "mesh3d", ...facesOf(view, (own) => own === number + 1).mesh, name: bodyText(body), showlegend: true,
    color: bodyColour(number), opacity: 0.3, hoverinfo: "skip", flatshading: true,
    lighting: { ambient: 0.75, specular: 0 },
  }));
}

const scene = assembleScene(unpack(data.scene.meshed, Int32Array), unpack(data.scene.tiles, Int32Array));
/** What the current colours: the metal, or where there is none, the bodies. */
const coloured = facesOf(scene, (body) => body === 0 || !data.scene.has_metal);
const translucent = data.scene.has_metal ? bodyTraces(scene) : [];

/** The level that a hundredth of the metal exceeds. On a refined mesh, the rims' peak is no guide. */
function topLevel(intensity) {
  const { x, y, z, i, j, k } = coloured.mesh;
  const areas = Array.from(i, (_, t) => {
    const [u, v] = [j[t], k[t]].map((end) => [x, y, z].map((values) => values[end] - values[i[t]]));
    return Math.hypot(...sequence(3, (a) => u[a] * v[(a + 1) % 3] - u[(a + 1) % 3] * v[a]));
  });
  let left = areas.reduce((a, b) => a + b) / 100;
  const falling = sequence(areas.length, (t) => t).sort((s, t) => intensity[t] - intensity[s]);
  return intensity[falling.find((t) => (left -= areas[t]) <= 0)];
}

function currentColours(currents) {
  if (!currents) return { color: "#b0873f" };
  const levels = unpack(currents.levels, Uint8Array);
  const { meshedTriangles } = scene;
  const intensity = Float32Array.from(coloured.indices, (t) =>
    currents.peak_db - levels[t < meshedTriangles ? t : (t + meshedTriangles) >> 1] / 4);
  const top = summary.mesh ? Math.min(currents.peak_db, topLevel(intensity) + 6) : currents.peak_db;
  return {
    intensity, intensitymode: "cell", cmin: top - chosen("array-range"),
    cmax: top, colorscale: "Viridis", colorbar: { ...colourBar("|J| (dB re 1 A/m)"), len: 0.85 },
  };
}

/** Axes to one scale, in a box that is never too thin to see. */
function sceneLayout({ low, size, unit }, zoom = 1) {
  const longest = greatest(size);
  const spans = size.map((length) => Math.max(length, longest / 15) + longest / 50);
  const reach = Math.hypot(...spans);
  const layout = {
    aspectmode: "manual", aspectratio: {},
    camera: { eye: { x: -0.8, y: -1.45, z: 1.15 }, center: { x: 0, y: 0, z: -0.14 } },
  };
  ["x", "y", "z"].forEach((name, side) => {
    const middle = low[side] + size[side] / 2;
    layout.aspectratio[name] = (1.9 * zoom * spans[side]) / reach;
    layout[`${name}axis`] = {
      title: { text: `${name} (${unit.name})` }, tickfont: { size: 10 }, showspikes: false,
      nticks: Math.round(2 + (5 * spans[side]) / longest), zeroline: false,
      range: [-0.5, 0.5].map((end) => (middle + end * spans[side]) / unit.size),
    };
  });
  return { scene: layout, uirevision: 1, showlegend: false, margin: { l: 0, r: 0, t: 0, b: 0 } };
}

const hasWebGl = Boolean(document.createElement("canvas").getContext("webgl"));
const NO_WEBGL = {
  traces: [], layout: { xaxis: { visible: false }, yaxis: { visible: false } },
  remark: "The 3D view needs WebGL, which this browser lacks.", fault: true,
};

/** The ground and the faces of the layers, from the bottom up, with what lies below each. */
function stackFaces() {
  const { ground, layers } = data.scene;
  const faces = ground || layers.length > 0 ? [{ z: 0, text: ground ? "Infinite ground" : "Air below" }] : [];
  layers.forEach(([thickness, permittivity, tangent], i) => faces.push({
    z: faces[i].z + thickness,
    text: `Layer ${i + 1} below: permittivity ${+permittivity.toPrecision(4)}, loss tangent ${+tangent.toPrecision(3)}`,
  }));
  return faces;
}

/** Each face as a frame round the metal, and the scene's box with room for them. */
function withFaces({ low, size, unit }, faces) {
  const heights = [low[2], low[2] + size[2], ...faces.map((face) => face.z)];
  const frames = faces.map(({ z, text }) => ({
    type: "scatter3d", mode: "lines", hoverinfo: "text", text, showlegend: false, line: { color: "#3a8f5a", width: 3 },
    x: [0, 1, 1, 0, 0].map((end) => (low[0] + end * size[0]) / unit.size),
    y: [0, 0, 1, 1, 0].map((end) => (low[1] + end * size[1]) / unit.size),
    z: Array(5).fill(z / unit.size),
  }));
  const bottom = least(heights);
  return { frames, box: { low: [low[0], low[1], bottom], size: [size[0], size[1], greatest(heights) - bottom], unit } };
}

panels.array = {
  shown: true,
  followsView: true,
  start() {
    byId("array-ports").parentElement.hidden = ports.length === 0;
  },
  figure() {
    if (!hasWebGl) return NO_WEBGL;
    const view = currentView();
    const traces = [{
      type: "mesh3d", ...coloured.mesh, ...currentColours(view.currents), hoverinfo: "skip", flatshading: true,
      // Light would change the colours, which stand for values.
      lighting: view.currents ? { ambient: 1, diffuse: 0, specular: 0, fresnel: 0 } : { ambient: 0.7 },
    }, ...translucent];
    const marked = ports.length > 0 && byId("array-ports").checked;
    if (marked) {
      const [x, y, z] = sequence(3, (side) => ports.map((port) => port.position[side] / scene.unit.size));
      // Each dot stands on a stem above all metal, which would hide it.
      const tops = z.map(() => (scene.low[2] + scene.size[2] + greatest(scene.size) / 150) / scene.unit.size);
      const stems = (from, to = from) => from.flatMap((value, port) => [value, to[port], null]);
      traces.push({
        type: "scatter3d", mode: "markers", x, y, z: tops, text: ports.map((_, port) => portText(port)),
        hoverinfo: "text", showlegend: false, marker: { color: "#e0202a", size: ports.length > 200 ? 1.5 : 3 },
      }, {
        type: "scatter3d", mode: "lines", x: stems(x), y: stems(y), z: stems(z, tops), hoverinfo: "skip",
        showlegend: false, line: { color: "#e0202a", width: 2 },
      });
    }
    if (byId("array-edges").checked) traces.push(edgeTrace(scene.mesh));
    const { frames, box } = withFaces(scene, stackFaces());
    traces.push(...frames);
    const remark = [
      !view.currents ? "The run did not keep the currents of every port, so these are not known."
        : `${view.label}, for ${data.cell ? "1 W a cell" : view.isPlaneWave ? "1 V/m" : "1 W incident"}.`,
      marked && "Red dots stand above the ports.",
      translucent.length > 0 && "Bodies are translucent; click one in the legend to hide it.",
      !data.scene.has_metal && `The colours are n × H on the faces of ${bodies.map((body) => `${body.name} (permittivity ${rounded(body.permittivity)})`).join(", ")}.`,
      frames.length > 0 && "Green frames mark the endless ground and the faces of layers.",
      data.scene.tiles && "Cells away from the corner are tiles with their rms current.",
    ];
    return {
      traces,
      layout: { ...sceneLayout(box), ...BODY_LEGEND },
      remark: remark.filter(Boolean).join(" "),
    };
  },
};
