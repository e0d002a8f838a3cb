"""Forms as a browser holds them, and a double click."""

from copy import deepcopy

from lxml import html


def forms_on(text):
    return html.fromstring(text).xpath("//form[@method='post']")


def key_on(text):
    """That of the page's last form, as the header's forms come first."""
    return forms_on(text)[-1].fields["form_key"]


def opened(browser, url, **typed):
    """What the browser would send of the page's last form."""
    return dict(forms_on(browser.get(url).text)[-1].form_values()) | typed


def double_click(browser, url, fields):
    """Both answers. The browser drops the first one, with its cookies."""
    cookies = deepcopy(browser.cookies)
    first = browser.post(url, fields)
    browser.cookies = cookies
    return first, browser.post(url, fields)


def notes(browser, response):
    """The messages on the page to which a response leads."""
    page = html.fromstring(browser.get(response["Location"]).text)
    return [note.text_content() for note in page.xpath("//main/p[contains(@class, 'note')][@role]")]
