"""JSON requests for the test client."""

PASSWORD = "a-long-test-password"


def post(client, url, method="post", /, **fields):
    return getattr(client, method)(url, fields, content_type="application/json")


def patch(client, url, **fields):
    return post(client, url, "patch", **fields)


def begin_upload(client, session, content, file_name="file.dat", **fields):
    fields |= {"session": session.pk, "file_name": file_name, "size_bytes": len(content)}
    return post(client, "/api/v1/uploads/", **fields).json()


def send_chunk(client, upload, content, start, stop):
    url = f"/api/v1/uploads/{upload['id']}/content/?offset={start}"
    return client.patch(url, content[start:stop], content_type="application/octet-stream")


def upload_file(client, session, content, **fields):
    return send_chunk(client, begin_upload(client, session, content, **fields), content, 0, None)
