// Draws values of a species' parameters.
#pragma once

#include <cstdint>

#include "absl/container/flat_hash_map.h"
#include "engine/core/random.h"

namespace google::protobuf {
class Message;
}

namespace sapwood {

namespace v1 {
class Number;
}

// The range and the random stream of each Number in a message, which must outlive the table.
class NumberTable {
 public:
  struct Entry {
    uint64_t stream;  // A hash of the field's name, so that no two parameters share a draw.
    float min, max;
  };

  void Add(const google::protobuf::Message& message);
  const Entry& Find(const v1::Number& number) const { return entries_.at(&number); }

 private:
  absl::flat_hash_map<const v1::Number*, Entry> entries_;
};

// The draws that belong to one thing: a plant, a shoot, a node or a leaf. Asking twice gives the
// same value, so nothing drawn needs to be stored.
class Dice {
 public:
  // `node` is the index along the shoot that `by_node` factors use.
  Dice(const NumberTable& table, Random random, int node = 0)
      : table_(&table), random_(random), node_(node) {}

  // Within the parameter's range. The parameter must be set.
  float operator()(const v1::Number& number) const;
  int Count(const v1::Number& number) const { return static_cast<int>(lroundf((*this)(number))); }
  // True with the probability that `number` gives.
  bool Chance(const v1::Number& number) const;

  // The dice of something that belongs to this thing.
  template <typename Name>
  Dice For(Name name) const {
    return {*table_, random_.For(name), node_};
  }
  // The same draws, with the factors of another node.
  Dice AtNode(int node) const { return {*table_, random_, node}; }
  Random random() const { return random_; }

 private:
  const NumberTable* table_;
  Random random_;
  int node_;
};

// The middle of a draw, without its `by_node` factors.
float Typical(const v1::Number& number);

}  // namespace sapwood
