// Near fields: a curve for a line or a list of points, and a map for a plane.

const FIELD_PARTS = ["E", "H"].flatMap((letter, field) => [
  { label: `|${letter}|`, field, axes: [0, 1, 2] },
  ...[0, 1, 2].map((one) => ({ label: `|${letter}${"xyz"[one]}|`, field, axes: [one] })),
  ...[0, 1, 2].map((one) => ({ label: `Phase of ${letter}${"xyz"[one]}`, field, phase: one })),
]);

panels.near = {
  shown: data.near_fields.length > 0,
  followsView: true,
  start() {
    offer("near-name", data.near_fields.map((sheet) => sheet.name));
    offer("near-part", FIELD_PARTS.map((part) => part.label));
  },
  figure() {
    const view = currentView();
    const sheet = data.near_fields[chosen("near-name")];
    const part = FIELD_PARTS[chosen("near-part")];
    const at = phasors(view.near_fields[chosen("near-name")]);
    const isPhase = part.phase !== undefined;
    const value = (point) => {
      const of = (one) => at(6 * point + 3 * part.field + one);
      const power = (part.axes ?? [part.phase]).reduce((sum, one) => sum + 10 ** (of(one).db / 10), 0);
      if (power < 1e-29) return null;
      return isPhase ? of(part.phase).deg : 10 * Math.log10(power);
    };
    const title = `${part.label} (${isPhase ? "degrees" : `dB ${["V", "A"][part.field]}/m`})`;
    const [first, second] = sheet.axes;
    const unit = lengthUnit(greatest(sheet.axes.flatMap((own) => own.values.map(Math.abs))) || 1e-2);
    const scaled = (own) => (own.is_length ? own.values.map((x) => x / unit.size) : own.values);
    const axisOf = (own, more) => axis(own.is_length ? `${own.label} (${unit.name})` : own.label, more);
    const fixed = Object.entries(sheet.fixed).map(([name, x]) => `, ${name} = ${rounded(x / unit.size)} ${unit.name}`);
    const remark = `${view.label}${fixed.join("")}. Peak values, for ${view.isPlaneWave ? "1 V/m" : "1 W"} incident.`;
    if (!second) {
      const mode = first.is_length && first.values.length > 1 ? "lines" : "markers";
      return {
        traces: [{ x: scaled(first), y: sequence(first.values.length, value), mode, line: { color: colour(0) } }],
        layout: { xaxis: axisOf(first), yaxis: axis(title) },
        remark,
      };
    }
    const across = second.values.length;
    const z = sequence(across, (j) => sequence(first.values.length, (i) => value(i * across + j)));
    const zmax = isPhase ? 180 : Math.ceil(greatest(z.flat()));
    const zmin = isPhase ? -180 : Math.max(zmax - 50, Math.floor(least(z.flat())));
    const [width, height] = sheet.axes.map((own) => greatest(own.values) - least(own.values));
    const toScale = width < 8 * height && height < 8 * width ? { scaleanchor: "x" } : {};
    const circle = ["#222", "#0072b2", "#fff", "#d55e00", "#222"].map((hue, i) => [i / 4, hue]);
    return {
      traces: [{
        type: "heatmap", x: scaled(first), y: scaled(second), z, zmin, zmax, hoverongaps: false,
        colorscale: isPhase ? circle : "Viridis", colorbar: colourBar(title),
        hovertemplate: "%{x:.4g}, %{y:.4g}: %{z:.2f}<extra></extra>",
      }],
      layout: {
        xaxis: axisOf(first, { constrain: "domain", showgrid: false }),
        yaxis: axisOf(second, { constrain: "domain", showgrid: false, ...toScale }),
      },
      remark,
    };
  },
};
