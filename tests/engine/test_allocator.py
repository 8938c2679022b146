import os
import platform
import subprocess
import sys

import pytest

COUNT_FAULTS = """
import resource
from metocean_dist.engine.allocator import call_reusing_memory

def faults():
    before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
    for _ in range(100):
        b"x" * 2**20
    return resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before

print(faults(), call_reusing_memory(faults), faults())
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the setting is glibc's")
def test_dasks_setting_is_lifted_and_put_back():
    environment = os.environ | {"MALLOC_TRIM_THRESHOLD_": "65536"}
    printed = subprocess.check_output([sys.executable, "-c", COUNT_FAULTS], env=environment)
    before, during, after = map(int, printed.split())
    assert 10 * during < min(before, after)
