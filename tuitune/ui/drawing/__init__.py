"""A picture made of character cells, plots in it, and the widget that shows it."""
