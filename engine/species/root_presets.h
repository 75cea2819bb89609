#pragma once

namespace sapwood {

namespace v1 {
class Species;
}

// Fills in what a species leaves unset of its roots: their habit from their type, and their size
// from the kind of plant. Adds the stem style "root" if they need it.
void FillRootPresets(v1::Species& species);

// Whether it lives for years, which calls for a deep soil and a long tick.
bool IsWoody(const v1::Species& species);

}  // namespace sapwood
