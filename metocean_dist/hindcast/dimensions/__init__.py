"""What the dimensions of a file stand for: sites, heights, depths, members or versions."""
