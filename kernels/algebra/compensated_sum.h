// Neumaier's summation. However many terms there are, up to 2^26, its error is at most 2^-51 of the
// sum of their magnitudes.
#pragma once

#include <cmath>

namespace crossjoin {

class CompensatedSum {
 public:
  void Add(double term) {
    const double next = sum_ + term;
    lost_ += std::abs(sum_) >= std::abs(term) ? (sum_ - next) + term : (term - next) + sum_;
    sum_ = next;
    magnitude_ += std::abs(term);
  }

  double value() const { return sum_ + lost_; }
  double magnitude() const { return magnitude_; }

 private:
  double sum_ = 0;
  double lost_ = 0;
  double magnitude_ = 0;
};

}  // namespace crossjoin
