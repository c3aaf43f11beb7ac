"""Why pip failed, from its detailed output.

Its last lines do not tell: they are the same for an index that is out of reach as for a package
that has no wheel.
"""

from __future__ import annotations

import platform
import re
import sys

from ..about import tr
from .dependencies import numpy_version
from .interpreter import in_flatpak
from .proxy import Proxy, without_logins

#: Lines that report a failure. A retry is none, nor is a package that one index does not list.
_FAILURE = re.compile(
    r"^(?!.*(Retrying|404 Client Error|file://))"
    r"\s*(Could not fetch URL|ERROR|error|×|╰─>|[\w.]+Error\b|pip\._|.*: No module named pip).*",
    re.MULTILINE,
)
_LONGEST_QUOTE = 400


def diagnose(output: str, proxy: Proxy | None) -> str:
    """The cause and its remedy, then the line of pip's that shows it."""
    failures = [match[0].strip() for match in _FAILURE.finditer(output)]
    for pattern, cause in _causes(output, proxy):
        for line in failures:
            if match := re.search(pattern, line, re.IGNORECASE):
                return _quoting(cause.replace("{package}", match[match.lastindex or 0]), line)
    last = (failures or output.strip().splitlines() or [""])[-1]
    return _quoting(tr("pip failed."), last)


def _quoting(cause: str, line: str) -> str:
    return cause + "\n\n" + tr("pip said:") + " " + without_logins(line)[:_LONGEST_QUOTE]


def _causes(output: str, proxy: Proxy | None) -> list[tuple[str, str]]:
    """Each pattern with what it means. The first that fits is the cause of any later ones."""
    settings = tr("Settings > Options > Network")
    words = {
        "settings": settings,
        "proxy": tr("The proxy {address}").format(address=proxy.address)
        if proxy
        else tr("The system's proxy"),
        "python": "{}.{}".format(*sys.version_info),
        "machine": f"{platform.system()} {platform.machine()}",
        "numpy": numpy_version(),
        "package": "{package}",
    }
    no_wheel = (
        tr("pip is set not to use the internet connection (no-index), and found no {package}.")
        if "Ignoring indexes" in output
        else tr("{package} has no wheel (ready-made build) for Python {python} on {machine}.")
    )
    causes = [
        ("No module named pip", _no_pip()),
        ("No space left|Errno 28|Disk quota", tr("The disk is full.")),
        (
            "dependencies for SOCKS",
            tr("pip cannot use a SOCKS proxy without PySocks. Set an HTTP proxy in {settings}."),
        ),
        (
            r"\b407 |Proxy Authentication",
            tr("{proxy} wants a valid user name and password. Set them in {settings}."),
        ),
        (
            r"ProxyError|ProxyConnection|InvalidProxy|(?:to|to the) proxy|Tunnel connection",
            tr("{proxy} cannot be reached, or refused the request. Check it in {settings}."),
        ),
        (
            "CERTIFICATE_VERIFY|certificate verif|SSL verif|ssl-verif",
            tr(
                "The package index's certificate is not trusted. If a proxy inspects your traffic, "
                "set the variable PIP_CERT to its certificate file."
            ),
        ),
        (
            r"(?:Client|Server) Error|HTTP error \d|too many \d+ error",
            tr("The package index, or a proxy on the way, refused the request."),
        ),
        (
            "Could not fetch URL|Max retries|Failed to connect|connection-|timed out|incomplete",
            tr(
                "The package index cannot be reached. Check the internet connection. If you are "
                "behind a proxy, set it in {settings}."
            ),
        ),
        (
            "conflicting dependencies",
            tr("No wheel for Python {python} on {machine} works with QGIS's NumPy {numpy}."),
        ),
        (r"No matching distribution found for (\S+)", no_wheel),
    ]
    return [(pattern, cause.format(**words)) for pattern, cause in causes]


def _no_pip() -> str:
    if sys.platform == "win32":
        remedy = tr("Run the OSGeo4W Setup, and add python3-pip.")
    elif sys.platform == "darwin" or in_flatpak():
        remedy = tr("Update QGIS.")
    else:
        remedy = tr("On Debian or Ubuntu, run: sudo apt install python3-pip")
    return tr("QGIS's Python has no pip.") + " " + remedy
