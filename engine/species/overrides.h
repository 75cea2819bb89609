#pragma once

#include "absl/status/status.h"

namespace sapwood {

namespace v1 {
class Override;
class Species;
}  // namespace v1

// Sets every parameter that the override's path names. A path is field names joined by dots, with
// an entry of a list chosen by name, by index or by "*". The model, "phenology", "shoot_types" and
// "phytomer" may be left out, and so may the shoot type, to mean all of them.
absl::Status ApplyOverride(const v1::Override& change, v1::Species& species);

}  // namespace sapwood
