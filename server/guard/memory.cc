#include "server/guard/memory.h"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace sapwood {
namespace {

namespace fs = std::filesystem;
using std::chrono::milliseconds;

// Shares of the limit. What lies above the last is for work that has yet to notice.
constexpr double kShedAbove = 0.6;
constexpr double kEndLongWorkAbove = 0.75;
constexpr double kEndAllWorkAbove = 0.85;
constexpr milliseconds kLongWork{250};

// The least limit of a group and of those above it. A file without a number sets none.
int64_t GroupLimit(const fs::path& root, fs::path group, const char* file) {
  int64_t least = INT64_MAX;
  for (group = group.relative_path();; group = group.parent_path()) {
    if (int64_t limit = 0; std::ifstream(root / group / file) >> limit)
      least = std::min(least, limit);
    if (group.empty()) return least;
  }
}

}  // namespace

int64_t ResidentBytes() {
  int64_t total_pages = 0;
  int64_t resident_pages = 0;
  std::ifstream("/proc/self/statm") >> total_pages >> resident_pages;
  return resident_pages * sysconf(_SC_PAGESIZE);
}

int64_t AvailableBytes() {
  int64_t least = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0) {
      least = static_cast<int64_t>(std::min<rlim_t>(least, limit.rlim_cur));
    }
  }
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string> parts = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (parts.size() != 3) continue;
    if (parts[1].empty()) {
      least = std::min(least, GroupLimit("/sys/fs/cgroup", parts[2], "memory.max"));
    } else if (parts[1] == "memory") {  // Version 1.
      least =
          std::min(least, GroupLimit("/sys/fs/cgroup/memory", parts[2], "memory.limit_in_bytes"));
    }
  }
  return least;
}

absl::Status MemoryGuard::Check(std::chrono::steady_clock::duration running_for) const {
  if (share() < (running_for > kLongWork ? kEndLongWorkAbove : kEndAllWorkAbove)) {
    return absl::OkStatus();
  }
  return Shortage();
}

absl::Status MemoryGuard::WithRoomFor(int64_t bytes,
                                      const std::function<absl::Status()>& work) const {
  constexpr int64_t kNegligibleBytes = 1 << 20;  // A small plant is not turned away by a forest.
  const int64_t promised = promised_bytes_ += bytes;
  const absl::Cleanup release = [&] { promised_bytes_ -= bytes; };
  if (bytes > kNegligibleBytes && resident_bytes_ + promised > limit_bytes_ / 10 * 9)
    return Shortage();
  return work();
}

absl::Status MemoryGuard::Shortage() const {
  return absl::ResourceExhaustedError(
      absl::StrCat("the server is short of memory: it uses ", resident_bytes_.load() >> 20,
                   " and has promised ", promised_bytes_.load() >> 20, " of ", limit_bytes_ >> 20,
                   " MiB; ask for less, or try again later"));
}

void MemoryGuard::Sample() { resident_bytes_ = ResidentBytes(); }

void MemoryGuard::Relieve(const std::function<void()>& shed) {
  constexpr int64_t kWorthTrimmingBytes = 32 << 20;
  const auto since = std::chrono::steady_clock::now() - last_trim_;
  const bool is_short = share() > kShedAbove;
  const bool has_grown = resident_bytes_ > trimmed_to_bytes_ + kWorthTrimmingBytes;
  if (since < milliseconds(is_short ? 100 : has_grown ? 10'000 : 30'000)) return;
  if (is_short) shed();
  malloc_trim(0);
  resident_bytes_ = trimmed_to_bytes_ = ResidentBytes();
  last_trim_ = std::chrono::steady_clock::now();
}

}  // namespace sapwood
