#include "engine/core/device.h"

#include <atomic>

namespace sapwood {
namespace {

std::atomic<Device*> active_device = nullptr;

}  // namespace

void UseDevice(Device* device) { active_device = device; }
Device* ActiveDevice() { return active_device; }
const char* BackendName() { return ActiveDevice() != nullptr ? "cuda" : "cpu"; }

}  // namespace sapwood
