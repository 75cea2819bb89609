import { BufferAttribute, BufferGeometry, Float32BufferAttribute } from "three";
import type { ObstacleMesh, OrganMesh } from "../gen/index.js";

/** A copy, since bytes within a message are seldom aligned. */
const floats = (bytes: Uint8Array) => new Float32Array(bytes.slice().buffer);

/** The tube that shaders.ts bends into each segment, with a cap on its tip. */
export function tubeShape(sides: number): BufferGeometry {
  const [positions, normals, uvs, indices]: number[][] = [[], [], [], []];
  const apex = 2 * (sides + 1);
  for (let i = 0; i <= sides; i++) {
    const angle = (2 * Math.PI * i) / sides;
    for (const end of [0, 1]) {
      positions.push(Math.cos(angle), Math.sin(angle), end);
      normals.push(Math.cos(angle), Math.sin(angle), 0);
      uvs.push(i / sides, end);
    }
    const a = 2 * i;
    if (i < sides) indices.push(a, a + 2, a + 1, a + 1, a + 2, a + 3, a + 1, a + 3, apex);
  }
  return new BufferGeometry()
    .setAttribute("position", new Float32BufferAttribute([...positions, 0, 0, 1.5], 3))
    .setAttribute("normal", new Float32BufferAttribute([...normals, 0, 0, 1], 3))
    .setAttribute("uv", new Float32BufferAttribute([...uvs, 0.5, 1], 2))
    .setIndex(indices);
}

export function organShape(mesh: OrganMesh): BufferGeometry {
  const shape = new BufferGeometry()
    .setAttribute("position", new BufferAttribute(floats(mesh.positions), 3))
    .setAttribute("normal", new BufferAttribute(floats(mesh.normals), 3))
    .setAttribute("uv", new BufferAttribute(floats(mesh.uvs), 2))
    .setIndex(new BufferAttribute(new Uint32Array(mesh.indices.slice().buffer), 1));
  shape.computeBoundingSphere();
  return shape;
}

export function obstacleShape(mesh: ObstacleMesh): BufferGeometry {
  const shape = new BufferGeometry();
  shape.setAttribute("position", new BufferAttribute(floats(mesh.positions), 3));
  shape.computeVertexNormals();
  return shape;
}
