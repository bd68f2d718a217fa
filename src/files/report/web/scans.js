// What is plotted against a direction: scans, and the monostatic cross-section.

/** A trace for each of the curves, at the chosen frequency. */
function curveTraces(curves, packed, suffix = "", dash = "solid") {
  const value = phasors(packed);
  const first = chosen("frequency") * curves.fixed.length;
  return curves.fixed.map((angle, number) => ({
    name: `${curves.across} = ${rounded(angle)}°${suffix}`,
    mode: curves.x.length > 30 ? "lines" : "lines+markers",
    line: { color: colour(number), width: 2, dash },
    x: curves.x,
    y: curves.x.map((_, i) => value((first + number) * curves.x.length + i).db),
  }));
}

const atFrequency = () => `At ${frequencyText(data.frequencies[chosen("frequency")])}.`;

panels.scan = {
  shown: data.scans.length > 0,
  followsView: true,
  start() {
    offer("scan-name", data.scans.map((scan) => scan.name));
    if (!data.scans[0].gain) byId("scan-part").querySelectorAll("[value=gain], [value=ratio]").forEach((option) => option.remove());
  },
  figure() {
    const scan = data.scans[chosen("scan-name")];
    const part = byId("scan-part").value;
    const traces = curveTraces(scan.curves, scan[part]);
    const title = part === "tarc" ? "TARC (dB)" : `Active reflection of port ${scan.central_port + 1} (dB)`;
    const ofBeam = {
      gain: axis("Realised gain towards the scan (dBi)"), ratio: ratioAxis("Axial ratio towards the scan (dB)"),
    }[part];
    return {
      traces,
      layout: {
        xaxis: axis(`Scan angle ${scan.curves.along} (°)`),
        yaxis: ofBeam ?? reflectionAxis(title, traces),
        shapes: ofBeam ? [] : [MATCH_LINE],
        showlegend: true,
      },
      remark: atFrequency() + (scan.gain ? "" : " The case has no [[scan]], so all ports are steered alike."),
    };
  },
};

panels.monostatic = {
  shown: data.monostatic,
  followsView: true,
  figure() {
    const { curves, vv, hh } = data.monostatic;
    const traces = [...curveTraces(curves, vv, ", VV"), ...curveTraces(curves, hh, ", HH", "dot")];
    const levels = traces.flatMap((trace) => trace.y);
    const top = greatest(levels) + 3;
    return {
      traces,
      layout: {
        xaxis: axis(`${curves.along} (°)`),
        yaxis: axis("Monostatic RCS (dBsm)", { range: [Math.max(top - 70, least(levels) - 3), top] }),
        showlegend: true,
      },
      remark: `${atFrequency()} V is along θ and H along φ.`,
    };
  },
};
