// Who may call, from the token file. docs/server.md gives its format.
#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace sapwood {

// As it stands, anyone on a server without tokens.
struct Caller {
  std::string name;
  bool is_admin = true;

  bool MaySee(const std::string& owner) const { return is_admin || owner == name; }
  bool operator==(const Caller&) const = default;
};

// By the SHA-256 of the token, so that the time a look-up takes tells nothing about the tokens.
using TokenTable = std::map<std::string, Caller>;

// An error names the line, and never quotes it.
absl::StatusOr<TokenTable> ParseTokens(std::string_view bytes);

// Whether `name` may stand in a token file.
bool IsOwnerName(const std::string& name);

// Thread-safe.
class Tokens {
 public:
  // With an empty path, every caller is let in.
  static absl::StatusOr<std::unique_ptr<Tokens>> Open(const std::string& path);

  // `authorization` is the header of that name.
  absl::StatusOr<Caller> Authenticate(std::string_view authorization) const;

  // Takes up a changed file. A bad one is logged, and changes nothing. One thread calls it.
  void Reload();
  // Rises whenever the tokens change.
  int generation() const { return generation_; }

 private:
  explicit Tokens(std::string path) : path_(std::move(path)) {}

  absl::StatusOr<TokenTable> Read() const;

  const std::string path_;
  absl::Status last_failure_;
  std::atomic<int> generation_ = 0;
  mutable std::mutex mutex_;
  TokenTable table_;  // Guarded by mutex_.
};

}  // namespace sapwood
