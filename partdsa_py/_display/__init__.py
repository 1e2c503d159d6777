"""Numbers as text, and the style of figures: what every table and figure shares."""
