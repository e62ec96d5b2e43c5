"""Plans as they run on floors whose real times stray, and how well their forecasts hold."""
