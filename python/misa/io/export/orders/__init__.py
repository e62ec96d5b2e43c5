"""What a plant is to make: orders, bills of materials, routings and stock."""
