// Mesh files are read here, in the browser, so that the server never parses one.
import { LoadingManager, Mesh, type Object3D, Vector3 } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { OBJLoader } from "three/addons/loaders/OBJLoader.js";
import { PLYLoader } from "three/addons/loaders/PLYLoader.js";
import { STLLoader } from "three/addons/loaders/STLLoader.js";

export interface MeshFile {
  /** In the file's own axes and units. */
  vertices: Vector3[];
  indices: number[];
}

/** UTF-8 or UTF-16, by the byte-order mark. */
function decodeText(bytes: ArrayBuffer): string {
  const mark = bytes.byteLength >= 2 ? new DataView(bytes).getUint16(0) : 0;
  const encoding = mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8";
  return new TextDecoder(encoding).decode(bytes).replace(/\r\n?/g, "\n");
}

/** Buffers come from `companions` and from nowhere else; materials are not read at all. */
async function parseGltf(data: ArrayBuffer | string, companions: File[]): Promise<Object3D> {
  const urls: string[] = [];
  const manager = new LoadingManager().setURLModifier((url) => {
    if (url.startsWith("data:")) return url;
    const name = decodeURIComponent(url).split("/").at(-1);
    const companion = companions.find((file) => file.name === name);
    if (!companion) throw new Error(`it needs ${name}; drop the two together`);
    return urls[urls.push(URL.createObjectURL(companion)) - 1];
  });
  const loader = new GLTFLoader(manager).register((parser) => {
    const { meshes = [] } = parser.json as { meshes?: { primitives: { material?: number }[] }[] };
    for (const primitive of meshes.flatMap((mesh) => mesh.primitives)) delete primitive.material;
    return { name: "geometry only" };
  });
  try {
    return (await loader.parseAsync(data, "")).scene;
  } finally {
    for (const url of urls) URL.revokeObjectURL(url);
  }
}

async function parse(file: File, companions: File[]): Promise<Object3D> {
  const bytes = await file.arrayBuffer();
  switch (file.name.toLowerCase().split(".").at(-1)) {
    case "obj":
      // One "l" or "p" statement would turn its whole object into lines or points.
      return new OBJLoader().parse(decodeText(bytes).replace(/^\s*[lp]\s.*$/gm, ""));
    case "stl":
      return new Mesh(new STLLoader().parse(bytes));
    case "ply": {
      const geometry = new PLYLoader().parse(bytes);
      if (!geometry.index) throw new Error("it has points but no faces");
      return new Mesh(geometry);
    }
    case "gltf":
      return parseGltf(decodeText(bytes), companions);
    default:
      return parseGltf(bytes, companions);
  }
}

export async function readMeshFile(file: File, companions: File[]): Promise<MeshFile> {
  const root = await parse(file, companions);
  const { vertices, indices }: MeshFile = { vertices: [], indices: [] };
  root.updateMatrixWorld();
  root.traverse((object) => {
    if (!(object instanceof Mesh)) return;
    const { geometry, matrixWorld } = object as Mesh;
    const positions = geometry.getAttribute("position");
    for (let i = 0; i < (geometry.index ?? positions).count; i++) {
      indices.push(vertices.length + (geometry.index?.getX(i) ?? i));
    }
    for (let i = 0; i < positions.count; i++) {
      vertices.push(new Vector3().fromBufferAttribute(positions, i).applyMatrix4(matrixWorld));
    }
  });
  if (indices.length === 0) throw new Error("it has no faces");
  return { vertices, indices };
}
