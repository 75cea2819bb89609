// Changes to three.js's own shaders, so that lights, shadows and fog work on instanced parts.
import type { Color, IUniform, Material, Vector3 } from "three";

export interface SharedUniforms {
  /** From 0 at the poses before to 1 at the newest. */
  blend: IUniform<number>;
  highlightColor: IUniform<Color>;
  /** As `Tiles.layout`. */
  tileLayout: IUniform<Vector3>;
  /** As in a `ColorScale`. */
  scaleColors: IUniform<readonly Color[]>;
  scaleGlow: IUniform<number>;
}

const COMMON = /* glsl */ `
uniform float blend;
uniform vec3 tileLayout;
attribute vec3 look; // The stage; 1 if highlighted; a place on the colour scale, or -1.
varying float vHighlight, vScale;
vec3 turn(vec4 q, vec3 v) {
  q = normalize(q);
  return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v);
}
// The copies of a row are consecutive instances.
vec2 tileShift() {
  int side = int(tileLayout.z);
  return tileLayout.xy * vec2(ivec2(gl_InstanceID % side, gl_InstanceID / side % side) - side / 2);
}`;

// A tube's vertex has its place on the unit circle in xy, and in z 0 for the base or 1 for the tip.
// The apex of the cap has z above 1. A tile goes once around, and along for twice the girth.
const SEGMENT = /* glsl */ `
attribute vec4 from0, from1, from2, from3, to0, to1, to2, to3;
void place(out vec3 point, out vec3 facing, out vec2 tileUv) {
  vec4 base = mix(from0, to0, blend);
  vec4 tip = mix(from1, to1, blend);
  bool atTip = position.z > 0.5;
  vec4 ring = atTip ? tip : base;
  vec4 frame = atTip ? mix(from3, to3, blend) : mix(from2, to2, blend);
  point = ring.xyz + ring.w * turn(frame, vec3(position.xy, max(position.z - 1.0, 0.0)));
  facing = turn(frame, normal);
  float tiles = distance(base.xyz, tip.xyz) / max(6.283 * (base.w + tip.w), 1e-4);
  tileUv = vec2(mix(1.0, 31.0, uv.x) / 32.0, -uv.y * tiles - to0.z / max(12.566 * to0.w, 1e-3));
}`;

const ORGAN = /* glsl */ `
attribute vec4 from0, from1, to0, to1;
void place(out vec3 point, out vec3 facing, out vec2 tileUv) {
  vec4 base = mix(from0, to0, blend);
  vec4 frame = mix(from1, to1, blend);
  point = base.xyz + base.w * turn(frame, position);
  facing = turn(frame, normal);
  tileUv = uv;
}`;

const PLACE = /* glsl */ `
vec3 point, facing;
vec2 tileUv;
place(point, facing, tileUv);
point.xy += tileShift();
vHighlight = look.y;
vScale = look.z;
#include <uv_vertex>
#ifdef USE_MAP
  vMapUv = vec2((tileUv.x + look.x) / stages, tileUv.y);
#endif
#ifdef USE_NORMALMAP
  vNormalMapUv = vMapUv;
#endif`;

// Light that falls on the far side of a leaf comes through, yellower and more saturated.
const TRANSLUCENCY = /* glsl */ `
#include <lights_physical_pars_fragment>
uniform float translucency;
uniform vec3 highlightColor, scaleColors[5];
uniform float scaleGlow;
varying float vHighlight, vScale;
void RE_Direct_Thin(IncidentLight light, vec3 point, vec3 facing, vec3 view, vec3 coat,
                    PhysicalMaterial material, inout ReflectedLight reflected) {
  RE_Direct_Physical(light, point, facing, view, coat, material, reflected);
  vec3 passed = BRDF_Lambert(material.diffuseColor) * vec3(1.25, 1.3, 0.45) * translucency;
  reflected.directDiffuse += passed * light.color * saturate(-dot(facing, light.direction));
}
#undef RE_Direct
#define RE_Direct RE_Direct_Thin`;

const HIGHLIGHT = /* glsl */ `
#include <emissivemap_fragment>
if (vScale >= 0.0) {
  vec3 shown = scaleColors[0];
  for (int i = 1; i < 5; i++) shown = mix(shown, scaleColors[i], saturate(4.0 * vScale - float(i - 1)));
  diffuseColor.rgb = shown * (1.0 - scaleGlow);
  totalEmissiveRadiance += shown * scaleGlow;
}
diffuseColor.rgb = mix(diffuseColor.rgb, highlightColor, 0.55 * vHighlight);
totalEmissiveRadiance += 0.25 * vHighlight * highlightColor;`;

export interface Surface {
  isSegment: boolean;
  stages: number;
  translucency: number;
}

/** Makes a standard, depth or distance material draw the instances of a `Batch`. */
export function drawInstances<T extends Material>(
  material: T,
  surface: Surface,
  shared: SharedUniforms,
): T {
  material.customProgramCacheKey = () => (surface.isSegment ? "sapwood segment" : "sapwood organ");
  material.onBeforeCompile = (shader) => {
    Object.assign(shader.uniforms, shared, {
      stages: { value: surface.stages },
      translucency: { value: surface.translucency },
    });
    const declarations = `uniform float stages;${COMMON}${surface.isSegment ? SEGMENT : ORGAN}`;
    shader.vertexShader = shader.vertexShader
      .replace("void main() {", `${declarations}\nvoid main() {`)
      .replace("#include <uv_vertex>", PLACE)
      .replace("#include <beginnormal_vertex>", "vec3 objectNormal = facing;")
      .replace("#include <begin_vertex>", "vec3 transformed = point;");
    shader.fragmentShader = shader.fragmentShader
      .replace("#include <lights_physical_pars_fragment>", TRANSLUCENCY)
      .replace("#include <emissivemap_fragment>", HIGHLIGHT);
  };
  return material;
}
