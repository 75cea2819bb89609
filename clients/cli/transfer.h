// Sessions and stores on their way to and from a server.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "clients/cli/connection.h"
#include "clients/cli/console.h"
#include "sapwood/v1/service.pb.h"

namespace sapwood::cli {

using WriteBytes = std::function<absl::Status(std::string_view)>;

// Returns the session as it was saved.
absl::StatusOr<v1::Session> DownloadSession(Connection& server, const std::string& id,
                                            const WriteBytes& write);

// Sends a saved session in pieces, and loads it with the other fields of `request`.
absl::StatusOr<v1::Session> UploadSession(Connection& server, const std::string& file,
                                          v1::LoadSessionRequest request, Console& console);

// Copies a session, reads the copy back, and deletes the original only if the two agree and it has
// not changed since. If it is cut short, running it again makes no second copy.
absl::StatusOr<v1::Session> MoveSession(Connection& from, const std::string& id, Connection& to,
                                        Console& console);

// `sapwood admin ...`
absl::Status ShowServer(Connection& server, const Arguments& arguments, Console& console);
absl::Status BackUp(Connection& server, const Arguments& arguments, Console& console);
absl::Status CheckStore(Connection& server, const Arguments& arguments, Console& console);

}  // namespace sapwood::cli
