"""From versions 1 and 2 of a plant's file to the present one. No other code knows those."""
