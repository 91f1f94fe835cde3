"""What the user has chosen to export, and where."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from tts_app.markup.document import Document

if TYPE_CHECKING:
    from tts_app.engine.delivery import Options


@dataclass(frozen=True)
class ExportRequest:
    """Each field but the last is the option of `Synthesizer.export` that has its name."""

    path: Path
    subtitles: Path | None = None
    split: bool = False
    fit: float | None = None
    repeat: str | None = None
    gap: float | None = None
    max_rate: float | None = None
    ignores_cues: bool = False

    def options(self, document: Document) -> "Options":
        span = (0, len(document.text)) if self.ignores_cues else None
        return {"fit": self.fit, "repeat": self.repeat, "gap": self.gap, "max_rate": self.max_rate, "span": span}
