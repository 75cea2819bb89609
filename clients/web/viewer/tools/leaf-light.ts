// The light that the plants get, and whether they grow by it.
import { LIGHT_COLORS } from "../../src/three/index.js";
import type { App } from "../app.js";
import { field, h, hint } from "../dom.js";
import * as format from "../format.js";

function legend() {
  const bar = h("div", { className: "bar" });
  bar.style.background = `linear-gradient(90deg, ${LIGHT_COLORS.join()})`;
  const ticks = h("div", { className: "ticks" });
  const caption = hint(
    "MJ of active light on a square metre of leaf today, from the session's own sky.",
  );
  const draw = (top: number) =>
    ticks.replaceChildren(...[0, top / 2, top].map((at) => h("span", {}, format.rounded(at))));
  return { element: h("div", { className: "legend", hidden: true }, bar, ticks, caption), draw };
}

export function leafLight(app: App, signal: AbortSignal): Node[] {
  const shown = app.object;
  const [tint, schedule] = [1, 2].map(() => h("input", { type: "checkbox" }));
  const scale = legend();
  const update = () => {
    schedule.checked = app.session?.living === false;
    scale.element.hidden = !tint.checked;
    if (shown && tint.checked) scale.draw(shown.brightestLight);
  };
  tint.onchange = () => {
    shown?.colorBy(tint.checked ? "light" : undefined);
    update();
  };
  schedule.onchange = () =>
    app.notices.attempt(async () => {
      try {
        await app.edit({ case: "setSchedule", value: { schedule: schedule.checked } });
      } catch (reason) {
        update();
        throw reason;
      }
    });
  signal.addEventListener("abort", () => shown?.colorBy(undefined));
  app.on("frame", update, signal);
  update();
  return [
    h("h3", {}, "Light on the leaves"),
    field("Colour by light", tint),
    scale.element,
    field("Grow by the schedule alone", schedule),
  ];
}
