#pragma once

#include <span>
#include <vector>

#include "model/types.hpp"

namespace misa {

// A list of items for each row, stored end to end.
template <class Item>
struct Rows {
  std::vector<Index> offsets{0};
  std::vector<Item> items;

  std::span<const Item> operator[](Index row) const {
    return {items.data() + offsets[row], items.data() + offsets[row + 1]};
  }
  Index rows() const { return size_of(offsets) - 1; }
  // Ends the row to which items have been pushed.
  void close_row() { offsets.push_back(size_of(items)); }
  void clear() {
    offsets.assign(1, 0);
    items.clear();
  }
};

}  // namespace misa
