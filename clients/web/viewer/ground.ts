import {
  CanvasTexture,
  CircleGeometry,
  Group,
  Mesh,
  MeshLambertMaterial,
  RepeatWrapping,
  ShadowMaterial,
  SRGBColorSpace,
} from "three";

function paint(size: number, draw: (pen: CanvasRenderingContext2D) => void): CanvasTexture {
  const canvas = Object.assign(document.createElement("canvas"), { width: size, height: size });
  draw(canvas.getContext("2d")!);
  return new CanvasTexture(canvas);
}

/** Crumbs of soil, in a tile that repeats. */
function soil(): CanvasTexture {
  let seed = 1;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const texture = paint(512, (pen) => {
    pen.fillStyle = "#86705a";
    pen.fillRect(0, 0, 512, 512);
    for (let i = 0; i < 9000; i++) {
      const radius = 0.8 + 5 * random() ** 5;
      pen.fillStyle = `hsl(30 20% ${26 + 34 * random()}% / 55%)`;
      pen.beginPath();
      pen.arc(512 * random(), 512 * random(), radius, 0, 2 * Math.PI);
      pen.fill();
    }
  });
  texture.colorSpace = SRGBColorSpace;
  texture.wrapS = texture.wrapT = RepeatWrapping;
  texture.anisotropy = 4;
  return texture;
}

function fadingDisc(): CanvasTexture {
  return paint(256, (pen) => {
    const fade = pen.createRadialGradient(128, 128, 0, 128, 128, 128);
    for (let i = 0; i <= 16; i++) {
      const t = Math.max(0, (i / 16 - 0.62) / 0.38);
      fade.addColorStop(i / 16, `hsl(0 0% ${100 * (1 - t * t * (3 - 2 * t)) ** 1.2}%)`);
    }
    pen.fillStyle = fade;
    pen.fillRect(0, 0, 256, 256);
  });
}

/** A patch of soil that fades into the page. From below it is invisible, so that roots show. */
export class Ground extends Group {
  private readonly map = soil();

  constructor() {
    super();
    const material = new MeshLambertMaterial({
      map: this.map,
      alphaMap: fadingDisc(),
      transparent: true,
      depthWrite: false,
    });
    const disc = new Mesh(new CircleGeometry(1, 48).rotateX(-Math.PI / 2), material);
    const beyond = new Mesh(
      disc.geometry,
      new ShadowMaterial({ opacity: 0.16, depthWrite: false }),
    );
    beyond.scale.setScalar(5);
    beyond.renderOrder = -1;
    disc.receiveShadow = beyond.receiveShadow = true;
    this.add(disc, beyond);
  }

  /** The crumbs keep their size and place while the patch grows. */
  cover(x: number, z: number, radius: number): void {
    const tileMetres = 0.6;
    this.position.set(x, 0, z);
    this.scale.setScalar(radius);
    this.map.repeat.setScalar((2 * radius) / tileMetres);
    this.map.offset.set((x - radius) / tileMetres, (-z - radius) / tileMetres);
  }
}
