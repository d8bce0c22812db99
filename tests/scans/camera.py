"""A simulated phone's camera."""

import numpy as np
from PIL import Image, ImageFilter

from reliexam.auditing.paperwork import grainy


def photographed(page, rng):
    width, height = page.size
    size, slices, curl = (round(1.15 * width), round(1.15 * height)), 16, rng.uniform(-14, 14)
    edges = [round(width * at / slices) for at in range(slices + 1)]
    lift = [curl * np.sin(np.pi * at / slices) for at in range(slices + 1)]
    mesh = [
        ((a, 0, b, height), (a, up, a, height + up, b, height + next_up, b, next_up))
        for a, b, up, next_up in zip(edges, edges[1:], lift, lift[1:], strict=False)
    ]
    image = page.transform(page.size, Image.Transform.MESH, mesh, Image.Resampling.BILINEAR, fillcolor=255)
    lean, tilt, turn = rng.uniform(-0.04, 0.04), rng.uniform(-0.05, 0.05), rng.uniform(-0.03, 0.03)
    view = (1.1, turn, -0.13 * width, -turn, 1.1, -0.13 * height, lean / width, tilt / height)
    image = image.transform(size, Image.Transform.PERSPECTIVE, view, Image.Resampling.BILINEAR, fillcolor=70)
    light = np.linspace(rng.uniform(0.6, 0.9), rng.uniform(0.6, 0.9), size[0], dtype=np.float32)
    return grainy(image.filter(ImageFilter.BoxBlur(rng.uniform(0.5, 1.1))), rng, light).rotate(
        90 * rng.randrange(4), expand=True
    )
