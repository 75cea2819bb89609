import { Box3, Vector3 } from "three";
import type { App } from "./app.js";
import { button, choice, dialog, field, h, hint, primary } from "./dom.js";
import * as format from "./format.js";

const UNITS = {
  "1.0": "metres",
  "0.01": "centimetres",
  "0.001": "millimetres",
  "0.0254": "inches",
};

/** Shows a mesh file's size, lets the user set its axis and unit, and adds it to the session. */
export async function offerObstacle(app: App, file: File, companions: File[]): Promise<void> {
  if (!app.session) throw new Error("grow a plant first; then drop the obstacle beside it");
  const { readMeshFile } = await import("./mesh-file.js");
  const mesh = await readMeshFile(file, companions).catch((error: Error) => {
    throw new Error(`the file ${file.name} cannot be read as a mesh: ${error.message}`);
  });
  // As Blender writes each format.
  const up = choice({ y: "y", z: "z" }, /\.(ply|stl)$/i.test(file.name) ? "z" : "y");
  const unit = choice(UNITS, "1.0");
  const offsets = ["x", "y"].map(() => h("input", { type: "number", step: "0.1", value: "0" }));
  const placed = () => {
    const offset = new Vector3(...offsets.map((input) => input.valueAsNumber || 0), 0);
    return mesh.vertices.map(({ x, y, z }) =>
      (up.value === "y" ? new Vector3(x, -z, y) : new Vector3(x, y, z))
        .multiplyScalar(Number(unit.value))
        .add(offset),
    );
  };
  const size = hint("");
  const showSize = () => {
    const [x, y, z] = new Box3().setFromPoints(placed()).getSize(new Vector3());
    const triangles = `${format.count(mesh.indices.length / 3)} triangles`;
    size.textContent = `${triangles}, ${format.length(x)} by ${format.length(y)}, ${format.length(z)} high.`;
  };
  up.onchange = unit.onchange = showSize;
  showSize();

  const add = async () => {
    const value = { vertices: placed().flatMap((point) => point.toArray()), indices: mesh.indices };
    await app.edit({ case: "addObstacle", value: { shape: { case: "mesh", value } } });
    element.close();
  };
  const element = dialog(
    file.name,
    h(
      "div",
      { className: "content" },
      size,
      field("Up axis", up),
      field("Unit", unit),
      field("Move along x (m)", offsets[0]),
      field("Move along y (m)", offsets[1]),
      primary(button("Add as an obstacle", "wall", () => app.notices.attempt(add, "Adding…"))),
    ),
  );
}
