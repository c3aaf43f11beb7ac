import pytest


@pytest.fixture(autouse=True)
def system(request):
    """Every test here runs under Windows's rules, which are the stricter, unless it says."""
    if (name := getattr(request, "param", "Windows")) == "Windows":
        request.getfixturevalue("held_open")
    return name
