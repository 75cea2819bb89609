import { PartKind } from "./gen/index.js";

/** What names a segment or an organ, in frames, edits and exports alike. */
export interface PartRef {
  plantId: number;
  partId: number;
}

/** Where each column starts, in 32-bit words from the start of a row. */
export const Column = {
  plantId: 0,
  partId: 1,
  parentId: 2,
  look: 3,
  kindStageVariant: 4,
  /** Segments: base and radius, tip and radius, then the frames of the two rings. */
  base: 5,
  tip: 9,
  baseFrame: 13,
  tipFrame: 15,
  /** Organs: position and length, orientation, maturity. */
  position: 5,
  orientation: 9,
  maturity: 11,
  /** Organs, if the watcher asked for it. */
  light: 12,
} as const;

/** The parent id of a segment at the base of a plant. */
export const NO_PARENT = 0xffffffff;

/** An immutable table of segments or organs, in order of plant id and then part id. */
export class PartTable {
  readonly count: number;
  readonly words: Uint32Array;
  readonly floats: Float32Array;
  private readonly shorts: Int16Array;

  /** `bytes` starts at a multiple of four in its buffer. `stride` is in words. */
  constructor(
    readonly bytes: Uint8Array = new Uint8Array(),
    readonly stride = 2,
  ) {
    const length = bytes.length / 4;
    this.words = new Uint32Array(bytes.buffer, bytes.byteOffset, length);
    this.floats = new Float32Array(bytes.buffer, bytes.byteOffset, length);
    this.shorts = new Int16Array(bytes.buffer, bytes.byteOffset, length * 2);
    this.count = length / stride;
  }

  word(row: number, column: number): number {
    return this.words[row * this.stride + column];
  }

  part(row: number): PartRef {
    return { plantId: this.word(row, Column.plantId), partId: this.word(row, Column.partId) };
  }

  kind(row: number): PartKind {
    return this.word(row, Column.kindStageVariant) & 0xff;
  }

  stage(row: number): number {
    return (this.word(row, Column.kindStageVariant) >> 8) & 0xff;
  }

  variant(row: number): number {
    return (this.word(row, Column.kindStageVariant) >> 16) & 0xff;
  }

  /** Of a segment of a climber in motion: it breaks at 1. */
  stress(row: number): number {
    return this.variant(row) / 255;
  }

  /** Relative water, from 0 to 1. */
  water(row: number): number {
    return (this.word(row, Column.kindStageVariant) >>> 24) / 255;
  }

  /** Of a leaf, if the watcher asked for light: what it intercepts today, in MJ/m². */
  light(row: number): number | undefined {
    if (this.stride <= Column.light || this.kind(row) !== PartKind.LEAF) return undefined;
    return this.floats[row * this.stride + Column.light];
  }

  /** Writes x, y, z and w of the quaternion at `column` to `out`, from index `at`. */
  readQuaternion(row: number, column: number, out: Float32Array, at: number): void {
    const first = (row * this.stride + column) * 2;
    for (let i = 0; i < 4; i++) out[at + i] = this.shorts[first + i] / 32767;
  }

  /** Negative if `row` comes before `otherRow` of `other`; 0 if they are the same part. */
  compare(row: number, other: PartTable, otherRow: number): number {
    return (
      this.word(row, Column.plantId) - other.word(otherRow, Column.plantId) ||
      this.word(row, Column.partId) - other.word(otherRow, Column.partId)
    );
  }

  /** The row of a part, or -1. */
  find(plantId: number, partId: number): number {
    for (let low = 0, high = this.count; low < high;) {
      const middle = (low + high) >> 1;
      const order =
        this.word(middle, Column.plantId) - plantId || this.word(middle, Column.partId) - partId;
      if (order === 0) return middle;
      if (order < 0) low = middle + 1;
      else high = middle;
    }
    return -1;
  }

  /** These rows with `changed` put in and `removed` (rows of two ids) taken out. */
  merged(changed: PartTable, removed: PartTable): PartTable {
    if (changed.count + removed.count === 0) return this;
    const stride = changed.stride;
    const words = new Uint32Array((this.count + changed.count) * stride);
    let size = 0;
    const keep = (source: PartTable, row: number) => {
      for (let i = 0; i < stride; i++) words[size++] = source.words[row * stride + i];
    };
    let next = 0;
    let gone = 0;
    for (let row = 0; row < this.count; row++) {
      while (next < changed.count && changed.compare(next, this, row) < 0) keep(changed, next++);
      if (next < changed.count && changed.compare(next, this, row) === 0) keep(changed, next++);
      else if (gone < removed.count && removed.compare(gone, this, row) === 0) gone++;
      else keep(this, row);
    }
    while (next < changed.count) keep(changed, next++);
    return new PartTable(new Uint8Array(words.buffer, 0, size * 4), stride);
  }
}
