"""Joint probability: values that go with an extreme, and environmental contours."""
