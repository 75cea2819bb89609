#include "tests/engine/species/moves.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "proto/schema/text.h"
#include "sapwood/v1/shape.pb.h"

namespace sapwood::testing {
namespace {

bool HoldsParameters(const FieldDescriptor* field) {
  const Descriptor* type = field->message_type();
  return type != nullptr && !IsNumber(type) && type != v1::Vector::descriptor();
}

bool IsDeclared(const FieldDescriptor* field) {
  return field->options().HasExtension(v1::parameter);
}

void Search(const Message& message, const Site& above, std::vector<Site>& sites) {
  const auto& reflection = *message.GetReflection();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    Site site{above.path + "." + field->name(), above.route, &message, field};
    if (!HoldsParameters(field)) {
      if (IsDeclared(field)) sites.push_back(site);
      continue;
    }
    site.route.push_back({field, -1});
    if (!field->is_repeated() && reflection.HasField(message, field))
      Search(reflection.GetMessage(message, field), site, sites);
    for (int j = 0; field->is_repeated() && j < reflection.FieldSize(message, field); ++j) {
      site.route.back().index = j;
      Search(reflection.GetRepeatedMessage(message, field, j), site, sites);
    }
  }
}

// Null if a list is shorter than in the message that was searched.
Message* Follow(const std::vector<Site::Hop>& route, Message& root) {
  Message* message = &root;
  for (const auto& [field, index] : route) {
    const auto& reflection = *message->GetReflection();
    if (index >= 0 && index >= reflection.FieldSize(*message, field)) return nullptr;
    message = index < 0 ? reflection.MutableMessage(message, field)
                        : reflection.MutableRepeatedMessage(message, field, index);
  }
  return message;
}

double PresentValue(const Site& site) {
  const auto& reflection = *site.holder->GetReflection();
  switch (site.field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return reflection.GetDouble(*site.holder, site.field);
    case FieldDescriptor::CPPTYPE_UINT32:
      return reflection.GetUInt32(*site.holder, site.field);
    case FieldDescriptor::CPPTYPE_MESSAGE:
      return static_cast<const v1::Number&>(reflection.GetMessage(*site.holder, site.field))
          .constant();
    default:
      return 0;
  }
}

std::vector<std::string> OtherNumbers(const Site& site) {
  const v1::Parameter& limits = ParameterOf(site.field);
  const double least = limits.min();
  const double most = limits.has_max() ? limits.max() : 1000;
  const double present = PresentValue(site);
  const double usual = present != 0 ? present : std::min(2.0, most / 2);
  std::vector<std::string> values;
  for (double value :
       {0.6 * usual, 2 * usual, 0.1 * usual, 10 * usual, least, (least + most) / 2, most}) {
    value = std::clamp(value, least, most);
    if (site.field->cpp_type() == FieldDescriptor::CPPTYPE_UINT32) value = std::floor(value);
    const std::string text = absl::StrCat(value);
    if (std::ranges::count(values, text) == 0) values.push_back(text);
  }
  return values;
}

// As JSON.
std::vector<std::string> OtherValues(const Site& site, const std::vector<std::string>& words) {
  const FieldDescriptor* field = site.field;
  std::vector<std::string> values;
  if (field->type() == FieldDescriptor::TYPE_BOOL) return {"true", "false"};
  if (field->message_type() == v1::Vector::descriptor())
    return {"[0.3, 0.2, -0.1]", "[0.6, 0.5, 0.4]"};
  if (ParameterOf(field).color()) return {"\"#d040c0\"", "\"#2080e0\""};
  if (field->type() == FieldDescriptor::TYPE_STRING) {
    for (const std::string& word : words) values.push_back(Quoted(word));
  } else if (const auto* type = field->enum_type()) {
    for (int i = 1; i < type->value_count(); ++i) values.push_back(Quoted(type->value(i)->name()));
  } else if (field->type() != FieldDescriptor::TYPE_BYTES) {
    return OtherNumbers(site);
  }
  return values;
}

// Of a list or a file, which cannot be made up: a part of what is there is changed or taken away.
std::vector<Move> Cuts(const FieldDescriptor* field) {
  const Move clear = [field](Message& holder) {
    holder.GetReflection()->ClearField(&holder, field);
  };
  const Move swap = [field](Message& holder) {
    const int size = holder.GetReflection()->FieldSize(holder, field);
    if (size > 1) holder.GetReflection()->SwapElements(&holder, field, 0, size - 1);
  };
  const Move retype = [field](Message& holder) {
    std::string text = holder.GetReflection()->GetString(holder, field);
    const size_t digit = text.find_last_of("0123456789");
    if (digit != std::string::npos) text[digit] = text[digit] == '9' ? '8' : '9';
    holder.GetReflection()->SetString(&holder, field, text);
  };
  return {clear, field->is_repeated() ? swap : retype};
}

}  // namespace

std::set<std::string> DeclaredParameters(const Descriptor* type, const std::string& prefix) {
  std::set<std::string> paths;
  for (int i = 0; i < type->field_count(); ++i) {
    const FieldDescriptor* field = type->field(i);
    const std::string path = prefix + "." + field->name();
    const std::set<std::string> within = HoldsParameters(field)
                                             ? DeclaredParameters(field->message_type(), path)
                                             : std::set<std::string>();
    paths.insert(within.begin(), within.end());
    if (within.empty() && IsDeclared(field)) paths.insert(path);
  }
  return paths;
}

std::vector<Site> FindSites(const Message& message, const std::string& prefix) {
  std::vector<Site> sites;
  Search(message, {.path = prefix}, sites);
  return sites;
}

std::vector<Move> MovesAt(const Site& site, const std::vector<std::string>& words) {
  const FieldDescriptor* field = site.field;
  std::vector<Move> changes;
  if (field->is_repeated() || field->type() == FieldDescriptor::TYPE_BYTES) {
    changes = Cuts(field);
  } else {
    for (const std::string& json : OtherValues(site, words))
      changes.emplace_back([field, json](Message& holder) {
        SetFieldFromJson(holder, field, json, "").IgnoreError();
      });
  }
  std::vector<Move> moves;
  moves.reserve(changes.size());
  for (const Move& change : changes) {
    moves.emplace_back([change, route = site.route](Message& root) {
      if (Message* holder = Follow(route, root)) change(*holder);
    });
  }
  return moves;
}

}  // namespace sapwood::testing
