from axislife.services.cli.main import run

run()
