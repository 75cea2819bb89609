import { Column, PartTable } from "../part-table.js";

/** How one kind of row becomes a pose: vectors of four floats, with the quaternions last. */
export interface PoseLayout {
  floats: number;
  firstQuaternion: number;
  read(rows: PartTable, row: number, out: Float32Array, at: number): void;
  /** Makes a pose the size of a point, which is where a new part starts from. */
  shrink(pose: Float32Array, at: number): void;
}

/** Base and radius, tip and radius, base frame, tip frame. */
export const SEGMENT_POSE: PoseLayout = {
  floats: 16,
  firstQuaternion: 8,
  read(rows, row, out, at) {
    for (let i = 0; i < 8; i++) out[at + i] = rows.floats[row * rows.stride + Column.base + i];
    rows.readQuaternion(row, Column.baseFrame, out, at + 8);
    rows.readQuaternion(row, Column.tipFrame, out, at + 12);
  },
  shrink(pose, at) {
    pose.copyWithin(at + 4, at, at + 3);
    pose[at + 3] = pose[at + 7] = 0;
  },
};

/** Position and length, orientation. */
export const ORGAN_POSE: PoseLayout = {
  floats: 8,
  firstQuaternion: 4,
  read(rows, row, out, at) {
    for (let i = 0; i < 4; i++) out[at + i] = rows.floats[row * rows.stride + Column.position + i];
    rows.readQuaternion(row, Column.orientation, out, at + 4);
  },
  shrink(pose, at) {
    pose[at + 3] = 0;
  },
};

/** The two poses of each row, between which the vertex shader blends. */
export class Motion {
  rows = new PartTable();
  from = new Float32Array();
  to = new Float32Array();

  constructor(readonly layout: PoseLayout) {}

  /** Heads for `rows` from wherever each part is shown, `blend` of the way to its last target. */
  retarget(rows: PartTable, blend: number): void {
    const size = this.layout.floats;
    const from = new Float32Array(rows.count * size);
    const to = new Float32Array(rows.count * size);
    for (let row = 0, old = 0; row < rows.count; row++) {
      const at = row * size;
      this.layout.read(rows, row, to, at);
      while (old < this.rows.count && this.rows.compare(old, rows, row) < 0) old++;
      if (old < this.rows.count && this.rows.compare(old, rows, row) === 0) {
        for (let i = 0, was = old * size; i < size; i++, was++) {
          from[at + i] = this.from[was] + (this.to[was] - this.from[was]) * blend;
        }
        for (let i = this.layout.firstQuaternion; i < size; i += 4) takeShortWay(from, to, at + i);
      } else {
        for (let i = at; i < at + size; i++) from[i] = to[i];
        this.layout.shrink(from, at);
      }
    }
    this.rows = rows;
    this.from = from;
    this.to = to;
  }
}

/** q and -q are one rotation, but only the nearer of them blends well. */
function takeShortWay(from: Float32Array, to: Float32Array, at: number): void {
  let dot = 0;
  for (let i = at; i < at + 4; i++) dot += from[i] * to[i];
  if (dot < 0) for (let i = at; i < at + 4; i++) from[i] = -from[i];
}
