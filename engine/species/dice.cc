#include "engine/species/dice.h"

#include "engine/core/vec.h"
#include "proto/schema/fields.h"

namespace sapwood {
namespace {

// FNV-1a: unlike the standard hashes, it is the same in every build.
uint64_t StableHash(const std::string& text) {
  uint64_t hash = 0xCBF29CE484222325ULL;
  for (const char c : text) hash = (hash ^ static_cast<uint8_t>(c)) * 0x100000001B3ULL;
  return hash;
}

float FactorAt(const v1::Number& number, int node) {
  const auto& points = number.by_node();
  if (node <= points[0].node()) return points[0].factor();
  for (int i = 1; i < points.size(); ++i) {
    if (node > points[i].node()) continue;
    const double t = (node - points[i - 1].node()) / (points[i].node() - points[i - 1].node());
    return Lerp(points[i - 1].factor(), points[i].factor(), t);
  }
  return points.rbegin()->factor();
}

float Sample(const v1::Number& number, Random random) {
  switch (number.kind_case()) {
    case v1::Number::kUniform:
      return random.Uniform(number.uniform().min(), number.uniform().max());
    case v1::Number::kNormal:
      return number.normal().mean() + number.normal().deviation() * random.Normal();
    case v1::Number::kWeibull:
      return random.Weibull(number.weibull().shape(), number.weibull().scale());
    default:
      return number.constant();
  }
}

}  // namespace

void NumberTable::Add(const Message& message) {
  const auto& reflection = *message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    if (field->message_type() == nullptr) continue;
    if (field->is_repeated()) {
      for (int i = 0; IsGroup(field) && i < reflection.FieldSize(message, field); ++i)
        Add(reflection.GetRepeatedMessage(message, field, i));
    } else if (IsNumber(field->message_type())) {
      const v1::Parameter& limits = ParameterOf(field);
      entries_[static_cast<const v1::Number*>(&reflection.GetMessage(message, field))] = {
          StableHash(field->full_name()),
          static_cast<float>(limits.has_min() ? limits.min() : -1e30),
          static_cast<float>(limits.has_max() ? limits.max() : 1e30)};
    } else {
      Add(reflection.GetMessage(message, field));
    }
  }
}

float Dice::operator()(const v1::Number& number) const {
  if (number.has_constant() && number.by_node().empty()) return number.constant();
  const NumberTable::Entry& entry = table_->Find(number);
  const float value = Clamp(Sample(number, random_.For(entry.stream)), entry.min, entry.max);
  return number.by_node().empty() ? value
                                  : Clamp(value * FactorAt(number, node_), entry.min, entry.max);
}

bool Dice::Chance(const v1::Number& number) const {
  return random_.For(~table_->Find(number).stream).Chance((*this)(number));
}

float Typical(const v1::Number& number) {
  switch (number.kind_case()) {
    case v1::Number::kUniform:
      return (number.uniform().min() + number.uniform().max()) / 2;
    case v1::Number::kNormal:
      return number.normal().mean();
    case v1::Number::kWeibull:
      return number.weibull().scale() * std::pow(std::log(2.0), 1 / number.weibull().shape());
    default:
      return number.constant();
  }
}

}  // namespace sapwood
