"""A study's PROS profiles and recognisers, and trying a profile on a recording."""
