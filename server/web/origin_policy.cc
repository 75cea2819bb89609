#include "server/web/origin_policy.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "server/address.h"

namespace sapwood {

bool OriginPolicy::AllowsHost(const std::string& host) const {
  if (any_host) return true;
  absl::StatusOr<Address> address = ParseAddress(host);
  if (!address.ok()) address = ParseAddress(host + ":80");
  if (!address.ok()) return false;
  return IsLoopbackHost(address->host) || std::ranges::any_of(hosts, [&](const std::string& name) {
           return absl::EqualsIgnoreCase(name, address->host);
         });
}

bool OriginPolicy::AllowsOrigin(const std::string& origin, const std::string& host) const {
  const auto is = [&origin](const std::string& allowed) {
    return allowed == "*" || absl::EqualsIgnoreCase(absl::StripSuffix(allowed, "/"), origin);
  };
  return origin.empty() || is("http://" + host) || is("https://" + host) ||
         std::ranges::any_of(origins, is);
}

}  // namespace sapwood
