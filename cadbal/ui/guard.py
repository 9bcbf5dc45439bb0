"""Keeps every other site, and every other user of the computer, away from the page's server."""

import secrets
from collections.abc import Awaitable, Callable

from aiohttp import web

_NAMES = ("127.0.0.1", "localhost")
_POLICY = (
    "default-src 'none'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; connect-src 'self'; frame-ancestors 'none'; base-uri 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


@web.middleware
async def own_page_only(
    request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
) -> web.StreamResponse:
    """A site's own name may be made to lead here, so the name that was asked for counts as well."""
    port = request.transport.get_extra_info("sockname")[1] if request.transport else None
    hosts = [f"{name}:{port}" for name in _NAMES] + [*_NAMES] * (port == 80)
    host = request.headers.get("Host", "").lower()
    if host not in hosts:
        raise web.HTTPForbidden(text=f"cadbal answers only at http://127.0.0.1:{port}/")
    is_link = request.path == "/" and request.headers.get("Sec-Fetch-Dest") == "document"
    is_foreign = request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none") and not is_link
    if is_foreign or request.headers.get("Origin", f"http://{host}") != f"http://{host}":
        raise web.HTTPForbidden(text="cadbal answers only its own page.")
    return await handler(request)


async def add_headers(request: web.Request, response: web.StreamResponse) -> None:
    """The page may load nothing from elsewhere, and no other may frame it or take its files."""
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)


class Gate:
    """Only whoever started the server has its token. A browser that brings it is given it as a cookie."""

    def __init__(self) -> None:
        self.token, self._for_once = secrets.token_urlsafe(24), set[str]()

    def token_for_once(self) -> str:
        """For the browser's command line, which other users can read."""
        self._for_once.add(token := secrets.token_urlsafe(24))
        return token

    def _is_token(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), self.token.encode())

    @web.middleware
    async def token_only(
        self, request: web.Request, handler: Callable[[web.Request], Awaitable[web.StreamResponse]]
    ) -> web.StreamResponse:
        """Browsers share cookies among a host's ports, so the cookie's name has the port."""
        cookie, given = f"cadbal-{request.url.port}", request.query.get("token", "")
        is_given = self._is_token(given) or given in self._for_once
        self._for_once.discard(given)
        if not (is_given or self._is_token(request.cookies.get(cookie, ""))):
            raise web.HTTPForbidden(text="Open the address that `cadbal ui` printed, with its token.")
        response = await handler(request)
        if is_given:
            response.set_cookie(cookie, self.token, httponly=True, samesite="Strict")
        return response
