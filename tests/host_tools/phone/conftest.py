import pytest
from playwright.sync_api import sync_playwright

from support.phone import CHROMIUM


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        # A phone's user accepts the certificate by hand.
        flags = ["--disable-gpu", "--ignore-certificate-errors"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)
