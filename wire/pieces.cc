#include "wire/pieces.h"

#include <memory>
#include <vector>

#include "google/protobuf/reflection.h"

namespace crossjoin {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Copies a message into a piece field by field, and sends the piece whenever it is full.
class Splitter {
 public:
  Splitter(const Message& whole, absl::FunctionRef<bool(Message&, bool)> send)
      : piece_(whole.New()), send_(send) {}

  bool Finish() { return ok_ && send_(*piece_, true); }

  void Copy(const Message& from) {
    std::vector<const FieldDescriptor*> fields;
    from.GetReflection()->ListFields(from, &fields);
    Target();
    for (const FieldDescriptor* field : fields) CopyField(from, field);
  }

 private:
  using Reflection = google::protobuf::Reflection;

  void CopyField(const Message& from, const FieldDescriptor* field) {
    switch (field->cpp_type()) {
      case FieldDescriptor::CPPTYPE_INT32:
        return CopyValues(from, field, &Reflection::GetInt32, &Reflection::SetInt32);
      case FieldDescriptor::CPPTYPE_INT64:
        return CopyValues(from, field, &Reflection::GetInt64, &Reflection::SetInt64);
      case FieldDescriptor::CPPTYPE_UINT32:
        return CopyValues(from, field, &Reflection::GetUInt32, &Reflection::SetUInt32);
      case FieldDescriptor::CPPTYPE_UINT64:
        return CopyValues(from, field, &Reflection::GetUInt64, &Reflection::SetUInt64);
      case FieldDescriptor::CPPTYPE_DOUBLE:
        return CopyValues(from, field, &Reflection::GetDouble, &Reflection::SetDouble);
      case FieldDescriptor::CPPTYPE_FLOAT:
        return CopyValues(from, field, &Reflection::GetFloat, &Reflection::SetFloat);
      case FieldDescriptor::CPPTYPE_BOOL:
        return CopyValues(from, field, &Reflection::GetBool, &Reflection::SetBool);
      case FieldDescriptor::CPPTYPE_ENUM:
        return CopyValues(from, field, &Reflection::GetEnumValue, &Reflection::SetEnumValue);
      case FieldDescriptor::CPPTYPE_STRING:
        return CopyValues(from, field, &Reflection::GetString, &Reflection::SetString);
      case FieldDescriptor::CPPTYPE_MESSAGE:
        return CopyMessages(from, field);
    }
  }

  static size_t BytesOf(const std::string& text) { return text.size() + 8; }
  static size_t BytesOf(double /*number*/) { return 10; }

  template <typename T>
  void CopyValues(const Message& from, const FieldDescriptor* field,
                  T (Reflection::*get)(const Message&, const FieldDescriptor*) const,
                  void (Reflection::*set)(Message*, const FieldDescriptor*, T) const) {
    const Reflection& reflection = *from.GetReflection();
    if (!field->is_repeated()) {
      return (reflection.*set)(Target(), field, (reflection.*get)(from, field));
    }
    const auto values = reflection.GetRepeatedFieldRef<T>(from, field);
    for (int i = 0; i < values.size() && ok_; SendIfFull()) {
      const auto copies = reflection.GetMutableRepeatedFieldRef<T>(Target(), field);
      for (const int size = values.size(); i < size && bytes_ < kPieceBytes; ++i) {
        const T value = values.Get(i);
        copies.Add(value);
        bytes_ += BytesOf(value);
      }
    }
  }

  void CopyMessages(const Message& from, const FieldDescriptor* field) {
    const Reflection& reflection = *from.GetReflection();
    if (!field->is_repeated()) {
      path_.push_back(field);
      Copy(reflection.GetMessage(from, field));
      path_.pop_back();
      return;
    }
    for (int i = 0; i < reflection.FieldSize(from, field) && ok_; ++i, SendIfFull()) {
      const Message& element = reflection.GetRepeatedMessage(from, field, i);
      reflection.AddMessage(Target(), field)->CopyFrom(element);
      bytes_ += element.ByteSizeLong() + 8;
    }
  }

  // The part of the piece that matches the part being copied.
  Message* Target() {
    Message* target = piece_.get();
    for (const FieldDescriptor* field : path_) {
      target = target->GetReflection()->MutableMessage(target, field);
    }
    return target;
  }

  void SendIfFull() {
    if (bytes_ < kPieceBytes) return;
    ok_ = send_(*piece_, false);
    piece_->Clear();
    bytes_ = 0;
  }

  std::unique_ptr<Message> piece_;
  absl::FunctionRef<bool(Message&, bool)> send_;
  std::vector<const FieldDescriptor*> path_;
  size_t bytes_ = 0;
  bool ok_ = true;
};

}  // namespace

bool SendInPieces(const Message& whole, absl::FunctionRef<bool(Message&, bool)> send) {
  if (whole.ByteSizeLong() <= kPieceBytes) {
    const std::unique_ptr<Message> copy(whole.New());
    copy->CopyFrom(whole);
    return send(*copy, true);
  }
  Splitter splitter(whole, send);
  splitter.Copy(whole);
  return splitter.Finish();
}

void AppendPieces(absl::string_view bytes, google::protobuf::RepeatedPtrField<std::string>& field) {
  for (size_t at = 0; at < bytes.size(); at += kPieceBytes) {
    field.Add(std::string(bytes.substr(at, kPieceBytes)));
  }
}

}  // namespace crossjoin
