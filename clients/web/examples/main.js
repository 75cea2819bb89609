// An ordinary three.js scene, standing in for yours. ?server=URL names another server.
import * as THREE from "three";
import { addGrowingTomato } from "./growing-plant.js";

const renderer = new THREE.WebGLRenderer({ antialias: true });
renderer.setSize(innerWidth, innerHeight);
document.body.append(renderer.domElement);

const scene = new THREE.Scene();
scene.background = new THREE.Color("white");
scene.add(new THREE.HemisphereLight("white", "tan", 3));
const camera = new THREE.PerspectiveCamera(40, innerWidth / innerHeight);
camera.position.set(0, 0.6, 2.2);
renderer.setAnimationLoop(() => renderer.render(scene, camera));

await addGrowingTomato(scene, new URLSearchParams(location.search).get("server") ?? undefined);
