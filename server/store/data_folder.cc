#include "server/store/data_folder.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <system_error>
#include <thread>

#include "absl/strings/str_cat.h"
#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

namespace fs = std::filesystem;

constexpr char kFormatWord[] = "sapwood-store";

absl::Status FolderError(const fs::path& path, int error) {
  return absl::FailedPreconditionError(absl::StrCat("cannot use the data folder ", path.string(),
                                                    ": ", std::generic_category().message(error)));
}

absl::Status CheckFormat(const fs::path& path) {
  std::ifstream marker(path / "FORMAT");
  if (!marker) return absl::OkStatus();
  std::string word;
  int format = 0;
  if (!(marker >> word >> format) || word != kFormatWord || format < 1) {
    return absl::FailedPreconditionError(
        absl::StrCat(path.string(), " is not a Sapwood data folder: its FORMAT file is foreign"));
  }
  if (format > kStoreFormat) {
    return absl::FailedPreconditionError(
        absl::StrCat("the data folder ", path.string(), " has format ", format,
                     ", and this server reads up to format ", kStoreFormat,
                     "; use a newer server. The folder is untouched"));
  }
  return absl::OkStatus();
}

// The marker appears whole or not at all, so that a crash cannot make the folder look foreign.
absl::Status WriteFormat(const fs::path& path) {
  const fs::path draft = path / "FORMAT.new";
  const std::string text = absl::StrCat(kFormatWord, " ", kStoreFormat, "\n");
  const int file = open(draft.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0644);
  if (file < 0) return FolderError(path, errno);
  const bool written = write(file, text.data(), text.size()) == std::ssize(text) &&
                       fsync(file) == 0 && rename(draft.c_str(), (path / "FORMAT").c_str()) == 0;
  const int error = errno;
  close(file);
  return written ? absl::OkStatus() : FolderError(path, error);
}

}  // namespace

absl::StatusOr<std::unique_ptr<DataFolder>> DataFolder::Open(const fs::path& path,
                                                             std::chrono::milliseconds patience) {
  RETURN_IF_ERROR(CheckFormat(path));
  std::error_code error;
  fs::create_directories(path, error);
  if (error) return FolderError(path, error.value());
  const int lock_file = open((path / "LOCK").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0644);
  if (lock_file < 0) return FolderError(path, errno);
  std::unique_ptr<DataFolder> folder(new DataFolder(path, lock_file));
  RETURN_IF_ERROR(folder->Lock(patience));
  RETURN_IF_ERROR(CheckFormat(path));  // The server that we waited for may have changed it.
  RETURN_IF_ERROR(folder->Advertise(""));
  if (!fs::exists(path / "FORMAT", error)) RETURN_IF_ERROR(WriteFormat(path));
  return folder;
}

DataFolder::~DataFolder() { close(lock_file_); }

absl::Status DataFolder::Lock(std::chrono::milliseconds patience) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (flock(lock_file_, LOCK_EX | LOCK_NB) != 0) {
    if (errno != EWOULDBLOCK) return FolderError(path_, errno);
    if (std::chrono::steady_clock::now() >= deadline) {
      return absl::UnavailableError(
          absl::StrCat("another server or command is using the data folder ", path_.string(),
                       "; wait for it, or pick another folder with --data"));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return absl::OkStatus();
}

absl::Status DataFolder::Advertise(const std::string& address) {
  if (ftruncate(lock_file_, 0) != 0 ||
      pwrite(lock_file_, address.data(), address.size(), 0) != std::ssize(address)) {
    return FolderError(path_, errno);
  }
  return absl::OkStatus();
}

}  // namespace sapwood
