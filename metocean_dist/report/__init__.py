"""What is made of a result store: its summary, screening, figures, report and exports."""
