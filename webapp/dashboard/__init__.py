"""The pages that gather from every other app."""
