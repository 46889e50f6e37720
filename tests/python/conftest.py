import importlib.util
import os
import sys

import pytest
from helpers import BUILD, PROJECT

# An installed package is tested as it is; otherwise the source is, with this build's libraries.
if not importlib.util.find_spec("rsform"):
    sys.path.insert(0, str(PROJECT / "host/python"))
    os.environ["RSFORM_LIBRARY_DIR"] = str(BUILD)
os.environ["RSFORM_CACHE_DIR"] = ""


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
