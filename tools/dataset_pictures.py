"""Remakes docs/images/datasets.jpg from the example recipes, after `./run build`."""

import subprocess
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
WIDTH, HEIGHT = 400, 300
# Where the contact sheet has the labels of the third sample.
LABELLED = (972, 386, 972 + 480, 386 + 360)


def main() -> None:
    page = Image.new("RGB", (4 * WIDTH, 3 * HEIGHT), "white")
    for row, name in enumerate(("tomato", "weeds", "wilting")):
        with tempfile.TemporaryDirectory() as folder:
            recipe = f"docs/examples/dataset-{name}.json"
            command = ["build/bin/sapwood-dataset", recipe, "-o", folder, "--count", "3"]
            subprocess.run(command, cwd=ROOT, check=True)
            tiles = [Image.open(path) for path in sorted(Path(folder).glob("images/*"))]
            tiles.append(Image.open(Path(folder, "contact-sheet.jpg")).crop(LABELLED))
            for column, tile in enumerate(tiles):
                page.paste(tile.resize((WIDTH - 4, HEIGHT - 3)), (column * WIDTH, row * HEIGHT))
    page.save(ROOT / "docs/images/datasets.jpg", quality=76)


if __name__ == "__main__":
    main()
