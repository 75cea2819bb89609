import type { App } from "../app.js";
import { button, field, h, hint } from "../dom.js";
import { plots } from "../plots.js";
import type { Tool } from "./tool.js";

/** Days a second: slow enough to watch leaves droop. */
const WATCHING_SPEED = 0.25;

function setWater(app: App, change: "water" | "withhold"): void {
  app.notices.attempt(async () => {
    await app.edit({ case: change, value: {} });
    await app.play(WATCHING_SPEED);
  });
}

export const drought: Tool = {
  label: "Drought",
  icon: "wilt",
  open(app, signal) {
    const withhold = button("Withhold water", undefined, () => setWater(app, "withhold"));
    const water = button("Give water", "drop", () => setWater(app, "water"));
    const tint = h("input", { type: "checkbox" });
    tint.onchange = () => app.object?.colorBy(tint.checked ? "water" : undefined);
    const shown = app.object;
    signal.addEventListener("abort", () => shown?.colorBy(undefined));
    const update = () => {
      withhold.hidden = app.session?.waterWithheld ?? false;
      water.hidden = !withhold.hidden;
    };
    app.on("frame", update, signal);
    update();
    const tie = () => app.notices.attempt(() => app.edit({ case: "tieStems", value: {} }));
    const release = () => app.notices.attempt(() => app.edit({ case: "release", value: {} }));
    return {
      content: [
        withhold,
        water,
        field("Colour by water", tint),
        hint("Blue is full and red is dry. What dries too far stays dead."),
        ...plots(app, ["Water in leaves", "Water in stems"], signal, 4),
        button("Tie up the stems", undefined, tie),
        button("Untie", undefined, release),
        hint("Click a part to cut the vessel that feeds it."),
      ],
      hover: (hit) => app.object?.highlight(hit, { color: 0xff9a2e, withDescendants: true }),
      click: (hit) => {
        if (!hit) return;
        const value = { plantId: hit.plantId, partId: hit.partId };
        app.notices.attempt(async () => {
          await app.edit({ case: "damageVessel", value });
          await app.play(WATCHING_SPEED);
        });
      },
    };
  },
};
