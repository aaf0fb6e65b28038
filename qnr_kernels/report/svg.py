"""Matplotlib's SVG at half its size, since a page holds dozens."""

import re

# Text cannot match, since its angle brackets are escaped.
_TAG = re.compile(r"<(?:path|use|text)\b[^>]*>")


def minified(svg: str) -> str:
    """Without prologue, indentation, unused ids and fine digits, and with styles as classes."""
    classes: dict[str, int] = {}

    def as_class(style: re.Match[str]) -> str:
        return f' class="s{classes.setdefault(style[1], len(classes))}"'

    def compact(tag: re.Match[str]) -> str:
        text = re.sub(r' (d|x|y)="[^"]*"', _rounded, tag[0])
        text = re.sub(r' transform="rotate\(-0 [^")]*\)"', "", text)
        return re.sub(r' style="([^"]*)"', as_class, text)

    body = re.sub(r">\s*\n\s*<", "><", svg[svg.index("<svg") :])
    body = _TAG.sub(compact, re.sub(r'<g id="[^"]*"', "<g", body))
    sheet = "".join(f".s{number}{{{style}}}" for style, number in classes.items())
    return body.replace("</style>", f"{sheet}</style>", 1)


def _rounded(attribute: re.Match[str]) -> str:
    return re.sub(r"\s+", " ", re.sub(r"(\.\d\d)\d+", r"\1", attribute[0]))
