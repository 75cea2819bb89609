// From -o FILE to export options, and from the server's chunks to files.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "clients/cli/arguments.h"
#include "clients/cli/console.h"
#include "clients/cli/files.h"
#include "sapwood/v1/service.pb.h"

namespace sapwood::cli {

v1::MeshOptions BuildMeshOptions(const OutputArguments& arguments);

// One for each of `arguments.paths`, all of which can be written.
absl::StatusOr<std::vector<v1::ExportOptions>> BuildExports(const OutputArguments& arguments);

// Whether each of `arguments.series_paths` has a known format, and can be written.
absl::Status CheckSeriesPaths(const OutputArguments& arguments);

class Downloads {
 public:
  Downloads(const OutputArguments& arguments, Console& console)
      : arguments_(arguments), console_(console) {}

  // `output` is an index into `arguments.paths`.
  absl::Status Receive(size_t output, const v1::FileChunk& chunk);
  void Receive(const v1::Series& rows) { series_.MergeFrom(rows); }
  // Returns the paths of all the files. There is no file of a series that has no rows.
  absl::StatusOr<std::vector<std::string>> Publish();

 private:
  absl::Status WriteSeries();

  const OutputArguments& arguments_;
  Console& console_;
  DraftFiles files_;
  size_t outputs_begun_ = 0;
  v1::Series series_;
};

}  // namespace sapwood::cli
