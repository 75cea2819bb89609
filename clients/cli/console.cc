#include "clients/cli/console.h"

#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"

namespace sapwood::cli {

std::string Printable(std::string text) {
  std::ranges::replace_if(text, absl::ascii_iscntrl, ' ');
  return text;
}

void Console::ShowProgress(const std::string& line) {
  if (isatty(STDERR_FILENO) == 0 || (line.empty() && !shows_progress_)) return;
  std::cerr << "\r\033[K" << Printable(line) << std::flush;
  shows_progress_ = !line.empty();
}

void Console::ShowGrowth(double age_days, double fraction) {
  constexpr int kWidth = 24;
  const int filled = std::clamp(static_cast<int>(fraction * kWidth), 0, kWidth);
  ShowProgress(absl::StrFormat("growing [%-*s] %3.0f%%  day %.0f", kWidth, std::string(filled, '#'),
                               fraction * 100, age_days));
}

void Console::Print(const std::string& result) {
  ShowProgress("");
  std::cout << result << "\n" << std::flush;
}

int Console::Finish(const absl::Status& status) {
  ShowProgress("");
  if (!status.ok()) notes_ = {std::string(status.message())};
  if (status.ok() && !std::cout) notes_ = {"cannot write to standard output"};
  for (const std::string& note : notes_) std::cerr << "sapwood: " << Printable(note) << "\n";
  return status.ok() && std::cout ? 0 : 1;
}

}  // namespace sapwood::cli
