"""What `last` means when machines disagree about the time."""

import os
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

from tests.support.commands import cli, cli_json, count_in, edit, refused


def recorded(minutes_ahead=0):
    path = Path(cli_json("run", "-n", 30, "--comparisons", 1)["path"])
    if minutes_ahead:
        date = datetime.now(UTC) + timedelta(minutes=minutes_ahead)
        edit(path, f"UPDATE session SET created_at = '{date.isoformat()}'")
    return path


def test_dates_in_the_future_are_passed_over_with_a_note():
    ahead, further = recorded(minutes_ahead=120), recorded(minutes_ahead=180)
    ours = recorded()
    result = cli("resume", "last", "--comparisons", 1)
    assert [count_in(path) for path in (ahead, further, ours)] == [1, 1, 2]
    assert f"passes over {further.name} and 1 more, dated in the future" in result.stderr


def test_a_clock_that_is_a_minute_ahead_is_believed():
    recorded()
    ahead = recorded(minutes_ahead=1)
    result = cli("show", "last")
    assert ahead.stem in result.stdout and not result.stderr


def test_if_all_dates_are_in_the_future_the_latest_is_the_last():
    further, _ = recorded(minutes_ahead=180), recorded(minutes_ahead=120)
    assert cli_json("show", "last")["id"] == further.stem


def test_a_future_date_does_not_hide_a_damaged_file_that_may_be_the_last():
    recorded(minutes_ahead=120), recorded()
    damaged = recorded()
    damaged.write_bytes(damaged.read_bytes()[:20_000])
    assert damaged.name in refused("show", "last", code=1)


def test_a_damaged_file_from_a_fast_machine_does_not_block_later_ones():
    damaged = recorded()
    damaged.write_bytes(damaged.read_bytes()[:20_000])
    os.utime(damaged, (time.time() + 7200,) * 2)
    ours = recorded()
    assert cli_json("show", "last")["id"] == ours.stem
