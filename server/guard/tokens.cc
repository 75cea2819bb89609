#include "server/guard/tokens.h"

#include <algorithm>
#include <fstream>
#include <sstream>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"
#include "server/log/log.h"
#include "server/store/digest.h"

namespace sapwood {
namespace {

constexpr size_t kShortestToken = 16;
constexpr size_t kLongestName = 32;

absl::Status AddLine(const std::vector<std::string>& words, TokenTable& table) {
  const bool is_admin = words.size() == 3 && absl::EqualsIgnoreCase(words[2], "admin");
  if (words.size() != 2 && !is_admin) {
    return absl::InvalidArgumentError("it must be NAME TOKEN, or NAME TOKEN admin");
  }
  if (!IsOwnerName(words[0])) {
    return absl::InvalidArgumentError(
        absl::StrCat("a name is 1 to ", kLongestName, " letters, digits and any of - _ . @"));
  }
  const std::string& token = words[1];
  if (token.size() < kShortestToken || !std::ranges::all_of(token, absl::ascii_isgraph)) {
    return absl::InvalidArgumentError(absl::StrCat("a token is at least ", kShortestToken,
                                                   " ASCII characters; try openssl rand -hex 24"));
  }
  if (table.emplace(Sha256(token), Caller{words[0], is_admin}).second) return absl::OkStatus();
  return absl::InvalidArgumentError("an earlier line has the same token");
}

}  // namespace

bool IsOwnerName(const std::string& name) {
  return !name.empty() && name.size() <= kLongestName && std::ranges::all_of(name, [](char c) {
    return absl::ascii_isalnum(c) || absl::StrContains("-_.@", c);
  });
}

absl::StatusOr<TokenTable> ParseTokens(std::string_view bytes) {
  ASSIGN_OR_RETURN(const std::string text, DecodeText(bytes));
  TokenTable table;
  int number = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    std::vector<std::string> words =
        absl::StrSplit(line, absl::ByAnyChar(" \t"), absl::SkipEmpty());
    words.erase(std::ranges::find(words, '#', [](const std::string& word) { return word[0]; }),
                words.end());
    if (words.empty()) continue;
    if (const absl::Status status = AddLine(words, table); !status.ok()) {
      return absl::InvalidArgumentError(absl::StrCat("line ", number, ": ", status.message()));
    }
  }
  if (table.empty()) return absl::InvalidArgumentError("it holds no token");
  return table;
}

absl::StatusOr<std::unique_ptr<Tokens>> Tokens::Open(const std::string& path) {
  std::unique_ptr<Tokens> tokens(new Tokens(path));
  if (path.empty()) return tokens;
  ASSIGN_OR_RETURN(tokens->table_, tokens->Read());
  return tokens;
}

// The message leaves the path out, in case the token itself was given in its place.
absl::StatusOr<TokenTable> Tokens::Read() const {
  std::ifstream file(path_, std::ios::binary);
  if (!file) return absl::InvalidArgumentError("--tokens: the file cannot be read");
  std::ostringstream content;
  content << file.rdbuf();
  absl::StatusOr<TokenTable> table = ParseTokens(content.view());
  if (table.ok()) return table;
  return absl::InvalidArgumentError(absl::StrCat("--tokens: ", table.status().message()));
}

absl::StatusOr<Caller> Tokens::Authenticate(std::string_view authorization) const {
  if (path_.empty()) return Caller();
  constexpr absl::string_view kScheme = "bearer ";
  const absl::string_view header(authorization.data(), authorization.size());
  if (!absl::StartsWithIgnoreCase(header, kScheme)) {
    return absl::UnauthenticatedError("this server needs a token");
  }
  const std::string digest =
      Sha256(std::string(absl::StripAsciiWhitespace(header.substr(kScheme.size()))));
  const std::lock_guard lock(mutex_);
  const auto found = table_.find(digest);
  if (found != table_.end()) return found->second;
  return absl::UnauthenticatedError("this server does not know that token");
}

void Tokens::Reload() {
  if (path_.empty()) return;
  absl::StatusOr<TokenTable> table = Read();
  if (std::exchange(last_failure_, table.status()) != table.status() && !table.ok()) {
    Log(LogLevel::kError, "tokens_not_reloaded",
        {{"error", std::string(table.status().message())}});
  }
  const std::lock_guard lock(mutex_);
  if (!table.ok() || *table == table_) return;
  table_ = *std::move(table);
  ++generation_;
  Log(LogLevel::kInfo, "tokens_reloaded", {{"tokens", static_cast<double>(table_.size())}});
}

}  // namespace sapwood
