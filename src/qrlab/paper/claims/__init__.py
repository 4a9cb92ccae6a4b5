"""The computable statements of the paper, a module for each part of it."""
