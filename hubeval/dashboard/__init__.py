"""The tables and menus of a hubverse dashboard."""
