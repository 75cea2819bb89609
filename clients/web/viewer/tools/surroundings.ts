import type { App } from "../app.js";
import { button, h, hint } from "../dom.js";
import { chooseFile } from "../open-file.js";
import type { Tool } from "./tool.js";

/** Just clear of the plants, on the side away from the camera's first place. */
async function addWall(app: App): Promise<void> {
  const bounds = app.object!.bounds;
  const [back, height] = bounds.isEmpty() ? [0, 0] : [-bounds.min.z, bounds.max.y];
  const z = Math.max(1.5 * height, 0.6);
  const value = { center: { y: back + 0.06, z: z / 2 }, size: { x: 1.6 * z, y: 0.08, z } };
  await app.edit({ case: "addObstacle", value: { shape: { case: "box", value } } });
}

function obstacleList(app: App, signal: AbortSignal): HTMLElement {
  const list = h("div");
  let shown: unknown;
  const update = () => {
    const meshes = app.object?.watcher.state.obstacles ?? [];
    if (meshes === shown) return;
    shown = meshes;
    const ids = [...new Set(meshes.map(({ id }) => id))].filter((id) => id > 0);
    const remove = (obstacleId: number) =>
      app.notices.attempt(() => app.edit({ case: "removeObstacle", value: { obstacleId } }));
    list.replaceChildren(
      ...ids.map((id) => button(`Remove obstacle ${id}`, "trash", () => remove(id))),
    );
  };
  app.on("frame", update, signal);
  update();
  return list;
}

export const surroundings: Tool = {
  label: "Obstacles",
  icon: "wall",
  open(app, signal) {
    const avoid = (value: { avoidance?: object }, said: string) =>
      app.notices.attempt(async () => {
        await app.edit({ case: "setAvoidance", value });
        app.notices.show(said);
      });
    return {
      content: [
        hint(
          "Stems grow around obstacles. Drop an OBJ, glTF, PLY or STL file anywhere to add one.",
        ),
        button("Add a wall", "wall", () => app.notices.attempt(() => addWall(app))),
        button("Add a mesh file", "upload", () => chooseFile(app)),
        obstacleList(app, signal),
        h("h3", {}, "Crowding"),
        button("Steer towards gaps", undefined, () =>
          avoid({ avoidance: {} }, "New growth now avoids leaves."),
        ),
        button("Grow straight on", undefined, () => avoid({}, "New growth now ignores leaves.")),
      ],
    };
  },
};
