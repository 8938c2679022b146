"""A store as screening, figures and exports see it: sites, selections, values and labels."""
