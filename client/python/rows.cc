// Rows as tuples, at the speed of itertools: a slot of the C API with no binding layer around it.
#include <utility>
#include <vector>

#include "client/python/bindings.h"
#include "client/python/blocks.h"
#include "client/python/waiting.h"

namespace crossjoin::python {
namespace {

namespace nb = nanobind;

PyObject* ListFor(const nb::tuple& lists, size_t column) {
  return lists.empty()
             ? Py_None
             : PyTuple_GetItem(lists.ptr(), static_cast<Py_ssize_t>(column % lists.size()));
}

// Returns a new reference, or null with an exception set.
PyObject* NewItem(PyObject* list, uint64_t cell) {
  if (list == Py_None) return PyLong_FromUnsignedLongLong(cell);
  return Py_XNewRef(PyList_GetItem(list, static_cast<Py_ssize_t>(cell)));
}

template <typename Cell>
PyObject* NewRow(absl::Span<const Cell> cells, const nb::tuple& lists) {
  nb::object row = nb::steal(PyTuple_New(std::ssize(cells)));
  for (size_t at = 0; at < cells.size(); ++at) {
    PyObject* const item = row.is_valid() ? NewItem(ListFor(lists, at), cells[at]) : nullptr;
    if (item == nullptr) return nullptr;
    PyTuple_SetItem(row.ptr(), static_cast<Py_ssize_t>(at), item);
  }
  return row.release().ptr();
}

// One call makes a short tuple, where the stable ABI would otherwise take one for each item.
using Packer = PyObject* (*)(PyObject* const* items);

constexpr auto kPackers = []<size_t... kSizes>(std::index_sequence<kSizes...> /*sizes*/) {
  return std::array<Packer, sizeof...(kSizes)>{[](PyObject* const* items) {
    return [items]<size_t... kAt>(std::index_sequence<kAt...> /*at*/) {
      return PyTuple_Pack(sizeof...(kAt), items[kAt]..., items);
    }(std::make_index_sequence<kSizes>());
  }...};
}(std::make_index_sequence<17>());

class RowIterator {
 public:
  RowIterator(std::unique_ptr<Blocks> blocks, nb::tuple lists)
      : blocks_(std::move(blocks)),
        lists_(std::move(lists)),
        pools_(std::max<size_t>(lists_.size(), 1)) {}

  // Null at the end, or with an exception set.
  PyObject* Next() noexcept {
    if (rows_left_ == 0 && !Refill()) return nullptr;
    --rows_left_;
    return (this->*spell_)();
  }

 private:
  // As in itertools, a tuple that its user has let go is used again, and only a few items change.
  // A `for` loop still holds the last one when it asks for the next, so two take turns.
  struct Spare {
    nb::object tuple;
    const void* cells = nullptr;
  };

  template <typename Cell>
  const Cell* Advance() {
    return reinterpret_cast<const Cell*>(
        std::exchange(next_, next_ + columns_.size() * sizeof(Cell)));
  }

  template <typename Cell>
  PyObject* SpellFromPools() {
    const size_t size = columns_.size();
    const Cell* const row = Advance<Cell>();
    const nb::object* const* const columns = columns_.data();
    Spare& spare = spares_[rows_left_ % 2];
    const auto* const before = static_cast<const Cell*>(std::exchange(spare.cells, row));
    if (PyObject* const old = spare.tuple.ptr(); old != nullptr && Py_REFCNT(old) == 1) {
      for (size_t at = 0; at < size; ++at) {
        if (row[at] != before[at]) {
          PyTuple_SetItem(old, static_cast<Py_ssize_t>(at), Py_NewRef(columns[at][row[at]].ptr()));
        }
      }
      if (!atoms_ && PyObject_GC_IsTracked(old) == 0) PyObject_GC_Track(old);
      return Py_NewRef(old);
    }
    PyObject** const items = items_.data();
    for (size_t at = 0; at < size; ++at) items[at] = columns[at][row[at]].ptr();
    PyObject* const tuple = size < kPackers.size() ? kPackers[size](items) : PackLong();
    if (tuple == nullptr || size == 0) return tuple;
    if (atoms_) PyObject_GC_UnTrack(tuple);
    if (kReusesTuples) spare.tuple = nb::borrow(tuple);
    return tuple;
  }

  template <typename Cell>
  PyObject* SpellAnew() {
    return NewRow(absl::MakeConstSpan(Advance<Cell>(), columns_.size()), lists_);
  }

  PyObject* PackLong() const {
    PyObject* const tuple = PyTuple_New(std::ssize(items_));
    for (Py_ssize_t at = 0; tuple != nullptr && at < std::ssize(items_); ++at) {
      PyTuple_SetItem(tuple, at, Py_NewRef(items_[at]));
    }
    return tuple;
  }

  [[gnu::noinline]] bool Refill() noexcept {
    constexpr size_t kBlockBytes = 16 << 10;
    try {
      spares_ = {};
      const RowBlock* block = blocks_->Next(kBlockBytes, [this](size_t bytes) {
        cells_.resize(std::max(cells_.size(), bytes + kPadding));
        return cells_.data();
      });
      if (block == nullptr) return false;
      WithCellType(block->shape.cell_bytes,
                   [&]<typename Cell>(Cell /*zero*/) { Begin<Cell>(*block); });
      return true;
    } catch (nb::python_error& error) {
      error.restore();
    } catch (const std::bad_alloc&) {
      PyErr_NoMemory();
    } catch (const std::exception& error) {
      PyErr_SetString(PyExc_ValueError, error.what());
    }
    return false;
  }

  template <typename Cell>
  void Begin(const RowBlock& block) {
    Cell largest = 0;
    for (const Cell cell : absl::MakeConstSpan(reinterpret_cast<const Cell*>(block.cells),
                                               block.rows * block.shape.columns)) {
      largest = std::max(largest, cell);
    }
    columns_.resize(block.shape.columns);
    items_.resize(block.shape.columns);
    // Pools may grow only as fast as rows go by, so that a few rows of large numbers stay cheap.
    allowance_ += 4 * block.rows;
    spell_ = &RowIterator::SpellAnew<Cell>;
    if (uint64_t{largest} < std::min<uint64_t>(allowance_, 1 << 22)) {
      for (size_t list = 0; list < pools_.size(); ++list) Grow(list, largest + size_t{1});
      for (size_t at = 0; at < columns_.size(); ++at) {
        columns_[at] = pools_[at % pools_.size()].data();
      }
      spell_ = &RowIterator::SpellFromPools<Cell>;
    }
    next_ = block.cells;
    rows_left_ = block.rows;
  }

  void Grow(size_t list, size_t size) {
    PyObject* const items = ListFor(lists_, list);
    if (items != Py_None) size = std::min<size_t>(size, PyList_Size(items));
    for (std::vector<nb::object>& pool = pools_[list]; pool.size() < size;) {
      nb::object item = nb::steal(NewItem(items, pool.size()));
      if (!item.is_valid()) throw nb::python_error();
      atoms_ = atoms_ && PyType_IS_GC(Py_TYPE(item.ptr())) == 0;
      pool.push_back(std::move(item));
    }
  }

  // From 3.14 on, a tuple remembers its hash.
  static inline const bool kReusesTuples = std::strtol(Py_GetVersion() + 2, nullptr, 10) < 14;

  const std::unique_ptr<Blocks> blocks_;
  const nb::tuple lists_;
  std::vector<std::vector<nb::object>> pools_;  // the first items of each list
  uint64_t allowance_ = 256;
  bool atoms_ = true;  // whether none of those can be in a cycle, so that tuples need no collector
  std::vector<uint8_t> cells_;
  const uint8_t* next_ = nullptr;
  uint64_t rows_left_ = 0;
  PyObject* (RowIterator::*spell_)() = nullptr;
  std::vector<const nb::object*> columns_;  // the pool of each
  std::vector<PyObject*> items_;
  std::array<Spare, 2> spares_;
};

// The object's own memory holds only the pointer.
struct RowsObject {
  PyObject head;
  RowIterator* rows;
};

PyObject* rows_type = nullptr;

}  // namespace

nb::object IterateRows(std::unique_ptr<Blocks> blocks, const nb::tuple& lists) {
  nb::object object = nb::steal(PyType_GenericAlloc(reinterpret_cast<PyTypeObject*>(rows_type), 0));
  if (!object.is_valid()) throw nb::python_error();
  reinterpret_cast<RowsObject*>(object.ptr())->rows = new RowIterator(std::move(blocks), lists);
  return object;
}

nb::object SpellRow(absl::Span<const uint64_t> cells, const nb::tuple& lists) {
  PyObject* const row = NewRow(cells, lists);
  if (row == nullptr) throw nb::python_error();
  return nb::steal(row);
}

void BindRows(nb::module_& module) {
  const iternextfunc next = [](PyObject* self) {
    return reinterpret_cast<RowsObject*>(self)->rows->Next();
  };
  const destructor destroy = [](PyObject* self) {
    delete reinterpret_cast<RowsObject*>(self)->rows;
    PyObject_Free(self);
    Py_DECREF(rows_type);
  };
  PyType_Slot slots[] = {{Py_tp_iter, reinterpret_cast<void*>(PyObject_SelfIter)},
                         {Py_tp_iternext, reinterpret_cast<void*>(next)},
                         {Py_tp_dealloc, reinterpret_cast<void*>(destroy)},
                         {}};
  PyType_Spec spec{"crossjoin._native.RowIterator", sizeof(RowsObject), 0,
                   Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION, slots};
  rows_type = PyType_FromSpec(&spec);
  if (rows_type == nullptr) throw nb::python_error();
  module.attr("RowIterator") = nb::handle(rows_type);
}

}  // namespace crossjoin::python
