"""One template for each finding, by the part of hubeval that finds it."""
