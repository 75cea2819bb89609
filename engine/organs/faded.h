// How flowers and fruit look as they dry. Blades are in wilted.h, which chooses among the three.
#pragma once

#include <memory>

#include "engine/organs/organ_form.h"

namespace sapwood {

// A faded form has this many sets of `variants` variants.
inline constexpr int kFadedLevels = 3;

// Its stages run from barely limp to dead, and its sets of variants from a bud to an open flower.
std::unique_ptr<OrganForm> MakeLimpFlower(std::shared_ptr<const OrganForm> fresh,
                                          uint32_t variants);

// Its stages are those of ripening, and its sets of variants run from soft to shrivelled.
std::unique_ptr<OrganForm> MakeShrivelledFruit(std::shared_ptr<const OrganForm> fresh,
                                               uint32_t variants);

}  // namespace sapwood
