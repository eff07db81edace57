"""What all figures share: the canvas, scales, heat maps and the notation of names."""
