"""An S3 server on loopback, and an environment that leads to it and nowhere else."""

import contextlib
import logging
import os
import uuid

import pytest
import s3fs
from moto.server import ThreadedMotoServer

KEYS = {
    "AWS_ACCESS_KEY_ID": "DUMMYACCESSKEYID0001",
    "AWS_SECRET_ACCESS_KEY": "dummy/secret/never/to/be/shown",
    "AWS_SESSION_TOKEN": "dummy-session-token-0003",
}


@contextlib.contextmanager
def new_bucket():
    """The URL of an empty bucket, which processes started meanwhile reach too."""
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    settings = KEYS | {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{server.get_host_and_port()[1]}",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "NO_PROXY": "127.0.0.1",
        "no_proxy": "127.0.0.1",
    }
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith(("AWS_", "FSSPEC_"))]:
            patch.delenv(name)
        for name, value in settings.items():
            patch.setenv(name, value)
        s3fs.S3FileSystem.clear_instance_cache()
        try:
            s3fs.S3FileSystem().mkdir(name := f"bucket-{uuid.uuid4().hex[:8]}")
            yield f"s3://{name}"
        finally:
            s3fs.S3FileSystem.clear_instance_cache()
            server.stop()
            server._server.server_close()
