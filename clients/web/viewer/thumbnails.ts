// Pictures of the species, ray-traced by the server one at a time and kept by the browser.
import { collectFiles, ExportFormat, type Sapwood, type SpeciesSummary } from "../src/index.js";

const RENDER = { width: 240, height: 240, samples: 3 };

export class Thumbnails {
  private readonly wanted = new Map<Element, SpeciesSummary>();
  private readonly visible = new IntersectionObserver((entries) => this.enqueue(entries));
  private readonly cache?: Promise<Cache | undefined>;
  private queue = Promise.resolve();

  /** All work ends with `signal`. */
  constructor(
    private readonly client: Sapwood,
    serverVersion: string,
    private readonly signal: AbortSignal,
  ) {
    if (isSecureContext)
      this.cache = caches.open(`species ${serverVersion}`).catch(() => undefined);
    signal.addEventListener("abort", () => this.visible.disconnect());
  }

  /** Fills `image` in once it scrolls into view. */
  add(image: HTMLImageElement, species: SpeciesSummary): void {
    this.wanted.set(image, species);
    this.visible.observe(image);
  }

  private enqueue(entries: IntersectionObserverEntry[]): void {
    // Annuals come first, since one old tree takes as long as all of them.
    const years = ({ target }: IntersectionObserverEntry) =>
      Math.floor(this.wanted.get(target)!.matureAgeDays / 365);
    for (const { target, isIntersecting } of entries.sort((a, b) => years(a) - years(b))) {
      if (!isIntersecting) continue;
      this.visible.unobserve(target);
      // A card without its picture still works.
      this.fill(target as HTMLImageElement, this.wanted.get(target)!.name).catch(() => undefined);
    }
  }

  private async fill(image: HTMLImageElement, species: string): Promise<void> {
    const cache = await this.cache;
    const key = `thumbnails/${encodeURIComponent(species)}`;
    const kept = await (await cache?.match(key))?.blob();
    const picture = kept ?? (await this.renderInTurn(species));
    image.onload = () => URL.revokeObjectURL(image.src);
    image.src = URL.createObjectURL(picture);
    if (!kept) await cache?.put(key, new Response(picture));
  }

  private renderInTurn(species: string): Promise<Blob> {
    const picture = this.queue.then(async () => {
      this.signal.throwIfAborted();
      const request = {
        scene: { seed: 1n, plantings: [{ species }] },
        exports: [{ format: ExportFormat.PNG, render: RENDER }],
      };
      const [file] = await collectFiles(this.client.generate(request, { signal: this.signal }));
      return new Blob([file.bytes], { type: "image/png" });
    });
    this.queue = Promise.allSettled([picture]).then(() => undefined);
    return picture;
  }
}
