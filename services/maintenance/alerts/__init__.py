"""Alerts: opened and resolved from the status tables, and delivered through an outbox."""

from axislife.services.maintenance.alerts.alert import Alert, AlertGroup, grouped
from axislife.services.maintenance.alerts.book import acknowledge, acknowledge_all, list_alerts
from axislife.services.maintenance.alerts.outbox import Delivery, deliver_due
from axislife.services.maintenance.alerts.review import alerts_at, review_alerts
from axislife.services.maintenance.alerts.watch import Delivering, Reviewing

__all__ = [
    "Alert",
    "AlertGroup",
    "Delivering",
    "Delivery",
    "Reviewing",
    "acknowledge",
    "acknowledge_all",
    "alerts_at",
    "deliver_due",
    "grouped",
    "list_alerts",
    "review_alerts",
]
