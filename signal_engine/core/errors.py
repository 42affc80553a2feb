"""The one error that means "this input cannot be used"."""


class InputError(ValueError):
    """A refusal whose message is one line, names the cause and is fit to show to a user."""
