"""Recordings in files: tables as people save them, and the exports of controllers."""

from axislife.streams.sources.files.in_memory import frame_from_columns
from axislife.streams.sources.files.recording import read_recording
from axislife.streams.sources.files.surveying import Survey, SurveyedSignal, survey

__all__ = ["Survey", "SurveyedSignal", "frame_from_columns", "read_recording", "survey"]
