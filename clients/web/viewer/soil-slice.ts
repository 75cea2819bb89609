import {
  DataTexture,
  DoubleSide,
  Mesh,
  MeshBasicMaterial,
  PlaneGeometry,
  SRGBColorSpace,
} from "three";
import { type Sapwood, type SoilBlock, SoilField } from "../src/index.js";

type Rgb = readonly [number, number, number];

/** The colours at 0, at 1 (all that a plant wants) and at 2 or more. */
export const RAMPS = {
  [SoilField.MOISTURE]: [
    [196, 164, 116],
    [74, 72, 78],
    [30, 100, 205],
  ],
  [SoilField.NUTRIENTS]: [
    [196, 164, 116],
    [88, 64, 44],
    [50, 150, 60],
  ],
} as const satisfies Record<number, readonly Rgb[]>;
export type ShownField = keyof typeof RAMPS;

const ROCK: Rgb = [150, 150, 146];

function shade(field: ShownField, value: number): number[] {
  const at = Math.min(value, 1.999);
  const [from, to] = RAMPS[field].slice(Math.floor(at));
  return from.map((channel, i) => channel + (to[i] - channel) * (at % 1));
}

/** An upright slice of a session's soil. It is drawn first, so that every root shows over it. */
export class SoilSlice extends Mesh<PlaneGeometry, MeshBasicMaterial> {
  constructor() {
    const settings = { side: DoubleSide, depthWrite: false, alphaTest: 0.5, toneMapped: false };
    super(new PlaneGeometry(), new MeshBasicMaterial(settings));
    this.renderOrder = -2;
    this.visible = false;
  }

  /** Shows the cells at `yM`, and returns their box and the balance. `widthM` is a field's, whose cells may be oblong. */
  async load(client: Sapwood, sessionId: string, field: ShownField, yM: number, widthM?: number) {
    const fields = [field, SoilField.PERMEABILITY, SoilField.RESISTANCE];
    const values = new Map<SoilField, number[]>();
    let box: SoilBlock | undefined;
    for await (const { block } of client.getSoil({ sessionId, query: { fields, yM } })) {
      box ??= block;
      for (const run of block?.fields ?? []) {
        values.set(run.field, (values.get(run.field) ?? []).concat(run.values));
      }
    }
    const [shown, permeability, resistance] = fields.map((name) => values.get(name)!);
    const pixels = new Uint8Array(4 * shown.length);
    shown.forEach((value, i) => {
      const color = permeability[i] > 0 ? shade(field, value) : ROCK;
      pixels.set([...color, resistance[i] < 0 ? 0 : 255], 4 * i);
    });
    this.place(box!, pixels, yM, widthM);
    return box!;
  }

  override dispose(): void {
    this.removeFromParent();
    this.geometry.dispose();
    this.material.map?.dispose();
    this.material.dispose();
  }

  private place(
    { corner, cellSizeM, cellsX, cellsZ }: SoilBlock,
    pixels: Uint8Array,
    y: number,
    widthM = cellsX * cellSizeM,
  ) {
    this.material.map?.dispose();
    this.material.map = new DataTexture(pixels, cellsX, cellsZ);
    this.material.map.colorSpace = SRGBColorSpace;
    this.material.map.needsUpdate = this.material.needsUpdate = true;
    this.scale.set(widthM, cellsZ * cellSizeM, 1);
    this.position.set(corner!.x + this.scale.x / 2, corner!.z + this.scale.y / 2, -y);
    this.visible = true;
  }
}
