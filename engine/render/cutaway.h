// What a picture needs in order to show roots: earth behind them, and lines that can be seen.
#pragma once

#include "engine/render/camera.h"

namespace sapwood {

// A bank of earth whose face stands just behind the roots, and whose top is the plants' ground.
// `slope` is that ground's rise for each metre along x and y.
void AddBank(SceneView& view, const v1::Camera& camera, Vec3 slope);

// Widens the roots that are thinner than about a pixel, which would break up into specks.
void WidenRoots(const Pinhole& camera, Model& model);

}  // namespace sapwood
