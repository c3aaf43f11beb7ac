import pytest
from reports import start_reader


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    browser = start_reader(tmp_path_factory.mktemp("chromium"))
    yield browser
    browser.close()


@pytest.fixture
def reader(browser):
    """Whatever a test does with a page, it must raise no error and make no request."""
    yield browser
    assert browser.complaints() == []
