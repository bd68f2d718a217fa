// Wires the controls to the plots. The body has aria-busy="false" whenever all are up to date.

const stale = new Set();

/** Draws one plot at a time, in the order of `panels`, and lets the page answer in between. */
async function refresh(ids) {
  ids.forEach((id) => stale.add(id));
  if (document.body.ariaBusy === "true") return;
  document.body.ariaBusy = "true";
  while (stale.size > 0) {
    const id = Object.keys(panels).find((name) => stale.has(name));
    stale.delete(id);
    try {
      await draw(id);
    } catch (error) {
      console.error(error);
      byId(id).querySelector(".remark").textContent = `This could not be drawn: ${error}`;
    }
    await new Promise((resume) => setTimeout(resume));
  }
  document.body.ariaBusy = "false";
}

async function start() {
  offer("excitation", data.excitations);
  offer("frequency", data.frequencies.map(frequencyText), data.opening);
  describeRun();
  describeBeam();
  for (const [id, panel] of Object.entries(panels)) byId(id).hidden = !panel.shown;
  const shown = Object.keys(panels).filter((id) => panels[id].shown);
  for (const id of shown) {
    panels[id].start?.();
    byId(id).querySelector(".bar").addEventListener("change", () => refresh([id]));
  }
  document.querySelector("nav").addEventListener("change", () => {
    describeBeam();
    refresh(shown.filter((id) => panels[id].followsView));
  });
  await refresh(shown);
  for (const id of shown.filter((name) => panels[name].onClick)) {
    byId(id).querySelector(".plot").on("plotly_click", ({ points }) => {
      panels[id].onClick(points[0]);
      refresh([id]);
    });
  }
}

start();
