"""Bring the times that files state to one regular axis in UTC."""
