"""Where the sites of a hindcast lie, and picking some of them."""
