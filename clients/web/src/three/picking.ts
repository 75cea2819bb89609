// Rays against parts, in the session's own space.
import { type BufferGeometry, Matrix4, Quaternion, Ray, Sphere, Vector3 } from "three";
import type { PartKind } from "../gen/index.js";
import type { PartRef } from "../part-table.js";
import type { Motion } from "./motion.js";

export interface Hit extends PartRef {
  kind: PartKind;
  /** From the ray's origin, in metres. */
  distance: number;
}

function hitAt(motion: Motion, row: number, distance: number): Hit {
  return { ...motion.rows.part(row), kind: motion.rows.kind(row), distance };
}

/** The nearest segment that the ray passes within `slack` radians of. */
export function pickSegment(ray: Ray, segments: Motion, slack: number): Hit | undefined {
  const [base, tip, onRay] = [new Vector3(), new Vector3(), new Vector3()];
  let nearest: Hit | undefined;
  for (let row = 0, at = 0; row < segments.rows.count; row++, at += segments.layout.floats) {
    base.fromArray(segments.to, at);
    tip.fromArray(segments.to, at + 4);
    const miss = Math.sqrt(Math.max(ray.distanceSqToSegment(base, tip, onRay), 0));
    const radius = segments.to[at + 3];
    const distance = onRay.distanceTo(ray.origin) - radius;
    if (miss <= radius + slack * distance && distance < (nearest?.distance ?? Infinity)) {
      nearest = hitAt(segments, row, distance);
    }
  }
  return nearest;
}

function distanceToShape(ray: Ray, shape: BufferGeometry): number {
  const [a, b, c, point] = [new Vector3(), new Vector3(), new Vector3(), new Vector3()];
  const positions = shape.getAttribute("position");
  const indices = shape.index!.array;
  let nearest = Infinity;
  for (let i = 0; i < indices.length; i += 3) {
    a.fromBufferAttribute(positions, indices[i]);
    b.fromBufferAttribute(positions, indices[i + 1]);
    c.fromBufferAttribute(positions, indices[i + 2]);
    if (ray.intersectTriangle(a, b, c, false, point)) {
      nearest = Math.min(nearest, point.distanceTo(ray.origin));
    }
  }
  return nearest;
}

/** The nearest organ whose triangles the ray hits. */
export function pickOrgan(
  ray: Ray,
  organs: Motion,
  shapeOf: (row: number) => BufferGeometry | undefined,
): Hit | undefined {
  const [position, scale, rotation] = [new Vector3(), new Vector3(), new Quaternion()];
  const [matrix, bounds, local] = [new Matrix4(), new Sphere(), new Ray()];
  let nearest: Hit | undefined;
  for (let row = 0, at = 0; row < organs.rows.count; row++, at += organs.layout.floats) {
    const length = organs.to[at + 3];
    const shape = shapeOf(row);
    if (!shape?.boundingSphere || length <= 0) continue;
    rotation.fromArray(organs.to, at + 4).normalize();
    matrix.compose(position.fromArray(organs.to, at), rotation, scale.setScalar(length));
    if (!ray.intersectsSphere(bounds.copy(shape.boundingSphere).applyMatrix4(matrix))) continue;
    const distance = length * distanceToShape(local.copy(ray).applyMatrix4(matrix.invert()), shape);
    if (distance < (nearest?.distance ?? Infinity)) nearest = hitAt(organs, row, distance);
  }
  return nearest;
}
