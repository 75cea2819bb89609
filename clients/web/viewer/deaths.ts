// Tells the user why plants have died.
import type { App } from "./app.js";

/** Plants often die one after another, and one question covers all that die in this time. */
const GATHER_MS = 500;

async function plantsByCause({ client, sessionId }: App): Promise<Map<string, number[]>> {
  const causes = new Map<string, number[]>();
  for await (const { plant } of client.getPlant({ sessionId, omitParts: true, omitShoots: true })) {
    if (!plant?.causeOfDeath) continue;
    if (!causes.has(plant.causeOfDeath)) causes.set(plant.causeOfDeath, []);
    causes.get(plant.causeOfDeath)!.push(plant.id);
  }
  return causes;
}

export function announceDeaths(app: App): void {
  let dead = 0;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const told = new Set<string>();
  const announce = async () => {
    timer = undefined;
    const { sessionId } = app;
    const causes = await plantsByCause(app);
    for (const [cause, ids] of sessionId === app.sessionId ? causes : []) {
      if (told.has(cause)) continue;
      told.add(cause);
      app.notices.show(
        `${ids.length > 1 ? `${ids.length} plants` : `Plant ${ids[0]}`} died: ${cause}`,
      );
    }
  };
  app.on("open", () => {
    clearTimeout(timer);
    [dead, timer] = [0, undefined];
  });
  app.on("frame", () => {
    const { plants = 0, livingPlants = 0 } = app.session?.measures ?? {};
    if (dead === 0) told.clear();
    if (plants - livingPlants > dead) {
      // The page already says when the connection is lost, and Inspect gives the cause too.
      timer ??= setTimeout(() => void announce().catch(() => undefined), GATHER_MS);
    }
    dead = plants - livingPlants;
  });
}
