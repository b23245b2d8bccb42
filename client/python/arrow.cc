// Arrow's C stream interface, over an iterator of NumPy arrays. The structures are its fixed ABI:
// https://arrow.apache.org/docs/format/CStreamInterface.html
//
// _arrow.py lays the buffers out. This file only keeps them alive until their reader releases
// them, which it may do on any thread.

#include <cerrno>
#include <cstdint>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "client/python/bindings.h"
#include "nanobind/ndarray.h"
#include "nanobind/stl/pair.h"
#include "nanobind/stl/string.h"
#include "nanobind/stl/vector.h"

namespace crossjoin::python {
namespace {

namespace nb = nanobind;

struct ArrowSchema {
  const char* format;
  const char* name;
  const char* metadata;
  int64_t flags;
  int64_t n_children;
  ArrowSchema** children;
  ArrowSchema* dictionary;
  void (*release)(ArrowSchema*);
  void* private_data;
};

struct ArrowArray {
  int64_t length;
  int64_t null_count;
  int64_t offset;
  int64_t n_buffers;
  int64_t n_children;
  const void** buffers;
  ArrowArray** children;
  ArrowArray* dictionary;
  void (*release)(ArrowArray*);
  void* private_data;
};

struct ArrowArrayStream {
  int (*get_schema)(ArrowArrayStream*, ArrowSchema*);
  int (*get_next)(ArrowArrayStream*, ArrowArray*);
  const char* (*get_last_error)(ArrowArrayStream*);
  void (*release)(ArrowArrayStream*);
  void* private_data;
};

// What one schema or array points to. A reader may move a child out, so each child has its own.
template <typename Node>
struct Owned {
  Owned() = default;
  Owned(const Owned&) = delete;
  ~Owned() {
    for (Node& child : children) {
      if (child.release != nullptr) child.release(&child);
    }
  }

  // Hands itself over to `node`.
  static void Give(std::unique_ptr<Owned> self, Node& node) {
    for (Node& child : self->children) self->pointers.push_back(&child);
    node.n_children = std::ssize(self->pointers);
    node.children = self->pointers.data();
    node.private_data = self.release();
    node.release = [](Node* released) {
      delete static_cast<Owned*>(released->private_data);
      released->release = nullptr;
    };
  }

  std::vector<Node> children;
  std::vector<Node*> pointers;
  std::vector<std::string> bytes;  // copies, so that a release never waits for the GIL
  std::vector<const void*> buffers;
};

using Columns = std::vector<std::pair<std::string, std::string>>;  // a name and a format

ArrowSchema SchemaOf(const std::string& name, const std::string& format, const Columns& columns) {
  constexpr int64_t kNullable = 2;
  auto owned = std::make_unique<Owned<ArrowSchema>>();
  owned->bytes = {format, name};
  for (const auto& [own, type] : columns) owned->children.push_back(SchemaOf(own, type, {}));
  ArrowSchema schema{owned->bytes[0].c_str(), owned->bytes[1].c_str(), nullptr,
                     format == "+s" ? 0 : kNullable};
  Owned<ArrowSchema>::Give(std::move(owned), schema);
  return schema;
}

// A column is a list of buffers, of which the first is None if it has no nulls.
ArrowArray ArrayOf(int64_t rows, nb::handle buffers, nb::handle columns) {
  auto owned = std::make_unique<Owned<ArrowArray>>();
  for (const nb::handle column : columns) {
    owned->children.push_back(ArrayOf(rows, column, nb::tuple()));
  }
  owned->bytes.reserve(nb::len(buffers));
  for (const nb::handle buffer : buffers) {
    owned->buffers.push_back(nullptr);
    if (buffer.is_none()) continue;
    const auto array = nb::cast<nb::ndarray<nb::ro, nb::c_contig>>(buffer);
    owned->buffers.back() =
        owned->bytes.emplace_back(static_cast<const char*>(array.data()), array.nbytes()).data();
  }
  ArrowArray array{rows, owned->buffers[0] == nullptr ? 0 : -1,
                   0,    std::ssize(owned->buffers),
                   0,    owned->buffers.data()};
  Owned<ArrowArray>::Give(std::move(owned), array);
  return array;
}

struct BatchStream {
  static BatchStream& Of(ArrowArrayStream* stream) {
    return *static_cast<BatchStream*>(stream->private_data);
  }

  int Next(ArrowArray& out) {
    const nb::gil_scoped_acquire gil;
    try {
      const nb::object batch = next();
      out = batch.is_none()
                ? ArrowArray{}
                : ArrayOf(nb::cast<int64_t>(batch[0]), nb::make_tuple(nb::none()), batch[1]);
      return 0;
    } catch (const std::exception& failure) {
      error = failure.what();
      return EIO;
    }
  }

  Columns columns;
  nb::object next;  // gives the rows and the columns of a batch; or None
  std::string error;
};

nb::capsule ExportStream(Columns columns, nb::object next) {
  auto* exported = new ArrowArrayStream{
      [](ArrowArrayStream* self, ArrowSchema* out) {
        *out = SchemaOf("", "+s", BatchStream::Of(self).columns);
        return 0;
      },
      [](ArrowArrayStream* self, ArrowArray* out) { return BatchStream::Of(self).Next(*out); },
      [](ArrowArrayStream* self) { return BatchStream::Of(self).error.c_str(); },
      [](ArrowArrayStream* self) {
        self->release = nullptr;
        if (!nb::is_alive()) return;
        const nb::gil_scoped_acquire gil;
        delete &BatchStream::Of(self);
      },
      new BatchStream{std::move(columns), std::move(next), ""}};
  return {exported, "arrow_array_stream", [](void* held) noexcept {
            const std::unique_ptr<ArrowArrayStream> stream(static_cast<ArrowArrayStream*>(held));
            if (stream->release != nullptr) stream->release(stream.get());
          }};
}

}  // namespace

void BindArrow(nb::module_& module) { module.def("arrow_stream", &ExportStream); }

}  // namespace crossjoin::python
