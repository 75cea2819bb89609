// The GLB files of the command line, as the Khronos validator and three.js read them.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { validateBytes } from "gltf-validator";
import {
  AnimationMixer,
  Box3,
  InstancedMesh,
  LoopOnce,
  Matrix4,
  Mesh,
  type Object3D,
  Texture,
  Vector3,
} from "three";
import { MeshoptDecoder } from "three/examples/jsm/libs/meshopt_decoder.module.js";
import { GLTFLoader } from "three/examples/jsm/loaders/GLTFLoader.js";

const SAPWOOD = join(process.env.SAPWOOD_BIN ?? "../../build/bin", "sapwood");
const TOMATO = "tomato --days 60 --lod low";

/** Grows a plant, has the validator pass its GLB, and loads that. */
async function grow(words: string) {
  const folder = mkdtempSync(join(tmpdir(), "sapwood-gltf-"));
  const path = join(folder, "plant.glb");
  const printed = execFileSync(SAPWOOD, ["grow", ...words.split(" "), "-o", path, "--json"], {
    stdio: "pipe",
  });
  const report = JSON.parse(printed.toString()) as { triangles: number; height_m: number };
  const bytes = new Uint8Array(readFileSync(path));
  rmSync(folder, { recursive: true });

  const { issues } = await validateBytes(bytes, { maxIssues: 0 });
  // Errors and warnings. Readers work out tangents, as the specification asks them to.
  const faults = issues.messages.filter(
    ({ code, severity }) => severity < 2 && code !== "MESH_PRIMITIVE_GENERATED_TANGENT_SPACE",
  );
  assert.deepEqual(faults.slice(0, 3), [], words);

  const loader = new GLTFLoader().setMeshoptDecoder(MeshoptDecoder);
  // Node cannot decode images; the validator has read them.
  loader.register(() => ({ name: "blank", loadTexture: () => Promise.resolve(new Texture()) }));
  return { ...report, size: bytes.length, gltf: await loader.parseAsync(bytes.buffer, "") };
}

function meshesOf(scene: Object3D): Mesh[] {
  const meshes: Mesh[] = [];
  scene.traverse((object) => object instanceof Mesh && meshes.push(object as Mesh));
  return meshes;
}

/** What is drawn: the number of triangles, and the box around each part. */
function survey(scene: Object3D) {
  const parts = new Map<number, Box3>();
  let triangles = 0;
  for (const mesh of meshesOf(scene)) {
    const instances = mesh instanceof InstancedMesh ? mesh : undefined;
    const { position, ...others } = mesh.geometry.attributes;
    const ids = others._part_id ?? others._PART_ID;
    for (let copy = 0; copy < (instances?.count ?? 1); copy++) {
      const matrix = new Matrix4();
      instances?.getMatrixAt(copy, matrix);
      triangles += mesh.geometry.index!.count / 3;
      for (let i = 0; i < position.count; i++) {
        const id = ids.getX(instances ? copy : i);
        const point = mesh.getVertexPosition(i, new Vector3()).applyMatrix4(matrix);
        parts.set(id, (parts.get(id) ?? new Box3()).expandByPoint(point));
      }
    }
  }
  return { triangles, parts, box: [...parts.values()].reduce((a, b) => a.union(b), new Box3()) };
}

await test("a plain GLB is valid, y up, and holds the whole mesh", async () => {
  for (const words of ["tomato --days 90", "wheat", "strawberry --lod high"]) {
    const { gltf, triangles, height_m } = await grow(words);
    const drawn = survey(gltf.scene);
    assert.equal(drawn.triangles, triangles);
    assert.ok(Math.abs(drawn.box.max.y / height_m - 1) < 0.1, words);
    assert.equal((gltf.parser.json as { extensionsUsed?: string[] }).extensionsUsed, undefined);
  }
});

await test("specks, cards, trellises and nothing at all are valid too", async () => {
  await grow("bean --days 0");
  await grow("bean --empty");
  await grow("grapevine_VSP --days 200 --with-obstacles --wind-data --animate 1 --compress");
  const { gltf } = await grow("apple --triangle-budget 20000 --wind-data --animate 3");
  assert.ok(survey(gltf.scene).triangles <= 20000);
});

await test("instancing and compression put every part in the same place in fewer bytes", async () => {
  const plain = await grow(TOMATO);
  const expected = survey(plain.gltf.scene);
  for (const flags of ["--instancing", "--compress", "--instancing --compress"]) {
    const { gltf, size } = await grow(`${TOMATO} ${flags}`);
    const drawn = survey(gltf.scene);
    assert.ok(size < 0.8 * plain.size, flags);
    assert.equal(drawn.triangles, expected.triangles);
    for (const [id, box] of expected.parts) {
      const { min, max } = drawn.parts.get(id)!;
      assert.ok(min.distanceTo(box.min) + max.distanceTo(box.max) < 1e-4, `${flags}: part ${id}`);
    }
  }
});

await test("wind data gives a stiff trunk at the origin and limber leaves", async () => {
  for (const mesh of meshesOf((await grow(`${TOMATO} --wind-data`)).gltf.scene)) {
    const { _pivot: pivot, _wind: wind } = mesh.geometry.attributes;
    for (let i = 0; i < pivot.count; i++) {
      const atOrigin = new Vector3().fromBufferAttribute(pivot, i).length() === 0;
      assert.equal(wind.getX(i) === 0, atOrigin);
      assert.equal(wind.getY(i) === 1, atOrigin);
      if (mesh.geometry.userData.kind === "leaf") assert.ok(wind.getX(i) >= 2);
    }
  }
});

await test("the animation grows the plant from nothing to what it is", async () => {
  const { gltf } = await grow(`${TOMATO} --animate 4`);
  const grown = survey(gltf.scene).box.max.y;
  const mixer = new AnimationMixer(gltf.scene);
  mixer.clipAction(gltf.animations[0]).setLoop(LoopOnce, 1).play();
  const heights = [0, 1.1, 2, 3, 3.9999].map(
    (seconds) => survey(mixer.setTime(seconds).getRoot() as Object3D).box.max.y,
  );
  assert.ok(heights[0] < 1e-3 && Math.abs(heights[4] - grown) < 1e-3, heights.join());
  heights.slice(1).forEach((height, i) => assert.ok(height > heights[i] + 0.05, heights.join()));
});
