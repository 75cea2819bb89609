// Which browser requests may reach the server. Any page that a user visits can send requests to
// loopback, and can point its own name there (DNS rebinding); the two checks stop both.
#pragma once

#include <string>
#include <vector>

namespace sapwood {

struct OriginPolicy {
  bool any_host = false;             // The port is open to the network, under unknown names.
  std::vector<std::string> hosts;    // Names beside loopback's, without ports.
  std::vector<std::string> origins;  // Such as "http://localhost:5173", or "*".

  // `host` is the request's Host header.
  bool AllowsHost(const std::string& host) const;
  // `origin` is its Origin header, which is empty unless a page sent the request.
  bool AllowsOrigin(const std::string& origin, const std::string& host) const;
};

}  // namespace sapwood
