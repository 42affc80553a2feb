"""The device side of PROS: recognising patterns, and compressing the windows that show them."""
