"""Every dashboard query on 10,000 parts with a year of history: `python -m benchmarks dashboards`."""

import time
from datetime import UTC, datetime, timedelta
from functools import partial

import psycopg

from axislife.streams.store import open_store
from benchmarks.servers import database
from benchmarks.timing import fastest, report
from support.grafana import BOARDS, as_reader, choose, expand, queries

AXES = 2500
"""Four parts on each, three of them to a machine, running sixteen hours on five days of the week."""

_FILL = f"""
SET synchronous_commit = off;
INSERT INTO axis_status (id, site, machine, as_of, sources, samples, rejected, covered_hours, travel_km, load_source,
    last_sample, warnings, document, friction_baseline_n)
SELECT 'machine-' || i / 3 || '/' || i % 3, 'site-' || i / 300, 'machine-' || i / 3, now(), '', 1e9, i, 4000, 900,
    'measured', now() - i * interval '1 s', '', repeat(' ', 700), 100
FROM generate_series(0, {AXES - 1}) AS i;
INSERT INTO history_states SELECT id, now(), '', 'fast', random() * 1.1 FROM axis_status;
INSERT INTO part_status (id, axis, site, machine, kind, as_of, attention, next_due, life_used, remaining_km,
    end_of_life_expected, end_of_life_earliest, end_of_life_latest, lubrication_used, lubrication_due, warnings,
    document)
SELECT id || '/' || kind, id, site, machine, kind, now(),
    (ARRAY['overdue', 'due_soon', 'check', 'ok', 'ok', 'ok'])[1 + floor(random() * 6)], current_date, random(), 1e4,
    current_date + (random() * 2000)::int, current_date + 1, current_date + 2000, random() * 1.1,
    current_date + (random() * 90)::int, '', repeat(' ', 1500)
FROM axis_status, unnest(ARRAY['profile_guide', 'ball_screw', 'bearing', 'wear_part']) AS kind;
INSERT INTO part_lives
SELECT id, axis, kind, now() - interval '366 days', ARRAY[.1, .1, .1, .1], bins, bins, bins
FROM part_status, (SELECT array_agg(i::float) AS bins FROM generate_series(1, 64) AS i) AS wear;
CREATE TEMP TABLE days AS
SELECT date_trunc('day', now(), 'UTC') - i * interval '24 hours' AS day FROM generate_series(365, 1, -1) AS i;
INSERT INTO axis_days SELECT id, day, 1e6, 3, 0, 16, 3, 30, 35, 90, 95, 100 FROM days, axis_status ORDER BY day;
INSERT INTO axis_hours SELECT id, day + hour * interval '1 hour', 1e5, 0, 0, 1, .2, 30, 35, 90, 95, 100
FROM days, generate_series(6, 21) AS hour, axis_status WHERE extract(isodow FROM day) <= 5 ORDER BY 2;
INSERT INTO part_days SELECT axis, life, day, 3, 900, 2000, ARRAY[.1, .2, .3, .4] FROM days, part_lives ORDER BY day;
INSERT INTO events (machine, subject, action, at, logged_at)
SELECT machine, id, 'relubricate', now() - (i + random()) * interval '30 days', now()
FROM axis_status, generate_series(0, 11) AS i;
INSERT INTO relubrications SELECT axis, e.id, p.id, at, random() * 1.2, ''
FROM events e JOIN part_status p ON p.axis = e.subject;
INSERT INTO alerts (subject, machine, axis, site, code, severity, state, message, opened_at, judged_as_of, resolved_at)
SELECT id, machine, axis, site, 'code-' || i, 'warning', CASE i WHEN 0 THEN 'open' ELSE 'resolved' END, 'Due.', now(),
    now(), CASE WHEN i > 0 THEN now() END
FROM part_status, generate_series(0, 11) AS i WHERE i > 0 OR attention = 'overdue';
INSERT INTO rejects SELECT machine, id || i, now() - i * interval '9 days', 'Not a number.', '', '', 1
FROM axis_status, generate_series(0, 39) AS i;
"""


def measure(folder):
    with database() as url:
        open_store(url).close()
        began = time.perf_counter()
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute(_FILL)
            connection.execute("ANALYZE")
            size = connection.execute("SELECT pg_database_size(current_database())").fetchone()[0]
        print(f"Filled {size / 1e9:.1f} GB in {time.perf_counter() - began:.0f} s.")
        now = datetime.now(UTC)
        with as_reader(url) as reader:

            def run(sql, values):
                # Grafana prepares nothing, so each run pays for its plan.
                return reader.execute(expand(sql, values, now - timedelta(days=366), now), prepare=False).fetchall()

            for board in BOARDS.values():
                values = choose(board, run)
                texts = [(title, target["rawSql"]) for title, target in queries(board)]
                texts += [(variable["label"], variable["query"]) for variable in board["templating"]["list"]]
                times = fastest(*(partial(run, sql, values) for _, sql in texts), rounds=3)
                seconds, (title, _) = max(zip(times, texts, strict=True))
                report(f"{board['title']}: seconds of its slowest query", seconds, title, at_most=1)
