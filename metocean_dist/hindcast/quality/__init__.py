"""Quality control: removing faulty and excluded values, and bridging short gaps."""
