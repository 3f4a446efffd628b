"""Recordings in files: tables as people save them, and the exports of controllers."""

from axislife.streams.sources.files.recording import read_recording

__all__ = ["read_recording"]
