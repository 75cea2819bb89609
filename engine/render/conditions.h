#pragma once

namespace sapwood {

namespace v1 {
class RenderOptions;
}

// Sets the defaults that depend on other fields: the angles of the camera's view and, with a seed,
// the sun, soil, sensor and weathering. It comes before Complete, which knows only fixed defaults.
void DrawConditions(v1::RenderOptions& options);

}  // namespace sapwood
