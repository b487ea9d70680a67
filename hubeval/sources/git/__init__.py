"""Checking out a hub's repository."""
