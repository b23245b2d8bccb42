#include "client/python/messages.h"

#include <string>

#include "google/protobuf/reflection.h"
#include "nanobind/ndarray.h"
#include "nanobind/stl/string.h"

namespace crossjoin::python {
namespace {

namespace nb = nanobind;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;
using google::protobuf::Reflection;

template <typename T>
using Setter = void (Reflection::*)(Message*, const FieldDescriptor*, T) const;

template <typename T>
void Put(Message& message, const FieldDescriptor& field, nb::handle value, Setter<T> set,
         Setter<T> add) {
  T converted{};
  if (!nb::try_cast(value, converted)) {
    throw nb::value_error((field.name() + " cannot be " + nb::repr(value).c_str()).c_str());
  }
  (message.GetReflection()->*(field.is_repeated() ? add : set))(&message, &field, converted);
}

// Sets a field, or adds one element to it.
void PutValue(Message& message, const FieldDescriptor& field, nb::handle value) {
  const Reflection& reflection = *message.GetReflection();
  switch (field.cpp_type()) {
    case FieldDescriptor::CPPTYPE_UINT32:
      return Put(message, field, value, &Reflection::SetUInt32, &Reflection::AddUInt32);
    case FieldDescriptor::CPPTYPE_UINT64:
      return Put(message, field, value, &Reflection::SetUInt64, &Reflection::AddUInt64);
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return Put(message, field, value, &Reflection::SetDouble, &Reflection::AddDouble);
    case FieldDescriptor::CPPTYPE_BOOL:
      return Put(message, field, value, &Reflection::SetBool, &Reflection::AddBool);
    case FieldDescriptor::CPPTYPE_STRING:
      return Put<std::string>(message, field, value, &Reflection::SetString,
                              &Reflection::AddString);
    case FieldDescriptor::CPPTYPE_ENUM: {
      const auto* choice = field.enum_type()->FindValueByName(nb::cast<std::string>(value));
      if (choice == nullptr) throw nb::value_error(("unknown " + field.name()).c_str());
      return reflection.SetEnum(&message, &field, choice);
    }
    default:
      return Fill(field.is_repeated() ? *reflection.AddMessage(&message, &field)
                                      : *reflection.MutableMessage(&message, &field),
                  nb::cast<nb::dict>(value));
  }
}

// A field, or with an index one element of it.
nb::object GetValue(const Message& message, const FieldDescriptor* field, int index) {
  const Reflection& from = *message.GetReflection();
  const bool whole = index < 0;
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_INT32:
      return nb::int_(whole ? from.GetInt32(message, field)
                            : from.GetRepeatedInt32(message, field, index));
    case FieldDescriptor::CPPTYPE_UINT32:
      return nb::int_(whole ? from.GetUInt32(message, field)
                            : from.GetRepeatedUInt32(message, field, index));
    case FieldDescriptor::CPPTYPE_UINT64:
      return nb::int_(whole ? from.GetUInt64(message, field)
                            : from.GetRepeatedUInt64(message, field, index));
    case FieldDescriptor::CPPTYPE_DOUBLE:
      return nb::float_(whole ? from.GetDouble(message, field)
                              : from.GetRepeatedDouble(message, field, index));
    case FieldDescriptor::CPPTYPE_BOOL:
      return nb::bool_(from.GetBool(message, field));
    case FieldDescriptor::CPPTYPE_STRING:
      return nb::cast(whole ? from.GetString(message, field)
                            : from.GetRepeatedString(message, field, index));
    case FieldDescriptor::CPPTYPE_ENUM:
      return nb::cast(from.GetEnum(message, field)->name());
    default:
      return ToDict(whole ? from.GetMessage(message, field)
                          : from.GetRepeatedMessage(message, field, index));
  }
}

}  // namespace

void Fill(Message& message, const nb::dict& fields) {
  for (const auto [name, value] : fields) {
    const FieldDescriptor* field =
        message.GetDescriptor()->FindFieldByName(nb::cast<std::string>(name));
    if (field == nullptr) throw nb::key_error(nb::str(name).c_str());
    nb::ndarray<const double, nb::c_contig, nb::device::cpu> array;
    if (value.is_none()) continue;
    if (!field->is_repeated()) {
      PutValue(message, *field, value);
    } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE &&
               nb::try_cast(value, array, false)) {
      const auto values =
          message.GetReflection()->GetMutableRepeatedFieldRef<double>(&message, field);
      for (size_t i = 0; i < array.size(); ++i) values.Add(array.data()[i]);
    } else {
      for (const nb::handle element : value) PutValue(message, *field, element);
    }
  }
}

nb::dict ToDict(const Message& message) {
  nb::dict fields;
  const Reflection& reflection = *message.GetReflection();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    if (field->is_repeated()) {
      nb::list values;
      for (int index = 0; index < reflection.FieldSize(message, field); ++index) {
        values.append(GetValue(message, field, index));
      }
      fields[field->name().c_str()] = values;
    } else if (!field->has_presence() || reflection.HasField(message, field)) {
      fields[field->name().c_str()] = GetValue(message, field, -1);
    }
  }
  return fields;
}

}  // namespace crossjoin::python
