// What the tests of meshes, files and pictures share. Helpers throw an error's message.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstring>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

#include "engine/output/output.h"
#include "engine/world/world.h"
#include "proto/schema/json.h"

namespace sapwood::output_testing {

inline void Must(const absl::Status& status) {
  if (!status.ok()) throw std::runtime_error(std::string(status.message()));
}

template <typename Value>
Value Must(absl::StatusOr<Value> result) {
  Must(result.status());
  return *std::move(result);
}

template <typename Message>
Message Parsed(const std::string& json) {
  Message message;
  Must(ParseJson(json, message));
  return message;
}

World GrownScene(const std::string& json, double days, const Limits& limits = {});
// Negative `days` stand for the mature age.
World Grown(const std::string& species, double days = -1, int seed = 1, int count = 1);

struct Files : FileSink {
  absl::Status Open(const std::string& name) override;
  absl::Status Write(std::string_view bytes) override;
  const std::string& first() const { return contents.at(names.at(0)); }

  std::vector<std::string> names;
  std::map<std::string, std::string> contents;
  std::vector<std::string> warnings;
};

// `options` is ExportOptions as JSON.
Files Exported(const World& world, const std::string& options);
std::string ExportError(const World& world, const std::string& options);

template <typename Element>
std::vector<Element> Unpacked(std::string_view bytes) {
  std::vector<Element> elements(bytes.size() / sizeof(Element));
  std::memcpy(static_cast<void*>(elements.data()), bytes.data(), bytes.size());
  return elements;
}

struct Triangle {
  Vec3 a, b, c;
  uint32_t plant = 0;
  PartId part = 0;
  PartKind kind{};

  float area() const { return Length(Cross(b - a, c - a)) / 2; }
};

// From StreamMesh. `options` is MeshOptions as JSON.
std::vector<Triangle> TrianglesOf(const World& world, const std::string& options = "{}");

}  // namespace sapwood::output_testing
