#include "client/python/source.h"

#include <algorithm>

#include "client/python/bindings.h"
#include "client/python/integers.h"
#include "client/python/messages.h"
#include "client/python/waiting.h"
#include "kernels/generate/sampler.h"
#include "kernels/score/formula/mentions.h"
#include "nanobind/ndarray.h"
#include "nanobind/stl/string.h"
#include "nanobind/stl/unique_ptr.h"
#include "nanobind/stl/vector.h"

namespace crossjoin::python {
namespace {

namespace nb = nanobind;

RankRange RangeOf(const nb::int_& begin, const nb::int_& end) {
  RankRange range{ToBigInt(begin), ToBigInt(end)};
  if (range.end < range.begin) range.end = range.begin;
  return range;
}

v1::Sample SampleOf(uint64_t rows, uint64_t seed) {
  v1::Sample sample;
  sample.set_rows(rows);
  sample.set_seed(seed);
  return sample;
}

// Fills `out` with the rows at these ranks, which must all be as long as its own.
void Take(Source& source, const nb::ndarray<const uint64_t, nb::ndim<1>, nb::c_contig>& ranks,
          const nb::ndarray<int64_t, nb::ndim<2>, nb::c_contig>& out) {
  if (out.shape(0) != ranks.size()) throw nb::value_error("there must be a row for each rank");
  std::vector<uint64_t> row;
  BigInt rank;
  for (size_t at = 0; at < ranks.size(); ++at) {
    if (at % 4096 == 0 && PyErr_CheckSignals() != 0) throw nb::python_error();
    source.Unrank(rank = ranks.data()[at], row);
    if (row.size() != out.shape(1)) {
      throw nb::value_error("the rows differ in length, so they make no array");
    }
    std::copy(row.begin(), row.end(), out.data() + at * row.size());
  }
}

nb::list SampleRanks(const nb::int_& begin, const nb::int_& end, uint64_t rows, uint64_t seed) {
  const RankRange range = RangeOf(begin, end);
  Raise(Sampler::Check(range, rows));
  nb::list ranks;
  for (const BigInt& rank : Sampler(range, seed).Next(rows)) ranks.append(FromBigInt(rank));
  return ranks;
}

}  // namespace

void Source::Unrank(const BigInt& rank, std::vector<uint64_t>& row) {
  std::vector<uint8_t> packed;
  const std::unique_ptr<Blocks> blocks = Open({rank, rank + 1}, std::nullopt);
  const RowBlock* block = blocks->Next(1, [&](size_t bytes) {
    packed.resize(bytes + kPadding);
    return packed.data();
  });
  if (block == nullptr) throw nb::index_error("there is no row at that rank");
  block->Widen(row);
}

void BindSources(nb::module_& module) {
  module.def("columns_in", [](const std::vector<std::string>& formulas) {
    nb::list names;
    for (const auto& [name, as_number] : Unwrap(score::Mentions::In(formulas)).columns) {
      names.append(name);
    }
    return names;
  });
  module.def("sample_ranks", &SampleRanks);
  nb::class_<Source>(module, "Source")
      .def_static("local",
                  [](const nb::dict& space) { return LocalSource(FromDict<v1::Space>(space)); })
      .def("ranks", [](Source& self) { return FromBigInt(self.Ranks()); })
      .def("describe", [](Source& self) { return ToDict(self.Describe()); })
      .def("rank", [](Source& self,
                      const std::vector<uint64_t>& row) { return FromBigInt(self.Rank(row)); })
      .def("row",
           [](Source& self, const nb::int_& rank, const nb::tuple& lists) {
             std::vector<uint64_t> row;
             self.Unrank(ToBigInt(rank), row);
             return SpellRow(row, lists);
           })
      .def("take", &Take)
      .def("rows",
           [](Source& self, const nb::int_& begin, const nb::int_& end, const nb::tuple& lists) {
             return IterateRows(self.Open(RangeOf(begin, end), std::nullopt), lists);
           })
      .def("blocks",
           [](Source& self, const nb::int_& begin, const nb::int_& end) {
             return self.Open(RangeOf(begin, end), std::nullopt);
           })
      .def("sample",
           [](Source& self, const nb::int_& begin, const nb::int_& end, uint64_t rows,
              uint64_t seed) { return self.Open(RangeOf(begin, end), SampleOf(rows, seed)); });
}

}  // namespace crossjoin::python
