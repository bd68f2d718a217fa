// The words and figures: the heading, the chosen beam, and how the run went.

function bytesText(bytes) {
  const unit = unitFor(bytes, ["B", "kB", "MB", "GB", "TB"]);
  return `${rounded(bytes / unit.size, 3)} ${unit.name}`;
}

function secondsText(seconds) {
  if (seconds < 120) return `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
  return seconds < 7200 ? `${(seconds / 60).toFixed(1)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function listLines(id, lines) {
  byId(id).parentElement.hidden = lines.length === 0;
  for (const line of lines) byId(id).appendChild(document.createElement("li")).textContent = line;
}

function describeRun() {
  // An array with no name of its own goes by its case's folder and file.
  const isNamed = data.arrays.some((name, i) => name !== `array${i + 1}`);
  const arrays = isNamed ? data.arrays.join(", ") : summary.case.replace(/\.toml$/i, "").split("/").slice(-2).join("/");
  document.title = `${arrays} – ninefold`;
  byId("title").textContent = arrays;
  const band = (network ?? data).frequencies;
  byId("subtitle").textContent = [
    summary.case, ...(data.cell ? ["one cell of an infinite array"] : []), counted(summary.ports, "port"), counted(summary.unknowns, "unknown"),
    [...new Set([band[0], band.at(-1)])].map(frequencyText).join(" to "),
  ].join(" · ");
  byId("alert").textContent = [
    summary.warnings.length && `· ${counted(summary.warnings.length, "warning")}`,
    data.notes.length && "· thinned data",
  ].filter(Boolean).join(" ");

  const { mesh, mesh_error_estimate: meshError } = summary;
  byId("mesh-error").textContent = mesh
    ? `The mesh's own error is about ${rounded(meshError, 2)} ${meshErrorUnit} (tolerance ${rounded(mesh.tolerance)}).`
    : "The mesh's own error was not measured. To measure and hold it, add [mesh] with tolerance = 0.02 to the case.";
  byId("mesh-error").classList.toggle("fault", meshError > mesh?.tolerance);

  const accuracy = (error, tolerance) =>
    `${error.toExponential(1)} (tolerance ${Number(tolerance.toPrecision(3)).toExponential()})`;
  const solveError = greatest(summary.solves.map((solve) => solve.error_estimate));
  const { seconds, sweep } = summary;
  const isPost = summary.command === "post";
  listFacts("facts", [
    ["Error estimate of S, as solved", accuracy(solveError, summary.tolerance)],
    ["Error estimate of the sweep", sweep && accuracy(sweep.error_estimate, sweep.tolerance)],
    ["Solver", summary.solver],
    ["Frequencies solved", `${summary.frequencies_solved} of ${summary.frequencies}`],
    ["Of those resumed", summary.frequencies_resumed],
    [isPost ? "Time of post" : "Time", seconds && secondsText(seconds.total)],
    ["Refining the mesh", mesh && !isPost && secondsText(mesh.seconds)],
    ["Fill", seconds && !isPost && secondsText(seconds.fill)],
    ["Solve", seconds && !isPost && secondsText(seconds.solve)],
    ["Far fields", seconds && secondsText(seconds.far_field)],
    ["Writing", seconds && secondsText(seconds.write)],
    ["Peak memory", summary.peak_memory_bytes && bytesText(summary.peak_memory_bytes)],
    ["Matrix", bytesText(summary.matrix_bytes)],
    ["Threads", summary.threads],
    ["Ranks", summary.ranks],
    ["ninefold", summary.ninefold_version],
  ]);
  listLines("warnings", summary.warnings.length ? summary.warnings : ["None."]);
  if (!summary.warnings.length) byId("warnings").style.color = "inherit";
  listLines("notes", data.notes);
}

function describeBeam() {
  if (data.cell) return describeCell();
  const { figures, isPlaneWave } = currentView();
  const fixed = (value, digits, unit) =>
    value !== null && `${(Number(value.toFixed(digits)) + 0).toFixed(digits)}${unit}`;
  const angles = (theta, phi) => theta !== null && `${fixed(theta, 1, "°")}, ${fixed(phi, 1, "°")}`;
  const peak = ["Peak at θ, φ", figures.theta !== null && figures.theta < 0.05 ? "0.0°: broadside" : angles(figures.theta, figures.phi)];
  const cut = ([width, plane]) => `${fixed(width, 1, "°")} in plane ${Math.round(plane) % 180}°`;
  // Results of format version 1 have only the widths along θ and φ.
  const widths = figures.narrowest[0] === null
    ? [["Half-power width along θ, φ", angles(figures.width_theta, figures.width_phi)]]
    : [["Narrowest half-power width", cut(figures.narrowest)],
      ["Widest half-power width", cut(figures.widest)]];
  if (isPlaneWave) {
    const monostatic = ["Monostatic RCS", fixed(figures.monostatic, 2, " dBsm")];
    return listFacts("figures", [monostatic, peak, ...widths,
      ...bodies.map((body, i) => [bodyLoss(body), figures.absorbed[i] > 0 && `${figures.absorbed[i].toExponential(2)} W`])]);
  }
  const share = (value) => value > 0 && fixed(100 * value, 1, " %");
  listFacts("figures", [
    ["Realised gain", fixed(figures.realized_gain, 2, " dBi")],
    ["Gain", fixed(figures.gain, 2, " dBi")],
    ["Directivity", fixed(figures.directivity, 2, " dBi")],
    peak,
    ...widths,
    ["Side-lobe level", fixed(figures.side_lobe, 1, " dB")],
    ["TARC", fixed(figures.tarc, 1, " dB")],
    ["Radiation efficiency", figures.efficiency !== null && fixed(100 * figures.efficiency, 1, " %")],
    ...LOSSES.map((name, i) => [name, share(figures.losses[i])]),
    ...bodies.map((body, i) => [bodyLoss(body), share(figures.bodies[i])]),
  ]);
}
