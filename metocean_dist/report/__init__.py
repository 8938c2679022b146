"""Summaries, screenings, figures, reports and exports of a result store."""
