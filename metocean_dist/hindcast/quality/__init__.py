"""Quality control: remove faulty and excluded values, and fill short gaps."""
