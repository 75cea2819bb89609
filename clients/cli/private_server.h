#pragma once

#include <sys/types.h>

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "clients/cli/arguments.h"

namespace sapwood::cli {

// A sapwood-server for one command, on a socket in a folder that only this user can enter. It stops
// when its standard input closes, so it never outlives this process, however that ends.
class PrivateServer {
 public:
  // Returns once it serves. It keeps sessions in `data_folder`, or none if that is empty.
  static absl::StatusOr<std::unique_ptr<PrivateServer>> Start(const ServerArguments& arguments,
                                                              const std::string& data_folder);
  ~PrivateServer();

  std::string address() const { return "unix:" + folder_ + "/socket"; }

  // Open connections last, and nothing is left behind if this process is killed.
  void RemoveSocket();

 private:
  PrivateServer() = default;

  std::string folder_;
  pid_t process_ = 0;
  int input_ = -1;
  bool keeps_sessions_ = false;
};

// The address of the sapwood-server that is running on `data_folder`; empty if there is none.
std::string AddressOfServerOn(const std::string& data_folder);

}  // namespace sapwood::cli
