#include "kernels/generate/convolution/slot_writer.h"

#include <algorithm>
#include <bit>

namespace crossjoin {

SlotWriter::SlotWriter(const Recursion& recursion, uint32_t page_items)
    : spelling_(recursion.spelling.get()),
      slot_bytes_(recursion.slot_bytes()),
      items_(spelling_ == nullptr ? 0 : recursion.roots.front().from.size),
      page_shift_(std::countr_zero(std::bit_ceil(page_items))) {}

void SlotWriter::TurnTo(uint64_t page_number) {
  const size_t page_bytes = (slot_bytes_ << page_shift_) + kPadding;
  pages_.MakeRoom();
  std::vector<uint8_t>& page = pages_[page_number];
  if (page.empty()) {
    page.resize(page_bytes);
    pages_.Charge(page_bytes);
    const uint64_t first = page_number << page_shift_;
    spelling_->Spell(first, std::min(uint64_t{1} << page_shift_, items_ - first), page.data());
  }
  page_number_ = page_number;
  page_ = page.data();
}

}  // namespace crossjoin
