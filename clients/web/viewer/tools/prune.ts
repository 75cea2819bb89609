import type { EditResult, PartRef } from "../../src/index.js";
import type { App, EditInit } from "../app.js";
import { button, field, h, hint } from "../dom.js";
import * as format from "../format.js";
import type { Tool } from "./tool.js";

function outcome({ removedNodes, removedOrgans }: EditResult): string {
  const said = (number: number, noun: string) =>
    number === 0 ? [] : [`${format.count(number)} ${noun}${number === 1 ? "" : "s"}`];
  const parts = [...said(removedNodes, "segment"), ...said(removedOrgans, "organ")];
  return parts.length > 0 ? `Removed ${parts.join(" and ")}.` : "There was nothing to remove.";
}

function remove(app: App, change: EditInit["change"]): void {
  app.notices.attempt(async () => app.notices.show(outcome((await app.edit(change))[0])));
}

export function cutOff(app: App, { plantId, partId }: PartRef): void {
  remove(app, { case: "prune", value: { plantId, target: { case: "partId", value: partId } } });
}

export const prune: Tool = {
  label: "Prune",
  icon: "cut",
  open(app) {
    const height = h("input", { type: "number", min: "0", step: "0.05" });
    height.value = (0.7 * (app.session?.measures?.heightM ?? 1)).toFixed(2);
    const top = () => {
      const value = { point: { z: height.valueAsNumber }, normal: { z: 1 } };
      remove(app, { case: "pruneByPlane", value });
    };
    const depth = h("input", { type: "number", min: "0", step: "0.05" });
    depth.value = (0.5 * (app.session?.measures?.rootDepthM ?? 0)).toFixed(2);
    const undercut = () => {
      const value = { point: { z: -depth.valueAsNumber }, normal: { z: -1 }, roots: true };
      remove(app, { case: "pruneByPlane", value });
    };
    const ofRoots = [
      field("Depth (m)", depth),
      button("Cut the roots below this", undefined, undercut),
    ];
    return {
      content: [
        hint(
          "Click a part to cut it off, with all that it bears. Then play, and the buds below grow out.",
        ),
        h("h3", {}, "All plants"),
        field("Height (m)", height),
        button("Cut back to this height", undefined, top),
        ...(app.session?.hasSoil ? ofRoots : []),
        button("Pick the fruit", undefined, () => remove(app, { case: "harvest", value: {} })),
        button("Strip the leaves", undefined, () =>
          remove(app, { case: "removeLeaves", value: {} }),
        ),
      ],
      hover: (hit) => app.object?.highlight(hit, { color: 0xff4a2e, withDescendants: true }),
      click: (hit) => hit && cutOff(app, hit),
    };
  },
};
