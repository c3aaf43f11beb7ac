"""Real pip, against an index and a proxy on this machine."""

import os
import re
import ssl
import subprocess
import sys

import numpy
import pytest
from flatnorm.plugin.packages import advice, installer
from flatnorm.plugin.packages.installer import InstallError, install
from flatnorm.plugin.packages.proxy import Proxy, qgis_proxy, without_logins
from mock_index import dead_port, only_index, serving, wheel
from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtNetwork import QNetworkProxy

PASSWORD = "s3cret/@: ü"
PLAIN = wheel("plain", "1.0")


@pytest.fixture
def folder(monkeypatch, tmp_path):
    folder = tmp_path / "a profile" / "packages"
    for module in (installer, advice):
        monkeypatch.setattr(module, "private_folder", lambda: folder)
    return folder


@pytest.fixture
def use_index(monkeypatch):
    def use(port, scheme="http", **more):
        wanted = only_index(os.environ, port, scheme) | more
        for key in set(os.environ) - set(wanted):
            monkeypatch.delenv(key)
        for key in wanted:
            monkeypatch.setenv(key, wanted[key])

    return use


@pytest.fixture
def set_proxy():
    """As the Options dialog does. The result is what the installer is then given."""
    manager = QgsNetworkAccessManager.instance()
    before = QNetworkProxy(manager.fallbackProxy()), manager.excludeList(), manager.noProxyList()

    def set_to(port, user="", password="", direct=(), kind=QNetworkProxy.ProxyType.HttpProxy):
        proxy = QNetworkProxy(kind, "127.0.0.1", port, user, password)
        manager.setFallbackProxyAndExcludes(proxy, [], list(direct))
        return qgis_proxy()

    yield set_to
    manager.setFallbackProxyAndExcludes(*before)


def failure(folder, requirement="plain", **options):
    """The cause that is given, without pip's own words. The profile must be as it was."""
    with pytest.raises(InstallError) as raised:
        install([requirement], **options)
    assert not list(folder.parent.iterdir()) and "s3cret" not in str(raised.value)
    return str(raised.value).partition("\n")[0]


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_builds_suit_qgiss_numpy_though_it_has_no_wheel(folder, use_index):
    suits, later = f"numpy<={numpy.__version__}", f"numpy>{numpy.__version__}"
    wheels = [wheel("fits", "1.0", [suits, "plain"]), wheel("fits", "2.0", [later])]
    with serving(*wheels, PLAIN, wheel("numpy", "99.0")) as index:
        use_index(index.port)
        install(["fits"])
    assert names(folder) == ["fits", "fits-1.0.dist-info", "plain", "plain-1.0.dist-info"]


def test_a_newer_version_replaces_the_older(folder, use_index):
    with serving(PLAIN, wheel("plain", "2.0")) as index:
        use_index(index.port)
        install(["plain<2"])
        install(["plain"])
    assert names(folder) == ["plain", "plain-2.0.dist-info"]


@pytest.mark.parametrize(
    ("wheels", "status", "cause"),
    [
        ([wheel("plain", "1.0", tag="cp27-cp27m-win32")], None, r"plain has no wheel.*Python 3\."),
        ([wheel("plain", "1.0", ["absent"])], None, "absent has no wheel"),
        ([wheel("plain", "1.0", ["numpy>=99"])], None, f"QGIS's NumPy {numpy.__version__}"),
        ([PLAIN], 403, "refused the request"),
        ([PLAIN], 503, "refused the request"),
    ],
)
def test_an_index_that_answers_is_not_blamed_on_the_network(
    folder, use_index, wheels, status, cause
):
    with serving(*wheels, status=status) as index:
        use_index(index.port)
        assert re.search(cause, failure(folder))


def test_no_network(folder, use_index):
    with dead_port() as port:
        use_index(port)
        assert "cannot be reached. Check the internet connection" in failure(folder)
        use_index(port, PIP_NO_INDEX="1")
        assert "no-index" in failure(folder)


def test_an_untrusted_certificate(folder, use_index, tmp_path):
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=127.0.0.1 -keyout key -out cert"
    subprocess.run(request.split(), cwd=tmp_path, check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "cert", tmp_path / "key")
    with serving(PLAIN, tls=tls) as index:
        use_index(index.port, "https")
        assert "certificate is not trusted" in failure(folder)


def test_no_pip(folder, use_index, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import sys; sys.path[:] = [p for p in sys.path if not p.endswith('-packages')]"
    )
    with dead_port() as port:
        use_index(port, PYTHONPATH=str(tmp_path))
        assert re.search("has no pip.*apt install python3-pip", failure(folder))


def test_cancelling(folder, use_index):
    with serving(PLAIN, status=503) as index:
        use_index(index.port)
        assert "cancelled" in failure(folder, cancelled=lambda: True)


def test_qgiss_proxy_and_its_login_are_used(folder, use_index, set_proxy):
    password = PASSWORD.removesuffix("ü")
    with dead_port() as port, serving(PLAIN, login=f"dom\\me:{password}") as proxy:
        use_index(port, no_proxy="127.0.0.1")
        install(["plain"], proxy=set_proxy(proxy.port, "dom\\me", password))
    assert "plain" in names(folder) and proxy.requests[0].startswith(f"http://127.0.0.1:{port}/")


def test_hosts_that_qgis_reaches_directly_skip_the_proxy(folder, use_index, set_proxy):
    with dead_port() as port, serving(PLAIN) as index:
        use_index(index.port)
        install(["plain"], proxy=set_proxy(port, direct=["http://127.0.0.1/simple"]))
    assert "plain" in names(folder)


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_proxy_at_fault_is_named_without_its_password(folder, use_index, set_proxy, scheme):
    with dead_port() as port, serving(PLAIN, login="me:other") as proxy:
        use_index(port, scheme)
        cause = failure(folder, proxy=set_proxy(proxy.port, "me", PASSWORD))
        assert f"proxy 127.0.0.1:{proxy.port} wants a valid user name and password" in cause
        cause = failure(folder, proxy=set_proxy(port, "me", PASSWORD))
        assert f"proxy 127.0.0.1:{port} cannot be reached" in cause


def test_a_socks_proxy_at_fault(folder, use_index, set_proxy):
    with dead_port() as port:
        use_index(port)
        proxy = set_proxy(port, "me", PASSWORD, kind=QNetworkProxy.ProxyType.Socks5Proxy)
        assert re.search("SOCKS proxy|proxy 127.0.0.1", failure(folder, proxy=proxy))


def test_no_proxy_is_set_by_default_and_none_shows_its_login():
    assert qgis_proxy() is None
    assert "s3cret" not in repr(Proxy("http", "host:1", "me:s3cret@"))
    assert without_logins("to http://me:s3cret@host:x or 'me:s3cret@host'") == (
        "to http://host:x or 'host'"
    )


@pytest.mark.skipif(sys.platform != "linux", reason="runs the advice for Linux")
def test_the_advised_command_brings_what_a_package_needs(folder, use_index):
    needy = [wheel("needy", "1.0", ["plain", "numpy"]), wheel("needy", "2.0", ["numpy>=99"])]
    with serving(*needy, PLAIN, wheel("numpy", numpy.__version__), wheel("numpy", "99")) as index:
        use_index(index.port)
        command = advice.by_hand(["needy>=1"]).partition("run: ")[2]
        subprocess.run(command, shell=True, check=True, capture_output=True)
    expected = {"needy-1.0.dist-info", "plain", f"numpy-{numpy.__version__}.dist-info"}
    assert expected <= set(names(folder))
