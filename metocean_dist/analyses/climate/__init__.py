"""Normal conditions: statistics, scatter tables, misalignment and the air."""
