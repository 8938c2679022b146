"""The figures of a report, which matplotlib draws for a page or a notebook."""
