#include "server/guard/message_size.h"

#include <google/protobuf/descriptor.h>
#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/message.h>
#include <google/protobuf/wire_format_lite.h>

#include <climits>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "proto/schema/status_macros.h"

namespace sapwood {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using Wire = google::protobuf::internal::WireFormatLite;

// A pointer to it, and the allocator's header.
constexpr int64_t kAllocationBytes = 24;
constexpr int64_t kScalarBytes = 8;

absl::Status Malformed(const char* what) {
  return absl::InvalidArgumentError(absl::StrCat(what, " is not a valid message"));
}

class Measurer {
 public:
  Measurer(const MessageBudget& budget, const char* what, std::string_view bytes)
      : budget_(budget),
        what_(what),
        input_(reinterpret_cast<const uint8_t*>(bytes.data()), static_cast<int>(bytes.size())) {}

  absl::Status Measure(const Descriptor& type, int depth) {
    if (depth > budget_.most_nesting) {
      return absl::ResourceExhaustedError(
          absl::StrCat(what_, " nests messages over ", budget_.most_nesting, " deep"));
    }
    while (const uint32_t tag = input_.ReadTag()) {
      const FieldDescriptor* field = type.FindFieldByNumber(Wire::GetTagFieldNumber(tag));
      const Wire::WireType wire = Wire::GetTagWireType(tag);
      if (wire == Wire::WIRETYPE_LENGTH_DELIMITED) {
        RETURN_IF_ERROR(MeasureDelimited(field, depth));
      } else if (wire == Wire::WIRETYPE_START_GROUP || !Wire::SkipField(&input_, tag)) {
        return Malformed(what_);
      } else {
        bytes_ += 2 * kScalarBytes;  // As an unknown field, or in a list that has just doubled.
      }
      if (bytes_ > budget_.most_bytes) {
        return absl::ResourceExhaustedError(absl::StrCat(
            what_, " would take over ", budget_.most_bytes >> 20, " MiB once read, counting up to ",
            field ? field->full_name() : type.full_name()));
      }
    }
    return input_.ConsumedEntireMessage() ? absl::OkStatus() : Malformed(what_);
  }

 private:
  absl::Status MeasureDelimited(const FieldDescriptor* field, int depth) {
    int length = 0;
    if (!input_.ReadVarintSizeAsInt(&length) || length < 0) return Malformed(what_);
    if (field != nullptr && field->message_type() != nullptr) {
      bytes_ += EmptySize(*field->message_type()) + kAllocationBytes;
      const auto limit = input_.PushLimit(length);
      RETURN_IF_ERROR(Measure(*field->message_type(), depth + 1));
      input_.PopLimit(limit);
      return absl::OkStatus();
    }
    bytes_ += sizeof(std::string) + kAllocationBytes + int64_t{length} * Expansion(field);
    return input_.Skip(length) ? absl::OkStatus() : Malformed(what_);
  }

  // The most bytes in memory for each on the wire.
  static int Expansion(const FieldDescriptor* field) {
    if (field == nullptr || !field->is_packable()) return 1;
    switch (field->cpp_type()) {
      case FieldDescriptor::CPPTYPE_FLOAT:
      case FieldDescriptor::CPPTYPE_DOUBLE:
        return 1;
      case FieldDescriptor::CPPTYPE_INT64:
      case FieldDescriptor::CPPTYPE_UINT64:
        return 8;
      default:
        return 4;
    }
  }

  int64_t EmptySize(const Descriptor& type) {
    int64_t& size = empty_sizes_[&type];
    if (size == 0) {
      const auto* empty =
          google::protobuf::MessageFactory::generated_factory()->GetPrototype(&type);
      size = empty != nullptr ? static_cast<int64_t>(empty->SpaceUsedLong()) : 128;  // Or a map's.
    }
    return size;
  }

  const MessageBudget& budget_;
  const char* const what_;
  google::protobuf::io::CodedInputStream input_;
  int64_t bytes_ = 0;
  absl::flat_hash_map<const Descriptor*, int64_t> empty_sizes_;
};

}  // namespace

absl::Status CheckWithin(const MessageBudget& budget, const char* what, std::string_view bytes,
                         const Descriptor& type) {
  if (bytes.size() > INT_MAX)
    return absl::ResourceExhaustedError(absl::StrCat(what, " is over 2 GiB"));
  return Measurer(budget, what, bytes).Measure(type, 1);
}

absl::Status ParseWithin(const MessageBudget& budget, const char* what, std::string_view bytes,
                         google::protobuf::Message& message) {
  RETURN_IF_ERROR(CheckWithin(budget, what, bytes, *message.GetDescriptor()));
  if (message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return absl::OkStatus();
  return Malformed(what);
}

}  // namespace sapwood
