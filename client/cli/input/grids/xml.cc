#include "client/cli/input/grids/xml.h"

#include <expat.h>

#include <memory>
#include <utility>

namespace crossjoin::cli {
namespace {

absl::string_view LocalName(absl::string_view name) { return name.substr(name.find(':') + 1); }

class XmlReader {
 public:
  XmlReader(std::string place, const XmlHandlers& handlers)
      : place_(std::move(place)), handlers_(handlers) {
    if (parser_ == nullptr) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), Open, Close);
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int size) {
      static_cast<XmlReader*>(self)->text_.append(text, size);
    });
    XML_SetStartDoctypeDeclHandler(parser_.get(),
                                   [](void* self, const char*, const char*, const char*, int) {
                                     auto& reader = *static_cast<XmlReader*>(self);
                                     reader.Check(reader.Damaged("it declares a document type"));
                                   });
  }

  absl::Status Feed(absl::string_view bytes, bool last) {
    constexpr size_t kMostBetweenTags = 4 << 20;  // a cell holds 32,767 characters
    constexpr size_t kMostDepth = 100;
    since_tag_ += bytes.size();
    if (XML_Parse(parser_.get(), bytes.data(), static_cast<int>(bytes.size()), last ? 1 : 0) !=
        XML_STATUS_OK) {
      status_.Update(Damaged(XML_ErrorString(XML_GetErrorCode(parser_.get()))));
    }
    if (since_tag_ > kMostBetweenTags || depth_ > kMostDepth) {
      status_.Update(Damaged("an element is past the limits of size and depth"));
    }
    return status_;
  }

 private:
  static void Open(void* self, const char* name, const char** attributes) {
    auto& reader = *static_cast<XmlReader*>(self);
    if (reader.handlers_.open && reader.status_.ok()) {
      reader.Check(reader.handlers_.open(LocalName(name), XmlAttributes(attributes)));
    }
    reader.PassTag(1);
  }

  static void Close(void* self, const char* name) {
    auto& reader = *static_cast<XmlReader*>(self);
    if (reader.handlers_.close && reader.status_.ok()) {
      reader.Check(reader.handlers_.close(LocalName(name), reader.text_));
    }
    reader.PassTag(-1);
  }

  void PassTag(int deeper) {
    text_.clear();
    since_tag_ = 0;
    depth_ += deeper;
  }

  void Check(const absl::Status& status) {
    status_.Update(status);
    if (!status.ok()) XML_StopParser(parser_.get(), XML_FALSE);
  }

  absl::Status Damaged(const char* cause) const { return Invalid(place_, " is damaged: ", cause); }

  const std::string place_;
  const XmlHandlers& handlers_;
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreate(nullptr),
                                                                        XML_ParserFree};
  std::string text_;
  size_t since_tag_ = 0;
  size_t depth_ = 0;
  absl::Status status_;
};

}  // namespace

absl::string_view XmlAttributes::operator[](absl::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (LocalName(pair[0]) == name) return pair[1];
  }
  return "";
}

absl::Status ReadXml(const ZipArchive& archive, const std::string& member,
                     const XmlHandlers& handlers) {
  XmlReader reader(absl::StrCat(archive.name(), ": its part ", Quoted(member)), handlers);
  CJ_RETURN_IF_ERROR(
      archive.Read(member, [&](absl::string_view piece) { return reader.Feed(piece, false); }));
  return reader.Feed("", true);
}

}  // namespace crossjoin::cli
