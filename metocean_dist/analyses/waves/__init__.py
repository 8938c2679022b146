"""Individual waves: the highest of a storm, and all of them for fatigue."""
