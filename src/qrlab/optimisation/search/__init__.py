"""Finding high local maxima of J. Nothing here is a proof."""
