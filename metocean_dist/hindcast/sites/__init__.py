"""The positions of a hindcast's sites, and the selection of some sites."""
