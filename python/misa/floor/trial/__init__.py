"""A made-up shop floor whose real times stray, on which plans and dispatching rules are tried."""
