"""Reading results for screenings, figures and exports: sites, selections, values and labels."""
