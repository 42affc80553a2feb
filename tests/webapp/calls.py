"""JSON requests for the test client."""

PASSWORD = "a-long-test-password"


def post(client, url, method="post", **fields):
    return getattr(client, method)(url, fields, content_type="application/json")


def patch(client, url, **fields):
    return post(client, url, "patch", **fields)
