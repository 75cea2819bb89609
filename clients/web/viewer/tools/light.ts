import { button, field, h, slider } from "../dom.js";
import { leafLight } from "./leaf-light.js";
import type { Tool } from "./tool.js";

export const light: Tool = {
  label: "Sun",
  icon: "sun",
  open(app, signal) {
    const { stage } = app;
    const azimuth = slider(-180, 180, 1, stage.sunlight.azimuth);
    const elevation = slider(8, 90, 1, stage.sunlight.elevation);
    const shadows = h("input", { type: "checkbox", checked: stage.sunlight.shadows });
    const fields = [
      field("Bearing", azimuth),
      field("Height", elevation),
      field("Shadows", shadows),
    ];
    const oninput = () => {
      stage.sunlight.azimuth = azimuth.valueAsNumber;
      stage.sunlight.elevation = elevation.valueAsNumber;
      stage.sunlight.shadows = shadows.checked;
      stage.invalidate();
    };
    const guide = () => {
      const value = { azimuthDeg: azimuth.valueAsNumber, elevationDeg: elevation.valueAsNumber };
      app.notices.attempt(() => app.edit({ case: "setSun", value }));
    };
    return {
      content: [
        h("div", { oninput }, ...fields),
        button("Let climbers grow towards it", undefined, guide),
        ...leafLight(app, signal),
      ],
    };
  },
};
