// Files that the user drops on the page or picks: obstacles, plants, species, scenes and sessions.
import { ConnectError, loadSession } from "../src/index.js";
import type { App } from "./app.js";
import { h } from "./dom.js";
import { offerObstacle } from "./obstacle-dialog.js";
import { showSpecies } from "./species-picker.js";

const MESH = /\.(obj|gltf|glb|ply|stl)$/i;
const SESSION_MARK = "sapwood-session";
const MOST_BYTES = 1 << 30;

async function openScene(app: App, file: File): Promise<void> {
  const content = new Uint8Array(await file.arrayBuffer());
  const { scene } = await app.client.readScene({ file: { name: file.name, content } });
  const name = [...file.name].slice(0, 50).join("");
  try {
    await app.plant(scene!, name);
  } catch (error) {
    const [planting] = scene!.plantings;
    const isUnnamed = planting?.layout.case === "file" && planting.species === "";
    if (!isUnnamed || !/species/.test(ConnectError.from(error).rawMessage)) throw error;
    showSpecies(app, `Which species is ${file.name}?`, (species) => {
      planting.species = species;
      return app.plant(scene!, name);
    });
  }
}

/** A glTF file may come with its buffers; otherwise only the first of `files` counts. */
async function openFiles(app: App, files: File[]): Promise<void> {
  const file = files.find(({ name }) => MESH.test(name)) ?? files[0];
  if (file.size > MOST_BYTES) throw new Error(`the file ${file.name} is larger than 1 GiB`);
  if (MESH.test(file.name)) return offerObstacle(app, file, files);
  if ((await file.slice(0, SESSION_MARK.length).text()) !== SESSION_MARK) {
    return openScene(app, file);
  }
  app.open((await loadSession(app.client, new Uint8Array(await file.arrayBuffer()))).id);
}

function attemptToOpen(app: App, list: FileList | null | undefined): void {
  const files = [...(list ?? [])];
  if (files.length > 0) app.notices.attempt(() => openFiles(app, files), "Reading…");
}

export function chooseFile(app: App): void {
  const input = h("input", { type: "file", multiple: true });
  input.onchange = () => attemptToOpen(app, input.files);
  input.click();
}

export function acceptDrops(app: App): void {
  const { classList } = document.body;
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    classList.add("dropping");
  });
  addEventListener("dragleave", (event) => event.relatedTarget ?? classList.remove("dropping"));
  addEventListener("drop", (event) => {
    event.preventDefault();
    classList.remove("dropping");
    attemptToOpen(app, event.dataTransfer?.files);
  });
}
