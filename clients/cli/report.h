// Results as people and as programs read them.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "sapwood/v1/service.pb.h"

namespace sapwood::cli {

// The ids of dead plants, by their cause of death.
using Deaths = std::map<std::string, std::vector<uint32_t>>;

// Each function returns lines for people, or one JSON object if `json` is set.
struct Report {
  std::string Catalogue(const v1::ListSpeciesResponse& catalogue) const;
  std::string Species(const v1::Species& species) const;
  std::string Grown(const v1::GenerateSummary& summary,
                    const std::vector<std::string>& files) const;

  std::string Session(const v1::Session& session, const std::vector<std::string>& files = {}) const;
  // For people, only the id, which a script can then capture.
  std::string NewSession(const v1::Session& session,
                         const std::vector<std::string>& files = {}) const;
  std::string Edited(const v1::EditResponse& response) const;
  std::string Details(const v1::GetSessionResponse& response, const Deaths& deaths) const;
  std::string Sessions(const std::vector<v1::Session>& sessions) const;

  bool json = false;
  std::string backend;  // Of the server, for the reports on sessions.
};

}  // namespace sapwood::cli
