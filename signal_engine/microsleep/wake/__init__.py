"""The WAKE pipeline as published (Pham, DPhil thesis, Oxford 2022, sections 3.5 and 3.6)."""
