"""What the worker is compared with. Each runs as a process, and prints a line as it passes each mark."""

import asyncio
import json
import sys
import tempfile


def bare_faust(address, topic, marks):
    """An agent that parses one sample per message, adds up its travel, and stores nothing."""
    import faust

    async def main():
        app = faust.App(
            f"{topic}-bare",
            broker=f"kafka://{address}",
            web_enabled=False,
            topic_allow_declare=False,
            topic_disable_leader=True,
            table_standby_replicas=0,
            datadir=tempfile.mkdtemp(),
        )

        @app.agent(app.topic(topic, value_serializer="raw"))
        async def count(stream):
            last, travel, seen = {}, 0.0, 0
            async for body in stream:
                message = json.loads(body)
                position = message["signals"]["X_pos"]
                travel += abs(position - last.get(message["machine"], position))
                last[message["machine"]], seen = position, seen + 1
                if seen % marks == 0:
                    print(seen, flush=True)

        await app.start()
        await asyncio.Future()

    asyncio.run(main())


def quix(address, topic, fleet_path, store_name):
    """The worker's job in Quix Streams: its sink is flushed before each checkpoint commits the offsets."""
    from quixstreams import Application
    from quixstreams.sinks import BaseSink

    from axislife.streams.fleet import load_fleet
    from axislife.streams.ledger.recording import Recorder
    from axislife.streams.status.refreshing import Refresher
    from axislife.streams.store import open_store
    from axislife.streams.wire import Gatherer

    fleet = load_fleet(fleet_path)
    store = open_store(store_name)
    recorder, gatherer = Recorder(store, fleet), Gatherer(m.feed for m in fleet.machines)
    recorder.warm_up()
    refresher = Refresher(store, lambda: fleet)

    class Ledger(BaseSink):
        counted = 0

        def add(self, value, key, *rest, **more):
            gatherer.add(value, key)

        def flush(self):
            self.counted += recorder.record(frames := gatherer.take()).counted
            refresher.note((frame.machine for frame in frames), is_backlog=True)
            print(self.counted, flush=True)

    app = Application(
        address,
        consumer_group=f"{topic}-quix",
        auto_offset_reset="earliest",
        commit_interval=1.0,
        auto_create_topics=False,
        loglevel=None,
        state_dir=tempfile.mkdtemp(),
    )
    app.dataframe(app.topic(topic, value_deserializer="bytes")).sink(Ledger())
    with refresher:
        app.run()


if __name__ == "__main__":
    if sys.argv[1] == "faust":
        bare_faust(sys.argv[2], sys.argv[3], int(sys.argv[4]))
    else:
        quix(*sys.argv[2:])
