"""Property-based testing for interference alignment research."""
