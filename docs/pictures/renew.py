"""Draws page one of each kind of document from the demo: python docs/pictures/renew.py

It needs pdftoppm, from Poppler.
"""

import subprocess
import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from PIL import Image

HERE = Path(__file__).resolve().parent
DOCUMENTS = {
    "farm": "long-outage",
    "portfolio": "--portfolio",
    "index": "--index simulated-region",
    "statement": f"--portfolio --period {datetime.now(UTC).year - 1}",
    "assessment": "healthy --assessment",
    "guarantee-claim": "over-estimated --settlement 1",
    "warranty-claim": "ageing --warranty --settlement 1",
}


def windmon(home: Path, *arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "jobs.cli", "--home", home, *arguments], check=True, cwd=HERE.parents[1])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder) / "demo"
        windmon(home, "demo", "--no-serve")
        for name, subject in DOCUMENTS.items():
            if "--settlement" in subject:
                windmon(home, "settle", *subject.replace("--settlement", "--year").split())
            pdf = Path(folder) / f"{name}.pdf"
            windmon(home, "report", *subject.split(), "--out", pdf)
            subprocess.run(["pdftoppm", "-r", "72", "-singlefile", "-png", pdf, pdf.with_suffix("")], check=True)
            Image.open(pdf.with_suffix(".png")).quantize(128).save(HERE / f"{name}.png", optimize=True)
