#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <vector>

#include "model/problem.hpp"

namespace misa {

// One bit for each machine and tick, set where the machine is taken.
//
// It finds the same gaps as `Timeline`, but tries a word of starts at once and moves no slots. That
// is possible only where a gap is nothing but a run of free ticks, and pays only where durations
// are short, as in a plant that plans in hours.
class TickMap {
 public:
  // No calendars, setups or pins, durations from 1 to half a word, and a map that stays small.
  static bool suits(const Problem& problem);

  // Needs a problem that it suits.
  explicit TickMap(const Problem& problem);

  void clear();
  Time latest_start() const { return origin_ + static_cast<Time>(reach_); }

  // Takes the first free run of this duration from `ready` on, and returns its start. `ready` must
  // not be before the present moment, nor before the machine is ready.
  Time take_first_fit(Index machine, Time duration, Time ready) {
    Word* const row = &words_[static_cast<std::size_t>(machine) * row_length_];
    auto tick = static_cast<std::size_t>(ready - origin_);
    Word starts = 0;
    while ((starts = free_starts(window(row, tick), duration)) == 0) tick += kBits + 1 - duration;
    tick += std::countr_zero(starts);
    const Word run = (Word{1} << static_cast<Word>(duration)) - 1;
    row[tick / kBits] |= run << (tick % kBits);
    row[(tick / kBits) + 1] |= run >> 1U >> (kBits - 1 - (tick % kBits));
    reach_ = std::max(reach_, tick);
    return origin_ + static_cast<Time>(tick);
  }

 private:
  using Word = std::uint64_t;
  static constexpr std::size_t kBits = 64;
  static constexpr int kDoublings = 5;
  static constexpr int kLongest = 32;  // 2 to the power of `kDoublings`

  // For each duration, the steps that reach it from 1, none more than doubling the sum so far.
  static constexpr auto kSteps = [] {
    std::array<std::array<std::uint8_t, kDoublings>, kLongest + 1> steps{};
    for (int duration = 1; duration <= kLongest; ++duration) {
      int length = 1;
      for (std::uint8_t& step : steps.at(duration)) {
        step = static_cast<std::uint8_t>(std::min(length, duration - length));
        length += step;
      }
    }
    return steps;
  }();

  // A word of ticks from `tick` on. Two shifts, since one by a whole word is undefined.
  static Word window(const Word* row, std::size_t tick) {
    return (row[tick / kBits] >> (tick % kBits)) |
           (row[(tick / kBits) + 1] << 1U << (kBits - 1 - (tick % kBits)));
  }

  // The ticks at which a free run of this duration begins that ends within the window.
  static Word free_starts(Word taken, Time duration) {
    Word starts = ~taken;
    for (const std::uint8_t step : kSteps[duration]) starts &= starts >> step;
    return starts;
  }

  Time origin_;
  std::size_t row_length_;
  std::vector<Word> words_;
  std::size_t reach_ = 0;  // the latest start since `clear`
};

}  // namespace misa
