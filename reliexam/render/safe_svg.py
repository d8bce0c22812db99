"""An SVG file cut down to what only draws: it runs no script, and loads nothing."""

import functools
import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_SVG, _XLINK = "http://www.w3.org/2000/svg", "http://www.w3.org/1999/xlink"
_DRAWING = re.compile(
    r"svg|g|a|switch|defs|symbol|use|path|rect|circle|ellipse|line|polyline|polygon|text|tspan|textPath|image|marker"
    r"|clipPath|mask|pattern|(?:linear|radial)Gradient|stop|style"
)
"""Filters are left out too: they only decorate, and can take any amount of time to draw."""
_EMBEDDED = re.compile(r"data:image/(?:png|jpe?g|gif);base64,[\w+/=\s]*")
_LOADS = re.compile(r"""(?i)\\|@import|(?:url|src|image|image-set|expression)\((?!\s*["']?#)|javascript:""")
_POINTS = {"": 0.75, "px": 0.75, "pt": 1.0, "pc": 12.0, "mm": 72 / 25.4, "cm": 72 / 2.54, "in": 72.0, "em": 12.0}
_NOTICES = ("Text is not SVG", "Viewer does not support")
_COLOUR = r"((?:[^(),]|\([^()]*\))*)"
_DEEPEST, _MOST_SHAPES = 100, 200_000


def safe_svg(content: bytes) -> tuple[str, tuple[float, float]]:
    """The document, and its width and height in pt. Raises ValueError with the cause."""
    if re.search(rb"<!ENTITY[^>]*(?:&|SYSTEM|PUBLIC|[^>]{500})", content.replace(b"\0", b"")):
        raise ValueError("it defines entities that load or repeat text. Save it as plain SVG, or as PNG")
    try:
        source = ElementTree.fromstring(content.lstrip())
    except (ElementTree.ParseError, LookupError) as error:
        raise ValueError(f"it is damaged ({error}). Save it again") from None
    if _name(source) != "svg":
        raise ValueError("it is not a PNG, JPEG or SVG file. Save it as one of those")
    _leave_out_hidden(source, set(re.findall(r"#([\w.:-]+)", content.decode(errors="ignore"))))
    root = _cleaned(source, 0)
    _refuse_endless(root)
    width, height, box = _frame(root)
    kept = {name: value for name, value in root.attrib.items() if name not in ("width", "height", "x", "y")}
    root.attrib = {"width": f"{width:.1f}pt", "height": f"{height:.1f}pt", "xmlns": _SVG, **kept, "viewBox": box}
    return ElementTree.tostring(root, encoding="unicode"), (width, height)


def _name(element: Element) -> str:
    return element.tag.removeprefix(f"{{{_SVG}}}")


def _leave_out_hidden(parent: Element, used: set[str], depth: int = 0) -> None:
    """A hidden layer may hold the answers. draw.io's notice for viewers that lack HTML goes too."""
    if depth > _DEEPEST:
        return
    for child in list(parent):
        look = f"{child.get('style', '')};display:{child.get('display')};visibility:{child.get('visibility')}"
        is_hidden = re.search(r"display: *none|visibility: *hidden", look)
        words = "".join(child.itertext()).strip() if _name(child) in ("switch", "foreignObject", "flowRoot") else ""
        if words.startswith(_NOTICES) or (is_hidden and used.isdisjoint(each.get("id") for each in child.iter())):
            parent.remove(child)
        elif words and _name(child) != "switch" and (_name(parent) != "switch" or len(parent) < 2):
            raise ValueError("some of its text is HTML or flowed text, which a PDF cannot show. Save it as PNG")
        else:
            _leave_out_hidden(child, used, depth + 1)


def _cleaned(source: Element, depth: int) -> Element:
    if depth > _DEEPEST:
        raise ValueError(f"it is nested more than {_DEEPEST} deep. Save it as PNG")
    name = _name(source)
    element = Element("g" if name == "a" else name)
    element.text = _styles("".join(source.itertext())) if name == "style" else source.text
    for attribute, value in source.attrib.items():
        if attribute in ("href", f"{{{_XLINK}}}href"):
            if name == "image" and not _EMBEDDED.fullmatch(value):
                raise ValueError("it shows another file. Embed that in it as PNG or JPEG, or save it all as PNG")
            if name == "image" or (name != "a" and value.startswith("#")):
                element.set("href", value)
        elif attribute == "style":
            element.set(attribute, _styles(value))
        elif attribute.endswith("}space"):
            element.set("xml:space", value)
        elif re.fullmatch(r"(?!(?i:on)|filter$)[a-zA-Z][\w-]*", attribute) and not _LOADS.search(value):
            element.set(attribute, value)
    for child in source:
        if name != "style" and _DRAWING.fullmatch(_name(child)):
            element.append(kept := _cleaned(child, depth + 1))
            kept.tail = child.tail
    return element


def _styles(css: str) -> str:
    css = re.sub(rf"var\(--[\w-]+,{_COLOUR}\)", r"\1", css)
    css = re.sub(rf"light-dark\({_COLOUR},{_COLOUR}\)", r"\1", css)  # Typst would fill such a shape with black.
    pieces = re.split(r"([;{}])", re.sub(r"(?i)url\(\s*[\"']?data:[^()]*\)", "url(x)", css))
    return "".join(piece for piece in pieces if not _LOADS.search(piece) and not re.match(r"\s*filter\s*:", piece))


def _refuse_endless(root: Element) -> None:
    """A shape can use others, which use others, until a small file holds more than can be drawn."""
    by_id = {element.get("id"): element for element in root.iter() if element.get("id")}

    @functools.cache
    def shapes(element: Element) -> int:
        values = " ".join(value for name, value in element.attrib.items() if name == "href" or "url(" in value)
        used = (by_id[name] for name in re.findall(r"#([^\s\"')]+)", values) if name in by_id)
        return 1 + sum(map(shapes, (*element, *used)))

    try:
        is_endless = shapes(root) > _MOST_SHAPES
    except RecursionError:
        is_endless = True
    if is_endless:
        raise ValueError(f"it draws more than {_MOST_SHAPES:,} shapes. Save it as PNG")


def _frame(root: Element) -> tuple[float, float, str]:
    """The size in pt, and the view box."""
    width, height = (_length(root.get(side, "")) for side in ("width", "height"))
    box = re.split(r"[\s,]+", root.get("viewBox", "").strip())
    across, down = map(_length, box[2:]) if len(box) == 4 else (0.0, 0.0)
    if across and down:
        width = width or (height * across / down if height else across)
        return width, height or width * down / across, " ".join(box)
    if not (width and height):
        raise ValueError("it does not say how large it is. Give its <svg> a viewBox, or save it as PNG")
    return width, height, f"0 0 {width / _POINTS['px']:g} {height / _POINTS['px']:g}"


def _length(text: str) -> float:
    found = re.fullmatch(r"\s*(\d{0,9}\.?\d+(?:e[-+]?\d)?)\s*([a-z]*)\s*", text)
    return float(found[1]) * _POINTS.get(found[2], 0) if found else 0.0
