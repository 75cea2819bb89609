import { MathUtils } from "three";
import {
  collectFiles,
  ExportFormat,
  LevelOfDetail,
  type NamedFile,
  saveSession,
} from "../../src/index.js";
import type { App } from "../app.js";
import { button, choice, field, h } from "../dom.js";
import { titleOf } from "../session-list.js";
import type { Tool } from "./tool.js";

const FORMATS: [string, ExportFormat][] = [
  ["glTF binary (.glb)", ExportFormat.GLB],
  ["OBJ with textures (.zip)", ExportFormat.OBJ],
  ["Labelled mesh (.ply)", ExportFormat.PLY],
  ["Ray-traced picture (.png)", ExportFormat.PNG],
  ["Skeleton table (.csv)", ExportFormat.CSV],
  ["Plant XML (.xml)", ExportFormat.XML],
  ["Roots (.rsml)", ExportFormat.RSML],
];
const DETAIL = {
  [LevelOfDetail.LOW]: "Low",
  [LevelOfDetail.MEDIUM]: "Medium",
  [LevelOfDetail.HIGH]: "High",
};

function save({ name, bytes }: NamedFile): void {
  const href = URL.createObjectURL(new Blob([bytes]));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function asOneFile(files: NamedFile[]): Promise<NamedFile> {
  if (files.length === 1) return files[0];
  const { zipSync } = await import("fflate");
  const entries = Object.fromEntries(files.map(({ name, bytes }) => [name, bytes]));
  return { name: files[0].name.replace(/\.\w+$/, ".zip"), bytes: zipSync(entries, { level: 1 }) };
}

/** The view and the light as they are on the screen. */
function currentView({ stage: { camera, sunlight } }: App) {
  const { x, y, z } = camera.getWorldDirection(camera.position.clone());
  return {
    width: 1400,
    height: 1400,
    camera: {
      azimuthDeg: MathUtils.radToDeg(Math.atan2(z, -x)),
      elevationDeg: MathUtils.radToDeg(Math.asin(-y)),
    },
    sun: { azimuthDeg: sunlight.azimuth, elevationDeg: sunlight.elevation },
  };
}

export const download: Tool = {
  label: "Download",
  icon: "download",
  open(app) {
    const detail = choice(DETAIL, `${LevelOfDetail.MEDIUM}`);
    const budget = h("input", { type: "number", min: "100", step: "100", placeholder: "no limit" });
    const [instancing, compression, wind, animation] = [1, 2, 3, 4].map(() =>
      h("input", { type: "checkbox" }),
    );
    const baseName = () =>
      titleOf(app.session!)
        .toLowerCase()
        .replace(/[^\p{L}\p{N}]+/gu, "_")
        .slice(0, 50);
    const exportAs = async (format: ExportFormat) => {
      const options = {
        format,
        baseName: baseName(),
        mesh: {
          lod: Number(detail.value),
          triangleBudget: Math.round(budget.valueAsNumber) || undefined,
        },
        glb: {
          instancing: instancing.checked,
          compression: compression.checked,
          wind: wind.checked,
          animationS: animation.checked ? 8 : undefined,
        },
        render: currentView(app),
      };
      const replies = app.client.export({ sessionId: app.sessionId, options });
      save(await asOneFile(await collectFiles(replies)));
    };
    const saveWhole = async () =>
      save({ name: `${baseName()}.sapwood`, bytes: await saveSession(app.client, app.sessionId) });
    const offer = (label: string, action: () => Promise<void>) =>
      button(label, "download", () => app.notices.attempt(action, "Preparing the file…"));
    return {
      content: [
        ...FORMATS.map(([label, format]) => offer(label, () => exportAs(format))),
        offer("Whole session (.sapwood)", saveWhole),
        h("h3", {}, "Meshes"),
        field("Detail", detail),
        field("Triangles a plant", budget),
        h("h3", {}, "glTF for game engines"),
        field("Instanced organs", instancing),
        field("Meshopt compression", compression),
        field("Wind data", wind),
        field("Growth animation", animation),
      ],
    };
  },
};
