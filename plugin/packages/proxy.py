"""QGIS's proxy settings, in the form that pip reads."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import quote, urlsplit

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtNetwork import QNetworkProxy

_SCHEMES = {
    QNetworkProxy.ProxyType.HttpProxy: "http",
    QNetworkProxy.ProxyType.HttpCachingProxy: "http",
    QNetworkProxy.ProxyType.Socks5Proxy: "socks5h",
}


@dataclass(frozen=True)
class Proxy:
    scheme: str
    address: str  #: host and port
    login: str = field(default="", repr=False)  #: ``user:password@``, quoted for a URL
    bypassed: tuple[str, ...] = ()  #: hosts that are reached directly

    def apply(self, environment: Mapping[str, str]) -> dict[str, str]:
        """Not pip's ``--proxy``: any user of the computer can read a command line."""
        url = f"{self.scheme}://{self.login}{self.address}"
        ours = {"http_proxy": url, "https_proxy": url, "no_proxy": ",".join(self.bypassed)}
        replaced = {*ours, "all_proxy", "pip_proxy"}
        return {key: environment[key] for key in environment if key.lower() not in replaced} | ours


def qgis_proxy() -> Proxy | None:
    """Ask on the main thread: a stored login can need the master password."""
    manager = QgsNetworkAccessManager.instance()
    proxy = manager.fallbackProxy()
    host = proxy.hostName().strip().rpartition("://")[2].rstrip("/")
    if proxy.type() not in _SCHEMES or not host:
        return None
    host = f"[{host}]" if host.count(":") > 1 and "[" not in host else host
    login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@"
    return Proxy(
        _SCHEMES[proxy.type()],
        f"{host}:{proxy.port()}" if proxy.port() else host,
        login if proxy.user() else "",
        tuple(filter(None, map(_host, [*manager.noProxyList(), *manager.excludeList()]))),
    )


def _host(url: str) -> str:
    try:
        return urlsplit(url if "//" in url else f"//{url}").hostname or ""
    except ValueError:
        return ""


def without_logins(text: str) -> str:
    """pip repeats an address that it cannot parse, password and all."""
    return re.sub(r"[^\s/'\"]*:\S*@", "", re.sub(r"(?<=://)\S*@", "", text))
