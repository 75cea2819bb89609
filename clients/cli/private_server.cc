#include "clients/cli/private_server.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/file.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"

namespace sapwood::cli {
namespace {

namespace fs = std::filesystem;

// The one beside this program, or else the one on PATH.
std::string ServerProgram() {
  std::error_code error;
  const fs::path sibling =
      fs::read_symlink("/proc/self/exe", error).replace_filename("sapwood-server");
  return fs::exists(sibling, error) ? sibling.string() : "sapwood-server";
}

// Empty on failure. A socket's path may have about 100 bytes, which rules out a long TMPDIR.
std::string MakeSocketFolder() {
  std::error_code error;
  for (const fs::path& parent : {fs::temp_directory_path(error), fs::path("/tmp")}) {
    std::string folder = parent / "sapwood-XXXXXX";
    if (parent.is_absolute() && folder.size() < 90 && mkdtemp(folder.data())) return folder;
  }
  return "";
}

// Ours, with huge pages for the heap. A server that lives for one command would spend half of it
// faulting small ones in. A GLIBC_TUNABLES of the user's own is left as it is.
std::vector<char*> ServerEnvironment() {
  static char huge_pages[] = "GLIBC_TUNABLES=glibc.malloc.hugetlb=1";
  std::vector<char*> variables;
  for (char** variable = environ; *variable != nullptr; ++variable) variables.push_back(*variable);
  if (std::getenv("GLIBC_TUNABLES") == nullptr) variables.push_back(huge_pages);
  variables.push_back(nullptr);
  return variables;
}

// Returns an errno value. The child gets its own process group, so that Ctrl-C reaches only us.
int Spawn(std::vector<std::string> words, int input, int output, pid_t& process) {
  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&files, output, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&files, output, STDERR_FILENO);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  const int error =
      posix_spawnp(&process, argv[0], &files, &attributes, argv.data(), ServerEnvironment().data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  return error;
}

// A server that cannot start says why, and exits.
absl::Status AwaitReady(int output) {
  std::string text;
  while (!text.ends_with("\nready\n")) {
    char buffer[1024];
    const ssize_t count = read(output, buffer, sizeof(buffer));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) {
      if (text.empty()) text = "sapwood-server stopped while starting";
      return absl::UnavailableError(
          absl::StripPrefix(absl::StripAsciiWhitespace(text), "sapwood-server: "));
    }
    text.append(buffer, count);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::unique_ptr<PrivateServer>> PrivateServer::Start(
    const ServerArguments& arguments, const std::string& data_folder) {
  std::unique_ptr<PrivateServer> server(new PrivateServer());
  server->keeps_sessions_ = !data_folder.empty();
  server->folder_ = MakeSocketFolder();
  int input[2];
  int output[2];
  if (server->folder_.empty() || pipe2(input, O_CLOEXEC) != 0 || pipe2(output, O_CLOEXEC) != 0) {
    return absl::UnavailableError(absl::StrCat("cannot set up a server: ", std::strerror(errno)));
  }
  std::vector<std::string> words = {ServerProgram(), "--private", "--http=off",
                                    "--listen=" + server->address(),
                                    data_folder.empty() ? "--stateless" : "--data=" + data_folder};
  if (arguments.threads) words.push_back(absl::StrCat("--threads=", *arguments.threads));
  if (!arguments.backend.empty()) words.push_back("--backend=" + arguments.backend);

  const int error = Spawn(words, input[0], output[1], server->process_);
  server->input_ = input[1];
  close(input[0]);
  close(output[1]);
  absl::Status status =
      error == 0 ? AwaitReady(output[0])
                 : absl::UnavailableError("cannot start " + words[0] + ": " + std::strerror(error));
  close(output[0]);
  if (!status.ok()) return status;
  return server;
}

PrivateServer::~PrivateServer() {
  if (input_ >= 0) close(input_);
  if (process_ > 0) {
    if (!keeps_sessions_) kill(process_, SIGKILL);  // It has nothing to lose.
    waitpid(process_, nullptr, 0);
  }
  RemoveSocket();
}

void PrivateServer::RemoveSocket() {
  if (folder_.empty()) return;
  unlink((folder_ + "/socket").c_str());
  rmdir(folder_.c_str());
  folder_.clear();
}

std::string AddressOfServerOn(const std::string& data_folder) {
  const int lock = open((data_folder + "/LOCK").c_str(), O_RDONLY | O_CLOEXEC);
  if (lock < 0) return "";
  char address[256];
  // If the lock can be had, the address in it is that of a server that has died.
  const bool held = flock(lock, LOCK_SH | LOCK_NB) != 0;
  const ssize_t size = held ? read(lock, address, sizeof(address)) : 0;
  close(lock);
  return size > 0 ? std::string(address, size) : "";
}

}  // namespace sapwood::cli
