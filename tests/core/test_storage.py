import errno
import uuid

import fsspec
import pytest
import s3fs
import zarr

from metocean_dist.core import storage
from metocean_dist.core.paths import locate
from tests.buckets import KEYS, new_bucket


@pytest.fixture(scope="module")
def bucket():
    with new_bucket() as url:
        yield url


@pytest.fixture(params=["folder", "bucket"])
def place(request, tmp_path, bucket):
    return locate(f"{bucket}/{uuid.uuid4().hex}" if request.param == "bucket" else tmp_path / "a")


@pytest.mark.slow
def test_files_are_written_listed_read_and_deleted(place):
    assert (storage.exists(place), storage.children(place)) == (False, [])
    assert not list(storage.files(place))
    storage.write_all(place, {"x/c/0": b"12", "x/c/1": b"", "xy": b"345", "never": None})
    assert storage.children(place) == ["x", "xy"]
    assert storage.children(place / "xy") == []
    assert dict(storage.files(place / "x")) == {"c/0": 2, "c/1": 0}
    assert storage.read_all(place, ["xy", "x/c/1", "x", "xy/z"]) == [b"345", b"", None, None]
    storage.write_all(place, {"xy": None, "x/c/0": b"6"})
    assert dict(storage.files(place)) == {"x/c/0": 1, "x/c/1": 0}
    storage.delete(place, ["x/c/0", "x/c/1", "never"])
    storage.prune(place)
    assert not storage.exists(place)


def test_a_check_that_fails_leaves_the_files_as_they_were(place):
    storage.write_all(place, {"a": b"old", "b": b"old"})
    with pytest.raises(ZeroDivisionError):
        storage.write_all(place, {"a": b"new", "b": None}, check=lambda: 1 / 0)
    assert storage.read_all(place, storage.children(place)) == [b"old", b"old"]


def test_zarr_reads_and_writes_the_same_place(place):
    zarr.create_array(storage.zarr_store(place), shape=(2,), dtype="i4")[:] = [3, 4]
    assert storage.children(place) == ["c", "zarr.json"]
    assert zarr.open_array(storage.zarr_store(place, True), mode="r")[:].tolist() == [3, 4]


def test_what_another_client_writes_is_seen_at_once(bucket):
    place, other = locate(f"{bucket}/shared"), s3fs.S3FileSystem(skip_instance_cache=True)
    storage.write(place / "a", b"")
    assert storage.children(place) == ["a"]
    other.pipe_file(f"{place}/b", b"1")
    assert (storage.children(place), storage.read(place / "b")) == (["a", "b"], b"1")


def test_credentials_are_taken_out_of_errors(bucket, monkeypatch):
    monkeypatch.setitem(fsspec.config.conf, "s3", {"client_kwargs": {"secret": "from-a-file"}})
    said = f"{' '.join(KEYS.values())} from-a-file http://me:pw@host Credential=ABC/1, end"
    with pytest.raises(OSError, match="end") as caught, storage.plain_errors(locate(bucket)):
        raise ValueError(said)
    assert str(caught.value) == "*** *** *** *** http://***@host Credential=***, end"


def test_a_full_disk_is_known_behind_another_error():
    error = RuntimeError()
    assert not storage.is_full(error)
    error.__cause__ = OSError(errno.EDQUOT, "")
    assert storage.is_full(error)


def test_names_to_delete_are_not_patterns(place):
    storage.write_all(place, dict.fromkeys(["Lot [3]/a", "Lot 3/a", "b*", "bc"], b"1"))
    storage.delete(place, ["Lot [3]/a", "b*"])
    assert sorted(dict(storage.files(place))) == ["Lot 3/a", "bc"]


def test_a_key_that_the_server_does_not_delete_is_an_error(bucket, monkeypatch):
    def refuse_one(self, method, Bucket, Delete):
        sizes.append(len(Delete["Objects"]))
        return {"Errors": [{"Key": "a/7", "Code": "AccessDenied"}]} if len(sizes) > 1 else {}

    sizes, place = [], locate(f"{bucket}/a")
    monkeypatch.setattr(storage._fs(place), "call_s3", refuse_one.__get__(place))
    with pytest.raises(OSError, match=r"could not be deleted.*a/7: AccessDenied"):
        storage.delete(place, map(str, range(1200)))
    assert sizes == [1000, 200]


def test_files_are_copied_where_hard_links_are_not_possible(place, monkeypatch):
    def refuse(*paths):
        raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(storage.os, "link", refuse)
    storage.write_all(place, {"new [1]/c/0": b"12"})
    storage.copy(place / "new [1]", place / "old", ["c/0"])
    assert storage.read_all(place, ["new [1]/c/0", "old/c/0"]) == [b"12", b"12"]
