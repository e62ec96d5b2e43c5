"""From the open orders, the stock and the progress to the operations that are left to do."""
