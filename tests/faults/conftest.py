from contextlib import ExitStack, closing

import pytest


@pytest.fixture
def kept():
    """Closes what it is given, when the test is over."""
    with ExitStack() as stack:
        yield lambda each: stack.enter_context(closing(each))
