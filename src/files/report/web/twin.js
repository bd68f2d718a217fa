// A finite array beside its infinite twin. A departure is the distance between two active reflections.

panels.twin = {
  shown: data.twin,
  followsView: true,
  start() {
    offer("twin-scan", data.scans.map((scan) => scan.name));
    offer("twin-part", ["Active reflection", "Departure"]);
  },
  figure() {
    const [scan, twin] = [data.scans, data.twin].map((list) => list[chosen("twin-scan")]);
    const isDeparture = chosen("twin-part") === 1;
    const traces = isDeparture ? curveTraces(scan.curves, twin.rms) : [
      ...curveTraces(scan.curves, scan.active, `, port ${scan.central_port + 1}`),
      ...curveTraces(scan.curves, twin.infinite, ", infinite", "dot"),
    ];
    const title = isDeparture ? "Departure, rms over the ports (dB)" : "Active reflection (dB)";
    return {
      traces,
      layout: { xaxis: axis(`Scan angle ${scan.curves.along} (°)`), yaxis: reflectionAxis(title, traces), showlegend: true },
      remark: atFrequency(),
    };
  },
};

function offerTwinDirections() {
  const { along, across, x, fixed } = data.scans[chosen("departure-scan")].curves;
  offer("departure-direction", data.twin[chosen("departure-scan")].mapped.map((i) =>
    `${along} = ${rounded(x[i % x.length])}°, ${across} = ${rounded(fixed[Math.floor(i / x.length)])}°`));
}

panels.departure = {
  shown: data.twin,
  followsView: true,
  start() {
    offer("departure-scan", data.scans.map((scan) => scan.name));
    offerTwinDirections();
    offerLayers("departure-layer");
    byId("departure-scan").addEventListener("change", offerTwinDirections);
  },
  figure() {
    const { mapped, departures } = data.twin[chosen("departure-scan")];
    const value = phasors(departures);
    const first = (chosen("frequency") * mapped.length + chosen("departure-direction")) * ports.length;
    const level = (port) => (value(first + port).db > -300 ? value(first + port).db : null);
    return {
      ...apertureMap(layers[chosen("departure-layer")], level, "Departure (dB)", 50),
      remark: `${atFrequency()} The distance of each port's active reflection from the infinite array's.`,
    };
  },
};
