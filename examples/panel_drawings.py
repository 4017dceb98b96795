"""The two pictures on a display's card. They take their neutral colour from the theme's text."""

import math
from collections.abc import Sequence
from typing import Any

import cairo
from gi.repository import Gtk

Point = Sequence[float]

SRGB = [(0.64, 0.33), (0.30, 0.60), (0.15, 0.06)]
# The CIE 1931 spectral colours at 380, then from 460 to 620, and at 700 nm.
SPECTRUM = [
    (0.174, 0.005), (0.144, 0.030), (0.124, 0.058), (0.091, 0.133), (0.045, 0.295), (0.008, 0.538),
    (0.004, 0.655), (0.014, 0.750), (0.039, 0.812), (0.074, 0.834), (0.114, 0.826), (0.155, 0.806),
    (0.230, 0.754), (0.302, 0.692), (0.373, 0.624), (0.513, 0.487), (0.692, 0.308), (0.735, 0.265),
]  # fmt: skip
CORNERS = {"red": (0.95, 0.2, 0.25), "green": (0.15, 0.8, 0.35), "blue": (0.2, 0.35, 0.95)}


def use_ink(area: Gtk.Widget, canvas: Any, alpha: float) -> None:
    ink = area.get_style_context().get_color()
    canvas.set_source_rgba(ink.red, ink.green, ink.blue, alpha)


def rounded(canvas: Any, x: float, y: float, width: float, height: float, radius: float) -> None:
    right, bottom = x + width - radius, y + height - radius
    canvas.new_sub_path()
    for quarter, centre in enumerate(
        [(right, bottom), (x + radius, bottom), (x + radius, y + radius), (right, y + radius)]
    ):
        canvas.arc(*centre, radius, quarter * math.pi / 2, (quarter + 1) * math.pi / 2)
    canvas.close_path()


def screen(display: dict[str, Any], largest_mm: int) -> Gtk.Widget:
    """All displays are drawn to one scale. One that states no size, such as a projector, fills the space."""
    width_mm, height_mm = display["SizeMm"] if all(display["SizeMm"]) else (largest_mm or 1, (largest_mm or 1) * 9 / 16)
    columns, rows = display["Tile"].get("columns", 1), display["Tile"].get("rows", 1)

    def draw(area: Gtk.DrawingArea, canvas: Any, room: int, room_down: int) -> None:
        scale = min((room - 8) / (largest_mm or 1), (room_down - 18) / height_mm)
        width, height = width_mm * scale, height_mm * scale
        x, y = (room - width) / 2, (room_down - height) / 2 - 4
        use_ink(area, canvas, 0.45)
        if display["Builtin"]:
            rounded(canvas, x - 7, y + height + 2, width + 14, 3, 1.5)
        else:
            canvas.rectangle(room / 2 - 3, y + height, 6, 7)
            rounded(canvas, room / 2 - width / 6, y + height + 7, width / 3, 3, 1.5)
        canvas.fill()
        rounded(canvas, x - 2, y - 2, width + 4, height + 4, 4)
        canvas.set_source_rgb(0.12, 0.12, 0.14)
        canvas.fill()
        picture = cairo.LinearGradient(x, y, x + width, y + height)
        picture.add_color_stop_rgb(0, 0.38, 0.63, 0.92)
        picture.add_color_stop_rgb(1, 0.42, 0.25, 0.75)
        rounded(canvas, x, y, width, height, 2)
        canvas.set_source(picture)
        canvas.fill()
        for column in range(1, columns):
            canvas.rectangle(x + width * column / columns - 0.5, y, 1, height)
        for row in range(1, rows):
            canvas.rectangle(x, y + height * row / rows - 0.5, width, 1)
        canvas.set_source_rgba(1, 1, 1, 0.5)
        canvas.fill()

    area = Gtk.DrawingArea(content_width=170, content_height=116)
    area.set_draw_func(draw)
    return area


def gamut(primaries: dict[str, Point]) -> Gtk.Widget:
    """The display's colours among all visible ones, with sRGB as a dashed line."""

    def draw(area: Gtk.DrawingArea, canvas: Any, width: int, height: int) -> None:
        scale = min(width / 0.76, height / 0.85)

        def place(point: Point) -> tuple[float, float]:
            return (width - 0.74 * scale) / 2 + point[0] * scale, (0.845 - point[1]) * scale

        def outline(points: Sequence[Point]) -> None:
            for point in points:
                canvas.line_to(*place(point))
            canvas.close_path()

        outline(SPECTRUM)
        use_ink(area, canvas, 0.1)
        canvas.fill()
        # Each patch of a mesh has four corners, so this one repeats blue.
        mesh, corners = cairo.MeshPattern(), [*CORNERS, "blue"]
        mesh.begin_patch()
        for index, corner in enumerate(corners):
            mesh.line_to(*place(primaries[corner]))
            mesh.set_corner_color_rgb(index, *CORNERS[corner])
        mesh.end_patch()
        outline([primaries[corner] for corner in CORNERS])
        canvas.set_source(mesh)
        canvas.fill()
        outline(SRGB)
        use_ink(area, canvas, 0.9)
        canvas.set_line_width(1)
        canvas.set_dash([3, 2])
        canvas.stroke()

    area = Gtk.DrawingArea(content_width=90, content_height=88, tooltip_text="The dashed line is sRGB.")
    area.set_draw_func(draw)
    return area
