import {
  DoubleSide,
  FrontSide,
  Group,
  MeshDepthMaterial,
  MeshDistanceMaterial,
  MeshStandardMaterial,
  NoColorSpace,
  RepeatWrapping,
  SRGBColorSpace,
  Texture,
  Vector2,
} from "three";
import type { Look } from "../gen/index.js";
import { Column, type PartTable } from "../part-table.js";
import { Batch, type Materials } from "./batch.js";
import { drawInstances, type SharedUniforms } from "./shaders.js";
import { organShape, tubeShape } from "./shapes.js";

/** Stems of a greater radius, in metres, get more sides. */
const THICK_STEM = 0.012;

async function decode(png: Uint8Array, isColor: boolean): Promise<Texture<ImageBitmap> | null> {
  if (png.length === 0) return null;
  const blob = new Blob([png], { type: "image/png" });
  const texture = new Texture(await createImageBitmap(blob, { colorSpaceConversion: "none" }));
  texture.colorSpace = isColor ? SRGBColorSpace : NoColorSpace;
  texture.flipY = false;
  texture.wrapT = RepeatWrapping;
  texture.anisotropy = 4;
  texture.needsUpdate = true;
  return texture;
}

/** All the batches that are drawn with one look. */
export class LookObject extends Group {
  readonly isSegment: boolean;
  readonly batches: Batch[] = [];
  /** Hidden until then. */
  readonly loaded: Promise<void>;
  private readonly materials: Materials & { surface: MeshStandardMaterial };
  private readonly byVariantAndStage = new Map<number, Batch>();

  constructor(
    readonly look: Look,
    shared: SharedUniforms,
  ) {
    super();
    const { name, stages, translucency, roughness, colorPng, normalPng } = look.material!;
    this.name = name;
    this.visible = false;
    this.isSegment = look.meshes.length === 0;
    const surface = { isSegment: this.isSegment, stages, translucency };
    const side = this.isSegment ? FrontSide : DoubleSide;
    const normalScale = new Vector2(1, -1); // v runs down, and there are no tangents.
    const standard = new MeshStandardMaterial({ side, roughness, normalScale });
    this.materials = {
      surface: drawInstances(standard, surface, shared),
      depth: drawInstances(new MeshDepthMaterial(), surface, shared),
      distance: drawInstances(new MeshDistanceMaterial(), surface, shared),
    };
    this.addBatches();
    this.loaded = Promise.all([decode(colorPng, true), decode(normalPng, false)]).then((maps) => {
      [standard.map, standard.normalMap] = maps;
      this.visible = standard.needsUpdate = true;
    });
  }

  /** The batch that draws a row of this look. */
  batchOf(rows: PartTable, row: number): Batch {
    if (this.isSegment) {
      return this.batches[rows.floats[row * rows.stride + Column.base + 3] > THICK_STEM ? 1 : 0];
    }
    return this.byVariantAndStage.get(rows.variant(row) * 256 + rows.stage(row)) ?? this.batches[0];
  }

  override dispose(): void {
    for (const batch of this.batches) batch.geometry.dispose();
    const { surface, depth, distance } = this.materials;
    for (const owned of [surface.map, surface.normalMap, surface, depth, distance])
      owned?.dispose();
    this.removeFromParent();
  }

  private addBatches(): void {
    if (this.isSegment) {
      this.batches.push(...[6, 14].map((sides) => new Batch(tubeShape(sides), this.materials)));
    }
    for (const mesh of this.look.meshes) {
      const batch = new Batch(organShape(mesh), this.materials);
      for (const stage of mesh.stages)
        this.byVariantAndStage.set(mesh.variant * 256 + stage, batch);
      this.batches.push(batch);
    }
    this.add(...this.batches);
  }
}
