"""Simulated recordings with known ground truth. They show the product; they prove no accuracy."""
