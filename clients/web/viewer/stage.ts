import {
  DirectionalLight,
  HemisphereLight,
  MathUtils,
  NeutralToneMapping,
  type Object3D,
  PerspectiveCamera,
  Raycaster,
  Scene,
  Sphere,
  Vector2,
  Vector3,
  WebGLRenderer,
} from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import type { Hit, SessionObject } from "../src/three/index.js";
import { Ground } from "./ground.js";

export const FIELD_PLOTS_A_SIDE = 3;

const SMALLEST_RADIUS = 0.09;
const FOLLOW_MS = 450;
/** Of the height, what the bars above and below cover. */
const BARS_PIXELS = 130;

function drawsInSoftware(renderer: WebGLRenderer): boolean {
  const gl = renderer.getContext();
  const name = gl.getExtension("WEBGL_debug_renderer_info")?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER;
  return /swiftshader|llvmpipe|software/i.test(gl.getParameter(name) as string);
}

/** The 3D view: light, ground, and a camera that backs away as the plants grow. Draws on demand. */
export class Stage {
  readonly scene = new Scene();
  readonly camera = new PerspectiveCamera(32);
  readonly renderer = new WebGLRenderer({ antialias: true, alpha: true });
  /** In degrees, as in the API: the azimuth runs counter-clockwise from +x. */
  readonly sunlight = { azimuth: -125, elevation: 50, shadows: true };

  /** Keeps the camera from following the plants. */
  holdsStill = false;

  /** Whether the browser draws without a GPU. */
  readonly isSoftware = drawsInSoftware(this.renderer);

  private readonly controls = new OrbitControls(this.camera, this.renderer.domElement);
  private readonly sun = new DirectionalLight(0xfff4e0, 2.9);
  private readonly ground = new Ground();
  /** What the camera frames. It trails the plants, and the user's zoom is relative to it. */
  private readonly framed = new Sphere(new Vector3(), SMALLEST_RADIUS);
  private subject?: SessionObject;
  private clearShare = 1;
  private reframe = true;
  private request = 0;
  private lastDrawn = 0;

  constructor() {
    this.renderer.shadowMap.enabled = true;
    this.renderer.toneMapping = NeutralToneMapping;
    this.renderer.domElement.ariaLabel = "The plants. Drag to orbit; scroll or pinch to zoom.";
    this.sun.shadow.mapSize.setScalar(this.isSoftware ? 1024 : 2048);
    this.sun.shadow.radius = this.isSoftware ? 1.2 : 2.5;
    this.sun.shadow.bias = -0.0012;
    const sky = new HemisphereLight(0xe6efff, 0xb9ab8c, 1.3);
    // A soft light that turns with the camera, so that what is in shade keeps its shape and shine.
    const fill = new DirectionalLight(0xeaf2ff, 0.75);
    fill.position.set(0.8, 0.6, 0.7);
    this.camera.add(fill, fill.target);
    this.scene.add(sky, this.camera, this.sun, this.sun.target, this.ground);
    this.camera.position.set(0.33, 0.3, 0.9);
    this.controls.enableDamping = true;
    this.controls.dampingFactor = 0.15;
    this.controls.addEventListener("change", this.invalidate);
    new ResizeObserver(() => this.resize()).observe(this.renderer.domElement);
  }

  readonly invalidate = (): void => {
    this.request ||= requestAnimationFrame(() => this.draw());
  };

  /** Replaces and disposes of what was shown. */
  show(subject?: SessionObject): void {
    this.subject?.dispose();
    this.subject = subject;
    subject?.addEventListener("change", this.invalidate);
    if (subject) this.scene.add(subject);
    this.frameAll();
  }

  frameAll(): void {
    this.reframe = true;
    this.invalidate();
  }

  /** Shows `slice` in place of the ground, or with none, the ground again. */
  cutAway(slice?: Object3D): void {
    this.ground.visible = !slice;
    if (slice) this.scene.add(slice);
    this.invalidate();
  }

  rayAt(event: MouseEvent): Raycaster {
    const box = this.renderer.domElement.getBoundingClientRect();
    const x = (2 * (event.clientX - box.left)) / box.width - 1;
    const y = 1 - (2 * (event.clientY - box.top)) / box.height;
    const raycaster = new Raycaster();
    raycaster.setFromCamera(new Vector2(x, y), this.camera);
    return raycaster;
  }

  pick(event: MouseEvent): Hit | undefined {
    const pixels = matchMedia("(pointer: coarse)").matches ? 12 : 4;
    const height = this.renderer.domElement.clientHeight;
    return this.subject?.pick(
      this.rayAt(event),
      (pixels * MathUtils.degToRad(this.camera.fov)) / height,
    );
  }

  private resize(): void {
    const { clientWidth, clientHeight } = this.renderer.domElement;
    if (clientWidth === 0 || clientHeight === 0) return;
    this.renderer.setDrawingBufferSize(clientWidth, clientHeight, Math.min(devicePixelRatio, 2));
    const before = this.distanceToFit();
    this.camera.aspect = clientWidth / clientHeight;
    this.clearShare = Math.max(1 - BARS_PIXELS / clientHeight, 0.5);
    this.scaleDistance(this.distanceToFit() / before);
    this.draw(); // At once, since resizing has cleared the canvas.
  }

  private distanceToFit(): number {
    const half = Math.tan(MathUtils.degToRad(this.camera.fov / 2));
    return (
      this.framed.radius /
      Math.sin(Math.atan(half * Math.min(this.camera.aspect * 1.1, this.clearShare)))
    );
  }

  private scaleDistance(factor: number): void {
    const { target } = this.controls;
    this.camera.position.sub(target).multiplyScalar(factor).add(target);
  }

  /** Moves the framed sphere towards the plants, and the camera with it. True until it arrives. */
  private follow(elapsedMs: number): boolean {
    const wanted = new Sphere(new Vector3(), SMALLEST_RADIUS);
    const bounds = this.subject?.bounds;
    if (bounds && !bounds.isEmpty()) {
      const size = bounds.getSize(new Vector3());
      bounds.getCenter(wanted.center);
      wanted.radius = Math.max(
        0.47 * Math.max(size.x, size.z),
        0.52 * size.y,
        0.34 * size.length(),
      );
      wanted.radius = Math.max(wanted.radius, SMALLEST_RADIUS);
    }
    const { framed, controls, camera } = this;
    const share = this.reframe ? 1 : 1 - Math.exp(-elapsedMs / FOLLOW_MS);
    const shift = wanted.center.clone().sub(this.reframe ? controls.target : framed.center);
    controls.target.addScaledVector(shift, share);
    camera.position.addScaledVector(shift, share);
    const before = this.reframe
      ? camera.position.distanceTo(controls.target)
      : this.distanceToFit();
    framed.center.lerp(wanted.center, share);
    framed.radius = MathUtils.lerp(framed.radius, wanted.radius, share);
    this.scaleDistance(this.distanceToFit() / before);
    if (this.subject?.watcher.state.session) this.reframe = false;
    this.light(wanted.union(framed));
    return shift.length() + Math.abs(wanted.radius - framed.radius) > 0.01 * framed.radius;
  }

  private light(around: Sphere): void {
    const { azimuth, elevation, shadows } = this.sunlight;
    const reach = 1.35 * around.radius;
    const [polar, bearing] = [90 - elevation, azimuth + 90].map((x) => MathUtils.degToRad(x));
    this.sun.target.position.copy(around.center);
    this.sun.position.setFromSphericalCoords(4 * reach, polar, bearing).add(around.center);
    this.sun.color.setHSL(0.1, 1, MathUtils.lerp(0.75, 0.94, Math.min(elevation / 40, 1)));
    this.sun.castShadow = shadows;
    const frustum = { left: -reach, right: reach, bottom: -reach, top: reach };
    Object.assign(this.sun.shadow.camera, frustum, { near: 0, far: 10 * reach });
    this.sun.shadow.camera.updateProjectionMatrix();
    const spread = this.subject?.watcher.state.session?.plot ? 1.9 : 1.3; // To a field's corners.
    this.ground.cover(this.framed.center.x, this.framed.center.z, spread * this.framed.radius);
  }

  /** A field is drawn once where its copies would hide the soil's slice, or be too much to draw. */
  private limitCopies(subject: SessionObject): void {
    const most = this.isSoftware ? 6e6 : 60e6;
    if (!subject.watcher.state.session?.plot) return;
    const fits = subject.triangles * FIELD_PLOTS_A_SIDE ** 2 <= most;
    subject.repeat(fits && this.ground.visible ? FIELD_PLOTS_A_SIDE : 1);
    subject.updateMatrixWorld();
  }

  private draw(): void {
    cancelAnimationFrame(this.request);
    this.request = 0;
    const now = performance.now();
    this.subject?.updateMatrixWorld();
    if (this.subject) this.limitCopies(this.subject);
    const following = !this.holdsStill && this.follow(Math.min(now - this.lastDrawn, 250));
    this.lastDrawn = now;
    this.controls.update();
    const distance = this.camera.position.distanceTo(this.controls.target);
    this.camera.near = distance / 100;
    this.camera.far = 4 * distance + 20 * this.framed.radius;
    this.camera.updateProjectionMatrix();
    this.renderer.render(this.scene, this.camera);
    if (following || this.subject?.isMoving) this.invalidate();
    this.renderer.domElement.ariaBusy = `${this.request !== 0}`;
  }
}
