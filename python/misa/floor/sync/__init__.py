"""Making a plant agree with a whole, fresh export."""
