#include "engine/morphometrics/tps.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "engine/formats/delimited_text.h"
#include "engine/morphometrics/outline.h"
#include "proto/schema/status_macros.h"
#include "proto/schema/text.h"

namespace sapwood::morphometrics {
namespace {

// One LM= block, as it is read. Its ID comes last, so mistakes wait until then.
struct Block {
  int line = 0;
  std::string declared;
  bool in_landmarks = true;  // Curves and outlines follow them, and are passed over.
  double scale = 1;
  v1::Specimen specimen;
  int mistake_line = 0;
  std::string mistake;

  void Note(int where, const std::string& what) {
    if (mistake_line != 0) return;
    mistake_line = where;
    mistake = what;
  }

  void ReadPoint(int where, absl::string_view text) {
    std::vector<std::string> words =
        absl::StrSplit(text, absl::ByAnyChar(" \t;"), absl::SkipEmpty());
    if (words.size() == 1) words = absl::StrSplit(text, ',');
    for (std::string& word : words) {
      if (word.ends_with(',')) word.pop_back();
      const std::optional<double> value = ParseDecimal(word);
      if (!value || words.size() != 2)
        Note(where, absl::StrCat("has ", Quoted(std::string(text)), " where two numbers belong"));
      specimen.add_landmarks(value.value_or(0));
    }
    if (words.size() == 2 && ParseDecimal(words[0]) == -1 && ParseDecimal(words[1]) == -1)
      Note(where, "has a landmark marked as missing (-1 -1)");
  }

  void ReadKey(int where, const std::string& key, const std::string& value) {
    in_landmarks = in_landmarks && specimen.landmarks().empty();
    if (key == "ID") specimen.set_id(value);
    if (key == "COMMENT" && absl::StartsWithIgnoreCase(value, "group:"))
      specimen.set_group(std::string(absl::StripAsciiWhitespace(value.substr(6))));
    if (key != "SCALE") return;
    scale = ParseDecimal(value).value_or(0);
    if (scale <= 0)
      Note(where,
           absl::StrCat("has the SCALE ", Quoted(value), ", which must be a number above 0"));
  }
};

absl::StatusOr<v1::Specimen> Finish(Block block, size_t number, const std::string& file_name) {
  v1::Specimen& specimen = block.specimen;
  if (ParseDecimal(block.declared) != kLandmarks)
    block.Note(block.line, absl::StrCat("has LM=", block.declared.substr(0, 20), "; it must have ",
                                        kLandmarks, " landmarks"));
  if (specimen.landmarks_size() != 2 * kLandmarks)
    block.Note(block.line, absl::StrCat("lists ", specimen.landmarks_size() / 2,
                                        " landmarks; it must have ", kLandmarks));
  if (block.mistake_line != 0) {
    return absl::InvalidArgumentError(absl::StrCat(
        "line ", block.mistake_line, ": specimen ", number,
        specimen.id().empty() ? "" : " (" + Quoted(specimen.id()) + ")", " ", block.mistake));
  }
  for (double& value : *specimen.mutable_landmarks()) value *= block.scale;
  if (specimen.group().empty())
    specimen.set_group(
        specimen.id().substr(0, specimen.id().find_last_not_of("0123456789_-. ") + 1));
  if (specimen.group().empty()) specimen.set_group(file_name.substr(0, file_name.rfind('.')));
  if (specimen.id().empty()) specimen.set_id(absl::StrCat(number));
  return std::move(specimen);
}

absl::StatusOr<std::vector<v1::Specimen>> ReadBlocks(const v1::TpsFile& file) {
  ASSIGN_OR_RETURN(const std::string text, DecodeText(file.content()));
  std::vector<Block> blocks;
  int line = 0;
  for (absl::string_view row : absl::StrSplit(text, '\n')) {
    ++line;
    row = absl::StripAsciiWhitespace(row);
    const std::pair<absl::string_view, absl::string_view> parts =
        absl::StrSplit(row, absl::MaxSplits('=', 1));
    const std::string key = absl::AsciiStrToUpper(absl::StripAsciiWhitespace(parts.first));
    const std::string value(absl::StripAsciiWhitespace(parts.second));
    if (key == "LM" || key == "LM3") {
      blocks.push_back({line, value});
      if (key == "LM3") blocks.back().Note(line, "has three dimensions; outlines have two");
    } else if (blocks.empty() || row.empty() || row[0] == '#') {
      continue;
    } else if (absl::StrContains(row, '=')) {
      blocks.back().ReadKey(line, key, value);
    } else if (blocks.back().in_landmarks) {
      blocks.back().ReadPoint(line, row);
    }
  }
  if (blocks.empty())
    return absl::InvalidArgumentError("no line starts with LM=, so this is no TPS file");
  std::vector<v1::Specimen> specimens;
  for (size_t i = 0; i < blocks.size(); ++i) {
    ASSIGN_OR_RETURN(specimens.emplace_back(), Finish(std::move(blocks[i]), i + 1, file.name()));
  }
  return specimens;
}

std::string OneLine(std::string text) {
  std::ranges::replace_if(text, absl::ascii_iscntrl, ' ');
  return text;
}

}  // namespace

absl::StatusOr<std::vector<v1::Specimen>> ReadTps(const v1::TpsFile& file) {
  absl::StatusOr<std::vector<v1::Specimen>> specimens = ReadBlocks(file);
  if (specimens.ok()) return specimens;
  return absl::InvalidArgumentError(
      absl::StrCat(Quoted(file.name()), ": ", specimens.status().message()));
}

std::string WriteTps(const std::vector<v1::Specimen>& specimens) {
  std::string text;
  for (const v1::Specimen& specimen : specimens) {
    absl::StrAppend(&text, "LM=", kLandmarks, "\n");
    for (int i = 0; i < kLandmarks; ++i)
      absl::StrAppendFormat(&text, "%.9g %.9g\n", specimen.landmarks(2 * i),
                            specimen.landmarks(2 * i + 1));
    absl::StrAppend(&text, "ID=", OneLine(specimen.id()),
                    "\nCOMMENT=group:", OneLine(specimen.group()), "\n");
  }
  return text;
}

}  // namespace sapwood::morphometrics
