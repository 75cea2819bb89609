import { Vector3 } from "three";
import type { Plot } from "../gen/index.js";

/** The copies of a field's plot that are drawn: a square of them, about the true one. */
export class Tiles {
  readonly side: number;
  /** From the true plot to each, in the session's space. */
  readonly shifts: Vector3[] = [];
  /** The size of the plot along x and y, then `side`, as the shaders take them. */
  readonly layout: Vector3;

  /** Without a plot there is one tile. `side` is odd. */
  constructor(plot?: Plot, side = 1) {
    this.side = plot ? side : 1;
    this.layout = new Vector3(plot?.sizeXM ?? 0, plot?.sizeYM ?? 0, this.side);
    const reach = (this.side - 1) / 2;
    for (let y = -reach; y <= reach; y++) {
      for (let x = -reach; x <= reach; x++) {
        this.shifts.push(new Vector3(x * this.layout.x, y * this.layout.y, 0));
      }
    }
  }
}
