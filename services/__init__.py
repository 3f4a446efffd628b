"""What people run: the command line, the API and page, alerts, reports and the simulator."""
