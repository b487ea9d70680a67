"""Plots: what each kind shows (`kinds`), and how it is drawn (`charts`). The report shares these tables and colours."""
