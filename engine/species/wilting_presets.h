#pragma once

namespace sapwood {

namespace v1 {
class Species;
}

// Fills in what the species leaves unset of `wilting`, to suit a herb or a woody plant.
void FillWiltingPresets(v1::Species& species);

}  // namespace sapwood
