"""The projection of a one-axis fleet, as `explain` and `size` take it."""

from contextlib import contextmanager

from axislife.services.recording.analysis import analysis
from axislife.streams.status.projecting import projections, select_axes
from support.motion import frame


@contextmanager
def projected(fleet, motion, **signals):
    with (
        analysis([frame(motion.t, x=motion.x, **signals)], fleet, None) as result,
        projections(result.store, select_axes(fleet), result.status.as_of) as found,
    ):
        yield found[0][0]
