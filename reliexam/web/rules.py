"""What the instructor chooses when the server starts."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal

from reliexam.answer_keys.store import Keys
from reliexam.intake.times import read_time
from reliexam.record.entries import Sitting
from reliexam.record.opening import open_record
from reliexam.scripts.sitting import Schedule, graded_sitting

Mode = Literal["practice", "check", "exam"]
NO_DEADLINE = "none"


@dataclass(frozen=True)
class SittingRules:
    mode: Mode = "check"
    attempts: int = 3
    deadline: datetime | None = None
    behind_proxy: bool = False

    def closes(self, group: str, extensions: Mapping[str, datetime]) -> datetime | None:
        return Schedule(self.deadline, extensions).closes(group)


def rules_for(
    folder: Path, mode: Mode | None, attempts: int | None, deadline: str | None, behind_proxy: bool
) -> SittingRules:
    """What is not given stays as it was in the folder's last graded sitting."""
    with open_record(Keys.load(folder), scratch=True) as record:
        last = graded_sitting(record) or Sitting("check")
    mode = mode or ("exam" if last.mode == "exam" else "check")
    if deadline is None:
        closes = None if mode == "practice" else last.deadline
    else:
        closes = None if deadline.strip().lower() == NO_DEADLINE else read_time(deadline, "--deadline")
    return SittingRules(mode, attempts or last.attempts, closes, behind_proxy)


def show_time(moment: datetime) -> str:
    offset = f"{moment:%z}"
    return f"{moment:%Y-%m-%d %H:%M:%S} UTC" + (f"{offset[:3]}:{offset[3:5]}" if moment.utcoffset() else "")
