# axislife raises the alerts about parts. It cannot tell of its own silence, so Grafana does.
apiVersion: 1
groups:
  - orgId: 1
    name: platform
    folder: axislife platform
    interval: 1m
    rules:
      - uid: axislife-silent
        title: axislife has fallen silent
        condition: B
        for: 5m
        noDataState: Alerting
        execErrState: Alerting
        labels: {severity: critical}
        annotations:
          summary: >-
            The figures are no longer refreshed, or no axis reports at a time when the plant usually runs.
            Look at the workers, the broker, the gateways and the store.
        data:
          - refId: A
            datasourceUid: axislife
            relativeTimeRange: {from: 600, to: 0}
            model:
              refId: A
              format: table
              rawQuery: true
              editorMode: code
              # Without a week of history, nothing tells a night from an outage, and both count as silence.
              rawSql: |
                SELECT (coalesce(max(as_of) < now() - interval '90 minutes', true)
                    OR (coalesce(max(last_sample) < now() - interval '30 minutes', true)
                        AND coalesce(max(missed_hours) >= 0.5, true)))::int AS silent
                FROM report_axes
          - refId: B
            datasourceUid: __expr__
            relativeTimeRange: {from: 0, to: 0}
            model:
              refId: B
              type: threshold
              expression: A
              conditions:
                - evaluator: {type: gt, params: [0]}
