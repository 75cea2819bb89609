#include "clients/cli/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <mutex>
#include <thread>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "proto/schema/status_macros.h"

namespace sapwood::cli {
namespace {

namespace fs = std::filesystem;

struct Draft {
  fs::path hidden;
  fs::path target;
};

// Shared with the thread that waits for signals, and never destroyed, since that one never ends.
struct Drafts {
  static Drafts& Get() {
    static auto* const drafts = new Drafts();
    return *drafts;
  }

  void RemoveAll() {  // Needs `mutex`.
    for (const Draft& draft : files) unlink(draft.hidden.c_str());
    files.clear();
  }

  std::mutex mutex;
  std::vector<Draft> files;
};

absl::Status FileError(const char* verb, const std::string& path, int error) {
  return absl::InvalidArgumentError(
      absl::StrCat("cannot ", verb, " ", path, ": ", std::strerror(error)));
}

}  // namespace

absl::StatusOr<std::string> ReadFile(const std::string& path, size_t most_bytes) {
  absl::Status too_large = absl::InvalidArgumentError(
      absl::StrCat(path, " is larger than the ", most_bytes >> 20, " MiB allowed"));
  std::error_code no_size;
  if (fs::file_size(path, no_size) > most_bytes && !no_size) return too_large;
  const int file = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return FileError("read", path, errno);
  std::string bytes;
  char buffer[1 << 16];
  ssize_t count = 0;
  while (bytes.size() <= most_bytes && (count = read(file, buffer, sizeof(buffer))) > 0) {
    bytes.append(buffer, count);
  }
  const int error = errno;
  close(file);
  if (count < 0) return FileError("read", path, error);
  if (bytes.size() > most_bytes) return too_large;
  if (bytes.empty()) return absl::InvalidArgumentError(path + " is empty");
  return bytes;
}

bool NamesFile(const std::string& word) {
  return word == "-" || word.find_first_of("./") != std::string::npos;
}

std::string ExtensionOf(const std::string& path) {
  return absl::AsciiStrToLower(fs::path(path).extension().string());
}

absl::Status CheckWritable(const fs::path& path) {
  std::error_code error;
  if (fs::exists(path, error) && !fs::is_regular_file(path, error)) {
    return absl::InvalidArgumentError("cannot write " + path.string() + ": it is not a plain file");
  }
  const fs::path folder = path.has_parent_path() ? path.parent_path() : ".";
  return access(folder.c_str(), W_OK) == 0 ? absl::OkStatus() : FileError("write", path, errno);
}

void RemoveDraftsOnSignal() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action = {};
    sigaction(number, nullptr, &action);
    if (action.sa_handler != SIG_IGN) sigaddset(&signals, number);  // As under nohup.
  }
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::thread([signals] {
    int number = 0;
    sigwait(&signals, &number);
    const std::lock_guard lock(Drafts::Get().mutex);
    Drafts::Get().RemoveAll();
    pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
    raise(number);
  }).detach();
}

DraftFiles::~DraftFiles() {
  Close().IgnoreError();
  const std::lock_guard lock(Drafts::Get().mutex);
  Drafts::Get().RemoveAll();
}

absl::Status DraftFiles::Open(const fs::path& path) {
  RETURN_IF_ERROR(Close());
  RETURN_IF_ERROR(CheckWritable(path));
  std::error_code error;
  const fs::path target = fs::weakly_canonical(path, error);  // Writes through a link.
  if (error) return FileError("write", path, error.value());
  fs::path hidden = target;
  hidden.replace_filename(absl::StrCat(".sapwood-", getpid(), "-", paths_.size(), ".part"));
  const std::lock_guard lock(Drafts::Get().mutex);
  file_ = open(hidden.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (file_ < 0) return FileError("write", path, errno);
  Drafts::Get().files.push_back({hidden, target});
  paths_.push_back(path);
  return absl::OkStatus();
}

absl::Status DraftFiles::Write(std::string_view bytes) {
  if (file_ < 0) return absl::InternalError("the server sent data for no file");
  while (!bytes.empty()) {
    const ssize_t count = write(file_, bytes.data(), bytes.size());
    if (count < 0) return FileError("write", paths_.back(), errno);
    bytes.remove_prefix(count);
  }
  return absl::OkStatus();
}

absl::Status DraftFiles::Sync() {
  return fsync(file_) == 0 ? absl::OkStatus() : FileError("write", paths_.back(), errno);
}

absl::Status DraftFiles::Close() {
  if (file_ < 0 || close(std::exchange(file_, -1)) == 0) return absl::OkStatus();
  return FileError("write", paths_.back(), errno);
}

absl::Status DraftFiles::Publish() {
  RETURN_IF_ERROR(Close());
  const std::lock_guard lock(Drafts::Get().mutex);
  for (const Draft& draft : Drafts::Get().files) {
    if (rename(draft.hidden.c_str(), draft.target.c_str()) != 0) {
      return FileError("write", draft.target, errno);
    }
  }
  Drafts::Get().files.clear();
  return absl::OkStatus();
}

}  // namespace sapwood::cli
