#include "client/python/blocks.h"

#include "absl/cleanup/cleanup.h"
#include "client/python/bindings.h"
#include "nanobind/ndarray.h"

namespace crossjoin::python {

namespace nb = nanobind;

const RowBlock* Blocks::Next(size_t bytes, Allocator allocate) {
  if (std::exchange(busy_, true)) throw nb::value_error("another thread is using this iterator");
  const absl::Cleanup done = [this] { busy_ = false; };
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
  return Fetch(bytes, allocate);
}

nb::object Blocks::NextArray(size_t bytes) {
  using Bytes = AlignedVector<uint8_t>;
  std::shared_ptr<Bytes> memory;
  for (const std::shared_ptr<Bytes>& each : recent_) memory = each.use_count() == 1 ? each : memory;
  if (memory == nullptr) recent_[turn_++ % recent_.size()] = memory = std::make_shared<Bytes>();
  const RowBlock* block = Next(bytes, [&](size_t size) {
    memory->resize(std::max(memory->size(), size + kPadding));
    return memory->data();
  });
  if (block == nullptr) return nb::none();
  const nb::capsule owner(new std::shared_ptr(memory), [](void* held) noexcept {
    delete static_cast<std::shared_ptr<Bytes>*>(held);
  });
  const auto type = WithCellType(block->shape.cell_bytes,
                                 []<typename Cell>(Cell /*zero*/) { return nb::dtype<Cell>(); });
  return nb::cast(
      nb::ndarray<nb::numpy>(memory->data(), {block->rows, block->shape.columns}, owner, {}, type));
}

void BindBlocks(nb::module_& module) {
  nb::class_<Blocks>(module, "Blocks").def("next", &Blocks::NextArray);
}

}  // namespace crossjoin::python
