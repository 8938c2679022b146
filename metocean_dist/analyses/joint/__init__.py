"""Joint probability: the values that go with an extreme of another variable."""
