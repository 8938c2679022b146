"""What the kinds are built from: periods, sectors, bins, weights, percentiles and checks."""
