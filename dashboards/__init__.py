"""Grafana dashboards as code. `python -m axislife.dashboards` writes their JSON, which is what Grafana gets."""

from pathlib import Path

BUILT = Path(__file__).parent / "built"
SOURCE_TYPE, SOURCE_UID = "grafana-postgresql-datasource", "axislife"
