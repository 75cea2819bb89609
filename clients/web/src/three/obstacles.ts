import {
  type BufferGeometry,
  DoubleSide,
  Group,
  Mesh,
  MeshStandardMaterial,
  type Raycaster,
} from "three";
import type { ObstacleMesh } from "../gen/index.js";
import { obstacleShape } from "./shapes.js";
import { Tiles } from "./tiles.js";

/** A session's obstacles and trellises, in its own space. */
export class Obstacles extends Group {
  private source: readonly ObstacleMesh[] = [];
  private tiles = new Tiles();
  private readonly ids = new Map<Mesh<BufferGeometry, MeshStandardMaterial>, number>();

  /** Trellises repeat with the tiles. */
  show(meshes: readonly ObstacleMesh[], tiles = this.tiles): void {
    if (meshes === this.source && tiles === this.tiles) return;
    [this.source, this.tiles] = [meshes, tiles];
    for (const old of this.ids.keys()) {
      old.geometry.dispose();
      old.material.dispose();
    }
    this.ids.clear();
    this.clear();
    for (const mesh of meshes) {
      const material = new MeshStandardMaterial({ color: mesh.color, side: DoubleSide });
      const shape = obstacleShape(mesh);
      for (const shift of (mesh.id > 0 ? new Tiles() : tiles).shifts) {
        const object = new Mesh(shape, material);
        object.position.copy(shift);
        object.castShadow = object.receiveShadow = true;
        this.ids.set(object, mesh.id);
        this.add(object);
      }
    }
  }

  pick(raycaster: Raycaster) {
    const solid = [...this.ids].filter(([, id]) => id > 0).map(([object]) => object);
    const [hit] = raycaster.intersectObjects<(typeof solid)[number]>(solid);
    if (!hit) return undefined;
    const point = this.worldToLocal(hit.point);
    const toEye = this.worldToLocal(raycaster.ray.origin.clone()).sub(point);
    const normal = hit.face!.normal.clone().multiplyScalar(Math.sign(hit.face!.normal.dot(toEye)));
    return { obstacleId: this.ids.get(hit.object)!, point, normal };
  }
}
