#pragma once

// A machine's time as one bit for each tick, set where it is taken.
//
// It has the same gaps as a `Timeline`, but a word of starts is tried at once and no slot is moved.

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

namespace misa::tick_map {

using Word = std::uint64_t;
using Tick = std::uint32_t;

inline constexpr Tick kBits = 64;
inline constexpr int kDoublings = 5;
inline constexpr int kLongest = 32;  // duration: 2 to the power of `kDoublings`

// For each duration, the steps that reach it from 1, none more than doubling the sum so far.
inline constexpr auto kSteps = [] {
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
inline Word window(const Word* row, Tick tick) {
  return (row[tick / kBits] >> (tick % kBits)) | (row[(tick / kBits) + 1] << 1U << (~tick % kBits));
}

// The ticks at which a free run of this duration begins that ends within the window.
inline Word free_starts(Word taken, Tick duration) {
  Word starts = ~taken;
  for (const std::uint8_t step : kSteps[duration]) starts &= starts >> step;
  return starts;
}

// Takes the first free run of this duration from `tick` on, and returns its start. The row must
// have a word to spare after it.
inline Tick take_first_fit(Word* row, Tick duration, Tick tick) {
  Word starts = 0;
  while ((starts = free_starts(window(row, tick), duration)) == 0) tick += kBits + 1 - duration;
  tick += std::countr_zero(starts);
  const Word run = (Word{1} << duration) - 1;
  row[tick / kBits] |= run << (tick % kBits);
  row[(tick / kBits) + 1] |= run >> 1U >> (~tick % kBits);
  return tick;
}

}  // namespace misa::tick_map
