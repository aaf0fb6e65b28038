"""The reason that a record gives for having no result."""

import getpass
import platform

from qnr_kernels.sweeping.reasons import shareable_reason


def test_reasons_name_no_path_user_or_host(monkeypatch):
    monkeypatch.setattr(getpass, "getuser", lambda: "login7")
    monkeypatch.setattr(platform, "node", lambda: "node7.example")
    reason = "login7@node7:\n/srv/runs/a.py and C:\\runs\\b.py, at 1/2 of (x+1)/y/z"
    assert shareable_reason(reason) == "[user]@[host]: a.py and b.py, at 1/2 of (x+1)/y/z"
