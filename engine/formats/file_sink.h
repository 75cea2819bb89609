#pragma once

#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace sapwood {

// Takes named files, one after another, in pieces of any size. Called from one thread. An error
// from the sink ends the export with that error.
class FileSink {
 public:
  virtual ~FileSink() = default;

  // Ends the file before, if any. `name` has no folder and is safe to create.
  virtual absl::Status Open(const std::string& name) = 0;
  virtual absl::Status Write(std::string_view bytes) = 0;
};

}  // namespace sapwood
