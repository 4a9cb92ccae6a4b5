"""Tables in, figures out. Nothing here computes science."""
