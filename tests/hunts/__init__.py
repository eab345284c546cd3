"""Long searches for a wrong answer. The tests run a few cases of each."""
