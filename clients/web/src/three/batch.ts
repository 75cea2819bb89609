import {
  type BufferGeometry,
  DynamicDrawUsage,
  InstancedBufferGeometry,
  InstancedInterleavedBuffer,
  InterleavedBufferAttribute,
  type Material,
  Mesh,
} from "three";
import type { PartTable } from "../part-table.js";
import type { Motion } from "./motion.js";

/** A row's place on the colour scale, from 0 to 1, or -1 for none. */
export type Scale = (rows: PartTable, row: number) => number;

export interface Materials {
  surface: Material;
  depth: Material;
  distance: Material;
}

/** One draw call: the rows that share a shape and a look. */
export class Batch extends Mesh<InstancedBufferGeometry, Material> {
  /** The rows to draw; `upload` empties it. */
  readonly rows: number[] = [];
  private instances?: InstancedInterleavedBuffer;

  constructor(
    readonly shape: BufferGeometry,
    materials: Materials,
  ) {
    super(new InstancedBufferGeometry(), materials.surface);
    this.customDepthMaterial = materials.depth;
    this.customDistanceMaterial = materials.distance;
    this.castShadow = this.receiveShadow = true;
    this.frustumCulled = this.visible = false;
  }

  /** Where the instances are is known to the shader alone; see `SessionObject.pick`. */
  override raycast(): void {}

  /** Of one copy. */
  get triangles(): number {
    if (!this.visible) return 0;
    return (
      ((this.shape.index!.count / 3) * this.geometry.instanceCount) /
      this.instances!.meshPerAttribute
    );
  }

  /** Each row is drawn `copies` times, and the shader moves each to its tile. */
  upload(motion: Motion, highlighted: Uint8Array, copies: number, scale?: Scale): void {
    this.visible = this.rows.length > 0;
    if (!this.visible) return;
    const size = motion.layout.floats;
    const instances = this.reserve(size, copies);
    const data = instances.array;
    let at = 0;
    for (const row of this.rows) {
      for (let i = 0; i < size; i++) {
        data[at + i] = motion.from[row * size + i];
        data[at + size + i] = motion.to[row * size + i];
      }
      at += 2 * size;
      data[at++] = motion.rows.stage(row);
      data[at++] = highlighted[row] ?? 0;
      data[at++] = scale ? scale(motion.rows, row) : -1;
    }
    instances.needsUpdate = true;
    this.geometry.instanceCount = copies * this.rows.splice(0).length;
  }

  private reserve(poseFloats: number, copies: number): InstancedInterleavedBuffer {
    if (this.instances?.meshPerAttribute === copies && this.instances.count >= this.rows.length)
      return this.instances;
    const stride = 2 * poseFloats + 3;
    const capacity = Math.ceil(this.rows.length * 1.5) + 16;
    const instances = new InstancedInterleavedBuffer(
      new Float32Array(capacity * stride),
      stride,
      copies,
    );
    instances.setUsage(DynamicDrawUsage);
    // three.js cannot resize a buffer, and frees one only with its geometry.
    this.geometry.dispose();
    this.geometry = new InstancedBufferGeometry().copy(this.shape as InstancedBufferGeometry);
    const add = (name: string, floats: number, offset: number) =>
      this.geometry.setAttribute(name, new InterleavedBufferAttribute(instances, floats, offset));
    for (let i = 0; i < poseFloats / 4; i++) {
      add(`from${i}`, 4, 4 * i);
      add(`to${i}`, 4, poseFloats + 4 * i);
    }
    add("look", 3, 2 * poseFloats);
    return (this.instances = instances);
  }
}
