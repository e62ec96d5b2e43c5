"""What a plant is to make: orders, bills of materials, stock and progress."""
