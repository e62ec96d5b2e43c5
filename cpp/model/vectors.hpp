#pragma once

// Loops over lanes are plain C++ that the compiler turns into vector instructions. `vectorised`
// compiles a piece of work twice and chooses at run time. Lanes never mix in a sum of floats within
// such work, so both forms give the same numbers.

namespace misa {

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)

inline bool has_wide_vectors() { return __builtin_cpu_supports("avx2") != 0; }

template <class Work>
[[gnu::target("avx2"), gnu::flatten]] void with_avx2(const Work& work) {
  work();
}

template <class Work>
void vectorised(bool wide, const Work& work) {
  wide ? with_avx2(work) : work();
}

#else

inline bool has_wide_vectors() { return false; }

template <class Work>
void vectorised(bool /*wide*/, const Work& work) {
  work();
}

#endif

}  // namespace misa
