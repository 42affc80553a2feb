"""The product's settings in a throw-away data folder, so that no test can touch real data."""

import atexit
import os
import shutil
import tempfile

for name in list(os.environ):
    if name.startswith("AURICLE_") and not name.startswith(("AURICLE_TEST", "AURICLE_SHARED")):
        del os.environ[name]
if url := os.environ.get("AURICLE_TEST_DATABASE_URL"):
    os.environ["AURICLE_DATABASE_URL"] = url
os.environ["AURICLE_HOME"] = tempfile.mkdtemp(prefix="auricle-test-")
atexit.register(shutil.rmtree, os.environ["AURICLE_HOME"], ignore_errors=True)

from webapp.config.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Otherwise every test client lists all static files before its first request.
WHITENOISE_AUTOREFRESH = True
