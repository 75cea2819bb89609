// All that a command prints. Results go to standard output; the rest goes to standard error.
#pragma once

#include <string>
#include <vector>

#include "absl/status/status.h"

namespace sapwood::cli {

// `text` with control characters replaced, so that a name cannot steer the terminal.
std::string Printable(std::string text);

class Console {
 public:
  // Replaces the line before. Shown on a terminal only.
  void ShowProgress(const std::string& line);
  void ShowGrowth(double age_days, double fraction);

  // Held until the command succeeds, so that a failure prints one message.
  void Note(const std::string& note) { notes_.push_back(note); }
  template <typename Warnings>
  void Warn(const Warnings& warnings) {
    for (const std::string& warning : warnings) Note("warning: " + warning);
  }

  void Print(const std::string& result);
  // Returns the exit code.
  int Finish(const absl::Status& status);

 private:
  std::vector<std::string> notes_;
  bool shows_progress_ = false;
};

}  // namespace sapwood::cli
