// Quantities shown as colour.
import { Color } from "three";
import { PartKind } from "../gen/index.js";
import type { PartTable } from "../part-table.js";

export interface ColorScale {
  /** From 0 to 1, or -1 for a row that keeps its texture. `top` is that of the scale of light. */
  place(rows: PartTable, row: number, top: number): number;
  /** Five, evenly spaced. */
  colors: readonly Color[];
  /** How far the colours ignore the scene's own light and shadow. */
  glow: number;
}

/** Evenly spaced, from no light to the most. */
export const LIGHT_COLORS = ["#1b0c41", "#781c6d", "#cf4446", "#fb9b06", "#fcf6a4"] as const;

const RED_TO_BLUE = [
  new Color(0.55, 0.02, 0.01),
  new Color(0.68, 0.27, 0.04),
  new Color(0.82, 0.54, 0.07),
  new Color(0.54, 0.43, 0.31),
  new Color(0.02, 0.16, 0.7),
];

export const COLOR_SCALES = {
  water: { place: (rows, row) => rows.water(row), colors: RED_TO_BLUE, glow: 0 },
  stress: {
    // Leaves, and stems at ease, keep their textures.
    place: (rows, row) =>
      rows.kind(row) < PartKind.LEAF && rows.stress(row) > 0.05 ? 1 - rows.stress(row) : -1,
    colors: RED_TO_BLUE,
    glow: 0,
  },
  light: {
    place(rows, row, top) {
      const light = rows.light(row);
      return light === undefined ? -1 : light / top;
    },
    colors: LIGHT_COLORS.map((color) => new Color(color)),
    glow: 0.8,
  },
} satisfies Record<string, ColorScale>;

/** A round number of MJ/m² that no leaf's light passes. */
export function topOfLight(organs: PartTable): number {
  let most = 0.01;
  for (let row = 0; row < organs.count; row++) most = Math.max(most, organs.light(row) ?? 0);
  const unit = 10 ** Math.floor(Math.log10(most));
  return unit * ([1, 1.2, 1.6, 2, 3, 4, 6, 8].find((step) => step * unit >= most) ?? 10);
}
